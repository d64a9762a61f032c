import pytest
from django.core.exceptions import PermissionDenied

from certificates.changes import changes_between
from certificates.selectors import content_of
from certificates.services import start_replacement, withdraw_certificate
from certificates.verification import lab_faults
from labsite.accounts.models import Role
from labsite.calibrations.models import BudgetVersion, Section
from labsite.common.errors import Conflict, Refusal
from labsite.example.records import submit
from labsite.runs.services import move_to_later_version
from tests import factories
from tests.certificates import contents
from tests.certificates.steps import approve, correct, edit, publish, replace
from uncertainty.library.examples import example_run
from uncertainty.procedures.iso7500.examples import whole_machine


def changes(old, **fields):
    sections = {1: Section(procedure="iso7500", settings=example_run("iso7500").settings)}
    return [
        str(change) for change in changes_between(old, old.model_copy(update=fields), (sections, sections))
    ]


def test_a_replacement_has_its_own_number_and_lists_what_changed(certificate):
    edit(certificate.run.instrument, serial_number="SN-7")
    replacement = replace(certificate, lambda run: correct(run, 4, "F1", "3.003"))

    stated = content_of(replacement).replaces
    assert (stated.number, stated.reason) == (certificate.number, "A slip")
    listed = [str(change) for change in stated.changes]
    assert listed[:2] == ["Serial number: was “SN-1001”, is now “SN-7”.", "The readings have changed."]
    # One of three errors grows by 0.1 %, so their mean grows by 0.033 %.
    assert listed[2].startswith("q at 3 kN: was (0.114 ± 0.065) %, not accredited, is now (0.15 ± ")
    assert not any("at 4 kN" in change for change in listed)
    certificate.refresh_from_db()
    assert (certificate.status, certificate.replaced_by) == ("replaced", replacement)
    assert replacement.sequence == certificate.sequence + 1
    assert list(lab_faults()) == []


def test_a_changed_reading_of_a_later_part_is_listed():
    document, corrected = (whole_machine("tension").document() for _ in range(2))
    corrected["parts"][1]["readings"][2]["F1 [kN]"] = 20.001
    old = contents.content_of("iso7500", stages=[contents.calculate(document)])
    new = old.model_copy(update={"stages": [contents.calculate(corrected)]})
    sections = {1: Section(procedure="iso7500", settings=whole_machine("tension").settings)}
    assert str(changes_between(old, new, (sections, sections))[0]) == "The readings have changed."


def test_the_original_stands_until_its_one_replacement_is_approved(manager, blank_pages):
    certificate = approve(factories.submitted_run(), language="tr")
    run = start_replacement(actor=manager, certificate=certificate, reason="A slip")
    certificate.refresh_from_db()
    assert (certificate.status, run.language) == ("valid", "tr")
    with pytest.raises(Conflict, match="already replaces"):
        start_replacement(actor=manager, certificate=certificate, reason="Again")


def test_a_withdrawal_needs_a_manager_and_a_reason_and_is_final(certificate, manager, technician):
    with pytest.raises(PermissionDenied):
        withdraw_certificate(actor=technician, certificate=certificate, reason="Wrong")
    with pytest.raises(Refusal, match="Say why"):
        withdraw_certificate(actor=manager, certificate=certificate, reason=" ")
    withdraw_certificate(actor=manager, certificate=certificate, reason="Wrong")
    with pytest.raises(Conflict, match="already been"):
        withdraw_certificate(actor=manager, certificate=certificate, reason="Wrong")

    replacement = replace(certificate)
    certificate.refresh_from_db()
    assert (certificate.status, certificate.replaced_by) == ("withdrawn", replacement)


def test_changes_keep_every_digit_and_name_what_came_or_went():
    old = contents.content_of("iso7500")
    conditions = old.conditions.model_copy(update={"pressure": 1002.5125, "humidity": None})
    assert changes(old, conditions=conditions, remarks="Cleaned") == [
        "Relative humidity [%]: 45 was removed.",
        "Air pressure [hPa]: was 1002.5, is now 1002.5125.",
        "Remarks: “Cleaned” was added.",
        "The stated results are unchanged.",
    ]


def test_a_stage_that_comes_or_goes_is_one_change():
    old = contents.content_of("iso7500")
    both = [*old.stages, old.stages[0].model_copy(update={"stage": "as_left"})]
    assert changes(old, stages=both) == ["Results as left were added."]
    assert changes(old.model_copy(update={"stages": both}), stages=old.stages) == [
        "Results as left were removed."
    ]


def test_a_corrected_reference_is_named():
    old = contents.content_of("iso7500")
    (reference,) = old.references
    corrected = reference.model_copy(update={"data": reference.data.model_copy(update={"k": 3.0})})
    assert f"The figures taken from the certificate of {reference.name} have changed." in changes(
        old, references=[corrected]
    )


def test_a_changed_setting_is_named(blank_pages, lab):
    def set_direction(run, direction):
        edit(run.first_section, settings=run.first_section.settings | {"direction": direction})

    run = factories.example_run()
    set_direction(run, "tension")
    original = approve(submit(run, manager=factories.person(Role.MANAGER)))
    replacement = replace(original, lambda run: set_direction(run, "compression"))
    listed = [str(change) for change in content_of(replacement).replaces.changes]
    assert "Direction: was Tension, is now Compression." in listed
    assert not any("Inputs or settings" in change for change in listed)


def test_a_replacement_may_take_a_corrected_version_of_its_procedure(technician, manager):
    certificate = factories.issued_certificate("weight")
    publish(certificate.run, lambda inputs: inputs["b"]["components"][0].update(half_width=100))
    run = start_replacement(actor=manager, certificate=certificate, reason="Buoyancy was too small")
    move_to_later_version(actor=technician, section=run.first_section, number=2, revision=run.revision)
    replacement = approve(submit(run, manager=manager))
    listed = [str(change) for change in content_of(replacement).replaces.changes]
    assert "Version of the procedure: was 1, is now 2." in listed
    assert any(change.startswith("W_x") for change in listed)
    assert list(lab_faults()) == []


def test_one_manager_alone_cannot_reissue_by_another_version(manager):
    certificate = factories.issued_certificate("weight")
    publish(certificate.run, lambda inputs: inputs["b"]["components"][0].update(half_width=0.1))
    run = start_replacement(actor=manager, certificate=certificate, reason="Smaller")
    move_to_later_version(actor=manager, section=run.first_section, number=2, revision=run.revision)
    with pytest.raises(Conflict, match="another quality manager"):
        approve(submit(run, manager=manager), manager)


def test_a_run_without_a_tolerance_can_be_replaced_with_one(manager, signed_in, blank_pages):
    limits = example_run("multimeter").settings
    original = factories.issued_certificate("multimeter", settings={})
    run = start_replacement(actor=manager, certificate=original, reason="A verdict is wanted")
    edit(run.first_section, settings=limits)
    submit(run, manager=manager)
    page = signed_in(manager).get(f"/review/{run.pk}/")
    assert "Permitted error, further digits b: 2 was added." in page.text


def test_the_public_page_points_only_to_a_replacement_that_stands(certificate, manager, client):
    second = replace(certificate)
    third = replace(second)
    page = client.get(certificate.public_path).text
    assert f"Certificate {third} replaced it" in page and second.number not in page
    withdraw_certificate(actor=manager, certificate=third, reason="Wrong")
    page = client.get(certificate.public_path).text
    assert "withdrew the replacement" in page and "Ask the laboratory for that one" not in page


def test_a_rule_that_the_frozen_document_left_unnamed_is_no_change():
    document = example_run("multimeter").document()
    plan = {key: value for key, value in document["calibration"].items() if key != "statement"}
    old, new = (
        contents.content_of("multimeter", stages=[contents.calculate({**document, "calibration": each})])
        for each in (plan, {**plan, "statement": "interval"})
    )
    version = BudgetVersion(document=example_run("multimeter").definition)
    sections = {1: Section(procedure="budget", budget_version=version)}
    listed = [str(change) for change in changes_between(old, new, (sections, sections))]
    assert listed == ["The stated results are unchanged."]
