import io
import tomllib
from datetime import timedelta

import openpyxl
import pytest
from django.utils import timezone

import uncertainty
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict
from labsite.equipment.services import save_instrument, save_reference_certificate
from labsite.runs import checks, evaluation, four_eyes, services
from tests.examples import EXAMPLE_KEYS
from tests.factories import example_run, submitted_run


def obstacle_codes(run):
    return {obstacle.code for obstacle in checks.obstacles(run, evaluation.calculations(run))}


def change_certificate(run, manager, index=0, **changes):
    certificate = run.first_section.references.first().reference.certificates.all()[index]
    for name, value in changes.items():
        setattr(certificate, name, value)
    save_reference_certificate(actor=manager, certificate=certificate, reason="Test")


def test_the_page_has_the_published_machine_s_result(signed_in, reader):
    page = signed_in(reader).get(example_run().get_absolute_url()).text
    assert "(0.140 ± 0.082)" in page.replace("\xa0", " ")
    assert "(0.114 ± 0.065)" in page.replace("\xa0", " ")


@pytest.mark.parametrize("key", EXAMPLE_KEYS)
def test_every_procedure_has_its_pages(signed_in, technician, key):
    run, client = example_run(key), signed_in(technician)
    assert "Submit for review" in client.get(run.get_absolute_url()).text
    for page in ("edit", "readings"):
        assert client.get(f"/runs/{run.pk}/{page}/").status_code == 200


def test_drift_comes_from_the_last_two_certificates_or_the_stated_value(manager):
    run = example_run()
    assert evaluation.calculations(run)[0].document["reference"]["drift"] == {
        "latest": 1.05591,
        "previous": 1.05545,
    }

    change_certificate(run, manager, 1, is_void=True)
    with pytest.raises(uncertainty.DocumentError, match="drift of Force transducer 10 kN is not known"):
        evaluation.calculations(run)
    change_certificate(run, manager, stated_drift_percent=0.06)
    assert evaluation.calculations(run)[0].result.steps[0].u_drift == pytest.approx(0.06 / 3**0.5)


def test_a_run_uses_the_certificate_of_its_day(manager):
    run = example_run(calibrated_on=timezone.localdate() - timedelta(days=400))
    assert evaluation.used_references(run.first_section)[0].data.value == 1.05545


def test_a_reference_must_be_in_calibration_and_in_range(manager):
    run = example_run()
    change_certificate(run, manager, valid_until=run.calibrated_on)
    assert obstacle_codes(run) == set()
    change_certificate(run, manager, valid_until=run.calibrated_on - timedelta(days=1), range_high=5.0)
    assert obstacle_codes(run) == {"reference_out_of_calibration", "reference_out_of_range"}


def test_a_budget_run_needs_its_version_approved_and_a_simulation_of_its_present_inputs(manager):
    assert obstacle_codes(example_run("weight")) == {"budget_not_approved", "not_simulated"}
    run = submitted_run("weight")
    assert obstacle_codes(run) == set()
    change_certificate(run, manager, value=10000.006)
    assert obstacle_codes(run) == {"not_simulated"}


def test_whoever_edits_a_run_has_a_hand_in_it_and_whoever_returns_it_has_not(technician, manager):
    run = services.return_run(actor=manager, run=submitted_run(), comment="Check the zero")
    assert (four_eyes.is_involved(run, technician), four_eyes.is_involved(run, manager)) == (True, False)
    run.remarks = "Checked"
    services.update_run(actor=manager, run=run, revision=run.revision)
    assert four_eyes.is_involved(run, manager)
    with pytest.raises(Conflict, match="has changed this run"):
        services.update_run(actor=technician, run=run, revision=run.revision)


def test_a_new_run_takes_the_instrument_s_figures_and_names_a_bad_setting(signed_in, technician):
    earlier, client = example_run(), signed_in(technician)
    address = f"/runs/new/?instrument={earlier.instrument_id}&procedure=iso7500"
    form = client.get(address).context["form"]
    data = {field.name: field.value() for field in form if field.value() not in (None, False)}
    data |= {"temperature_start": "21,5", "settings.direction": "tension"}
    faults = [("unit", "kg"), ("unit", "kNN"), ("capacity", "-1"), ("range_from", "11"), ("direction", "")]
    for name, text in faults:
        errors = client.post(address, {**data, f"settings.{name}": text}).context["form"].errors
        assert list(errors) == [f"settings.{name}"]

    assert client.post(address, data).url.endswith("/readings/")
    run = Run.objects.first()
    assert (run.first_section.settings["capacity"], run.temperature_start) == (10, 21.5)
    assert run.first_section.references.get().reference == earlier.first_section.references.get().reference


def test_exports_have_numbers_and_a_document_that_gives_the_result_again(signed_in, reader):
    run, client = example_run(), signed_in(reader)
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"/runs/{run.pk}/export/as_found.xlsx").content))
    assert [cell.value for cell in book["Readings"][3]][:3] == [1, 1, 0.10532]
    document = tomllib.loads(client.get(f"/runs/{run.pk}/export/as_found.toml").text)
    assert uncertainty.evaluate(document).declared.statement == "E = (0.140 ± 0.082) %"


def test_lists_take_the_same_queries_for_one_run_as_for_many(
    signed_in, manager, django_assert_max_num_queries
):
    client = signed_in(manager)
    for _ in range(6):
        submitted_run()
    for address in ("/runs/", "/runs/?search=example+10", "/instruments/", "/references/"):
        with django_assert_max_num_queries(8):
            assert "<td" in client.get(address).text


def test_a_standard_is_no_reference_for_itself(technician):
    run = example_run()
    reference = run.first_section.references.get().reference
    run.instrument.name, run.instrument.serial_number = reference.name.upper(), reference.serial_number
    save_instrument(actor=technician, instrument=run.instrument)
    assert obstacle_codes(run) == {"reference_is_the_item"}
