"""What a run uses that is no input: it is in calibration, printed and traced."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from lxml import etree

from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.traceability import affected_by, chain_of, open_runs_affected
from certificates.verification import lab_faults
from labsite.equipment.models import Reference
from labsite.equipment.services import save_reference
from labsite.example.records import add_reference
from labsite.runs import checks
from labsite.runs.copies import repeat_run
from labsite.runs.outages import clear_run
from tests import factories
from tests.certificates.steps import approve, days_ago, edit, replace
from tests.forms import Form
from tests.labsite.api.client import Api
from uncertainty.calibration.types import ReferenceData

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def bath(manager):
    reference = Reference(name="Oil bath", serial_number="B-1", is_other_equipment=True)
    return save_reference(actor=manager, reference=reference)


@pytest.fixture
def logger(manager):
    reference = add_reference(ReferenceData(name="Room logger", unit="°C", expanded=0.2), manager=manager)
    return edit(reference, is_other_equipment=True)


def codes(run):
    return [obstacle.code for obstacle in checks.obstacles(run)]


def test_it_is_printed_traced_and_kept_by_a_replacement(bath, logger, reader, signed_in):
    open_run = factories.example_run(other_equipment=[bath.pk])
    certificate = factories.issued_certificate(other_equipment=[bath.pk, logger.pk])
    stated = [(each.name, each.certificate_number) for each in content_of(certificate).other_equipment]
    assert stated == [("Oil bath", ""), ("Room logger", logger.certificates.get().number)]
    xml = etree.fromstring(certificate.dcc.read())
    assert [len(each.findall("{*}certificate")) for each in xml.iter("{*}measuringEquipment")] == [1, 0, 1]
    assert [step.stated.name for step in chain_of(certificate)][1:] == ["Oil bath", "Room logger"]
    assert "Oil bath" in signed_in(reader).get(certificate.get_absolute_url()).text
    for equipment, open_runs in ((bath, [open_run]), (logger, [])):
        affected = affected_by(equipment, date.min, date.max)
        assert [found.certificate for found in affected] == [certificate]
        assert open_runs_affected(affected, equipment, date.min, date.max) == open_runs

    kept = replace(certificate)
    assert content_of(kept).other_equipment == content_of(certificate).other_equipment
    changes = content_of(replace(kept, lambda run: edit(run, other_equipment=[]))).replaces.changes
    assert str(changes[0]).startswith("Other equipment: “Oil bath, B-1; Room logger")
    assert list(lab_faults()) == []


def test_it_must_be_in_calibration_if_it_has_a_certificate(bath, logger):
    run = factories.example_run(other_equipment=[bath.pk, logger.pk])
    assert codes(run) == []
    entry = edit(logger.certificates.get(), valid_until=days_ago(1))
    assert codes(run) == ["reference_out_of_calibration"]
    edit(entry, calibrated_on=days_ago(-1), valid_until=days_ago(-9))
    assert codes(run) == ["no_certificate"]


def test_out_of_service_it_holds_the_run_until_cleared_and_is_not_repeated(bath, logger, manager, technician):
    run = factories.submitted_run(other_equipment=[bath.pk, logger.pk])
    edit(bath, in_service=False)
    assert [obstacle.code for obstacle in draft_review(run).obstacles] == ["reference_out_of_service"]
    clear_run(actor=manager, run=run, reference=bath, reason="It broke the next day")
    approve(run)
    assert repeat_run(actor=technician, run=run).other_equipment == [logger.pk]


def test_the_form_and_the_api_name_it(bath, logger, technician, signed_in):
    run, client, api = factories.example_run("thermometer"), signed_in(technician), Api(technician)
    address = reverse("run-edit", args=[run.pk])
    form = client.get(address)
    assert logger not in form.context["form"].fields["references.t_s"].queryset
    Form(client, address, "humidity").send(other_equipment=[bath.pk])
    shown = api.get(f"runs/{run.pk}/")
    assert shown["other_equipment"] == [bath.pk]
    assert "Other equipment" in client.get(run.get_absolute_url()).text
    for wrong in ([999], [bath.pk, bath.pk], ["bath"], [10**30]):
        api.patch(f"runs/{run.pk}/", {"revision": shown["revision"], "other_equipment": wrong}, status=400)
    change = {"revision": shown["revision"], "other_equipment": [logger.pk]}
    assert api.patch(f"runs/{run.pk}/", change)["other_equipment"] == [logger.pk]
    Form(client, address, "humidity").send(other_equipment=[])
    assert api.get(f"runs/{run.pk}/")["other_equipment"] == []
    with pytest.raises(ValidationError):
        edit(run, other_equipment=[999])
