"""A case holds a reference, traces what rests on it, and carries its decisions out."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from certificates.services import start_replacement, withdraw_certificate
from certificates.verification import certificate_findings, lab_faults
from labsite.accounts.models import Role
from labsite.common.errors import Conflict, Refusal
from labsite.equipment.models import Reference
from labsite.equipment.services import save_reference, save_reference_certificate
from labsite.example.records import submit
from labsite.quality.cases.decisions import add_certificates, decide
from labsite.quality.cases.services import (
    change_hold,
    close_case,
    hold_reference,
    open_case,
    release_reference,
)
from labsite.quality.cases.tracing import traced
from labsite.quality.models import Case, Hold
from labsite.runs.outages import clear_run
from labsite.runs.services import cancel_run
from tests import factories
from tests.certificates.steps import adopt, approve, days_ago, edit, reference_of
from tests.labsite.quality.steps import codes, hold, references_of

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


def manager():
    return factories.person(Role.MANAGER)


def release(held):
    return release_reference(actor=manager(), hold=held, reason="Calibrated again")


def decide_on(case, outcome, *certificates, runs=(), **more):
    ids = {"certificates": [each.pk for each in certificates], "runs": [each.pk for each in runs]}
    return decide(actor=manager(), case=case, **ids, outcome=outcome, reason="As checked", **more)


def close(case):
    return close_case(actor=manager(), case=case, corrective_action="A padded box")


def states(case):
    return {row.name: row.state_in_words for row in traced(Case.objects.get(pk=case.pk))}


def test_nothing_is_approved_while_the_reference_is_held_not_even_a_cleared_run(technician):
    run = factories.submitted_run()
    held = hold(reference_of(run))
    decide_on(held.case, "unaffected", runs=[run])
    with pytest.raises(Conflict, match="is held in case"):
        approve(run)
    with pytest.raises(PermissionDenied):
        release_reference(actor=technician, hold=held, reason="Looks good")
    release(held)
    findings, _corrected = certificate_findings(approve(run))
    assert [faults for _title, faults in findings if faults] == []


def test_a_release_frees_the_runs_outside_the_period_and_no_others():
    inside = factories.example_run(calibrated_on=days_ago(3))
    same = {"references": references_of(inside), "with_readings": False}
    earlier, today = (factories.example_run(**same, calibrated_on=days_ago(n)) for n in (4, 0))
    held = hold(reference_of(inside), since=days_ago(3))
    assert all("reference_held" in codes(run) for run in (inside, earlier, today))
    release(held)
    later = factories.example_run(**same)
    found = ["reference_in_doubt" in codes(run) for run in (earlier, inside, today, later)]
    assert found == [False, True, True, False]
    assert states(held.case).keys() == {str(inside), str(today)}


def test_a_finding_answers_one_case_and_no_outage():
    run = factories.example_run()
    first, second = hold(reference_of(run)), hold(reference_of(run))
    edit(reference_of(run), in_service=False)
    decide_on(first.case, "unaffected", runs=[run])
    release(first), release(second)
    assert codes(run) == {"reference_in_doubt", "reference_out_of_service"}
    assert states(second.case) == {str(run): "Not decided"}
    clear_run(actor=manager(), run=run, reference=reference_of(run), reason="On its own page")
    assert codes(run) == set()
    assert close(second.case).decisions.get().reason == "On its own page"


def test_a_finding_does_not_cover_a_reference_that_is_held_later_or_another_day():
    run = factories.example_run("drag-disk-anemometer", with_readings=False, calibrated_on=days_ago(2))
    first, second = references_of(run).values()
    case = hold(first).case
    for change in (
        lambda: hold_reference(actor=manager(), case=case, hold=Hold(reference=second)),
        lambda: edit(run, calibrated_on=days_ago(1)),
    ):
        decide_on(case, "unaffected", runs=[run])
        assert states(case) == {str(run): "Unaffected"}
        change()
        assert states(case) == {str(run): "Not decided"}


def test_held_equipment_blocks_and_is_traced():
    bath = Reference(name="Bath", serial_number="B-1", is_other_equipment=True)
    save_reference(actor=manager(), reference=bath)
    certificate = factories.issued_certificate(other_equipment=[bath.pk])
    run = factories.example_run(other_equipment=[bath.pk])
    case = hold(bath).case
    assert "reference_held" in codes(run)
    assert states(case).keys() == {certificate.number, str(run)}


def test_a_replacement_needs_two_people_and_the_case_waits_for_it(technician):
    certificate = factories.issued_certificate()
    held = hold(reference_of(certificate.run))
    decide_on(held.case, "replaced", certificate)
    decide_on(held.case, "replaced", certificate)
    copy = certificate.run.successors.get()
    assert states(held.case) == {certificate.number: "To be replaced", str(copy): "Not decided"}
    with pytest.raises(Conflict, match=r"not yet replaced: 2.* is held"):
        close(held.case)
    release(held)
    submit(copy, manager=manager())
    with pytest.raises(Conflict, match="casts doubt"):
        approve(copy)
    decide_on(held.case, "unaffected", runs=[copy])
    with pytest.raises(Conflict, match="not yet replaced: 1"):
        close(held.case)
    with pytest.raises(PermissionDenied):
        approve(copy, technician)
    new = approve(copy)
    close(held.case)
    assert states(held.case) == {certificate.number: "Replaced", new.number: "Unaffected"}
    with pytest.raises(Conflict, match="is closed"):
        decide_on(held.case, "withdrawn", new)
    assert decide_on(held.case, "", certificate, customer_told_on=days_ago(0))[0].customer_told_on
    assert list(lab_faults()) == []


def test_a_changed_decision_takes_back_the_finding_and_a_cancelled_replacement_shows(technician):
    certificate = factories.issued_certificate()
    held = release(hold(reference_of(certificate.run)))
    decide_on(held.case, "unaffected", certificate)
    decide_on(held.case, "replaced", certificate)
    copy = certificate.run.successors.get()
    assert "reference_in_doubt" in codes(copy)
    with pytest.raises(Conflict, match="must be cancelled"):
        decide_on(held.case, "unaffected", certificate)
    cancel_run(actor=technician, run=copy, reason="The item is gone")
    assert states(held.case) == {certificate.number: "Replacement cancelled"}


def test_many_are_decided_at_once_or_none(signed_in):
    certificate = factories.issued_certificate()
    run = factories.submitted_run(references=references_of(certificate.run))
    case = hold(reference_of(run)).case
    with pytest.raises(Refusal, match="no certificate to replace"):
        decide_on(case, "replaced", certificate, runs=[run])
    assert not certificate.run.successors.exists()
    client, address = signed_in(manager()), f"/quality/cases/{case.pk}/decide/"
    form = {"certificates": certificate.pk, "runs": run.pk, "outcome": "withdrawn", "reason": "Dropped"}
    assert "not your password" in client.post(address, form).text
    assert set(states(case).values()) == {"Not decided"}
    client.post(address, {**form, "password": factories.PASSWORD, "customer_told_on": days_ago(0)})
    certificate.refresh_from_db(), run.refresh_from_db()
    assert (certificate.status, certificate.withdrawal_reason, run.state) == (
        "withdrawn",
        "Dropped",
        "cancelled",
    )
    assert "Withdrawn,Dropped" in client.get(case.get_absolute_url(), {"export": "csv"}).text
    with pytest.raises(Conflict, match="cannot be undone"):
        decide_on(case, "unaffected", certificate)


def test_a_run_that_was_issued_meanwhile_is_not_withdrawn_unseen():
    run = factories.submitted_run()
    case = release(hold(reference_of(run))).case
    decide_on(case, "unaffected", runs=[run])
    approve(run)
    with pytest.raises(Conflict, match="Look at it again"):
        decide_on(case, "withdrawn", runs=[run])


def test_what_rests_on_a_doubted_certificate_is_traced_and_waits():
    transducer = factories.issued_certificate("iso376", calibrated_on=days_ago(9))
    working = {"reference": adopt(transducer)}
    resting = factories.example_run(references=working, with_readings=False)
    case = hold(reference_of(transducer.run), until=days_ago(5)).case
    assert [row.how for row in traced(case)] == ["Directly", "Through another reference"]
    assert "reference_chain_in_doubt" in codes(resting)
    decide_on(case, "unaffected", transducer)
    assert "reference_chain_in_doubt" not in codes(resting)


def test_a_case_keeps_what_lapses_after_it_opened_and_takes_certificates_by_hand(technician):
    old = factories.issued_certificate()
    recent = factories.issued_certificate(references=references_of(old.run))
    withdraw_certificate(actor=manager(), certificate=old, reason="Before")
    held = hold(reference_of(old.run))
    withdraw_certificate(actor=manager(), certificate=recent, reason="After")
    assert states(held.case).keys() == {recent.number}
    held.until = days_ago(1)
    change_hold(actor=manager(), hold=held, reason="It was good today")
    assert states(held.case) == {}
    by_hand = open_case(actor=technician, cause="A wrong thermometer was read")
    add_certificates(actor=manager(), case=by_hand, certificates=[old, old])
    copy = start_replacement(actor=technician, certificate=old, reason="Started before")
    decide_on(by_hand, "replaced", old)
    assert traced(by_hand)[0].replacement == copy


def test_a_jump_holds_the_reference_from_the_certificate_before():
    reference = reference_of(factories.example_run("weight", with_readings=False))
    later = reference.certificates.first()
    before = later.calibrated_on
    later.pk, later._state.adding, later.number = None, True, "NEW-1"
    later.calibrated_on, later.valid_until = days_ago(1), days_ago(1) + timedelta(365)
    later.value += 40 * later.expanded
    save_reference_certificate(actor=manager(), certificate=later)
    held = Reference.objects.get(pk=reference.pk).present_hold
    assert (held.case.source, held.since, held.later_certificate) == ("jump", before, later)
    assert "NEW-1 shows a jump" in held.case.cause


def test_a_held_reference_says_so_where_it_is_shown_or_offered(technician, signed_in):
    certificate = factories.issued_certificate()
    reference, client = reference_of(certificate.run), signed_in(technician)
    run = factories.example_run(references=references_of(certificate.run))
    case = client.post("/quality/cases/new/", {"cause": "<b>Dropped</b>", "reference": reference.pk}).url
    assert f"{reference}: held</option>" in client.get(f"/runs/{run.pk}/edit/").text
    for page in (
        run.get_absolute_url(),
        certificate.get_absolute_url(),
        f"/references/{reference.pk}/impact/",
        reference.get_absolute_url(),
    ):
        text = client.get(page).text
        assert case in text and "&lt;b&gt;Dropped" in text, page
    assert "Now in doubt" in client.get(certificate.get_absolute_url()).text
