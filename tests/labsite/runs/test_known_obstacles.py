"""What will block approval is shown before anything is measured."""

import pytest

from labsite.runs.checks import obstacles
from labsite.runs.evaluation import calculations
from tests import factories
from tests.certificates.steps import days_ago, edit, reference_of
from tests.labsite.audit.test_forms import filled_in
from uncertainty.library.examples import example_runs

FAULTS = {
    "was out of calibration": {"valid_until": days_ago(1)},
    "is for “Compression”": {"direction": "compression"},
    "has no certificate": {"is_void": True},
    "is not known. Enter its last two": {"value": None, "stated_drift": None, "stated_drift_percent": None},
    "lacks its temperature": {"temperature_coefficient": None},
}


@pytest.mark.parametrize("said", FAULTS)
def test_a_reference_that_will_not_do_is_named_on_the_form_and_above_the_grid(signed_in, technician, said):
    run = factories.example_run(with_readings=False)
    edit(run.first_section, settings={**run.first_section.settings, "direction": "tension"})
    client, own = signed_in(technician), run.get_absolute_url()
    pages = [f"/runs/new/?instrument={run.instrument_id}&procedure=iso7500", own]
    pages += [f"{own}{page}/" for page in ("edit", "sections/new", "readings")]
    assert not any("Before it can be approved" in client.get(page).text for page in pages)
    for certificate in reference_of(run).certificates.all():
        edit(certificate, **FAULTS[said])
    assert [page for page in pages if said not in client.get(page).text] == []


def test_the_form_follows_what_is_typed_and_saves_nothing(signed_in, technician):
    run, client = factories.example_run(with_readings=False), signed_in(technician)
    address, live = f"/runs/{run.pk}/edit/", {"HX-Request": "true", "HX-Trigger": "obstacles"}
    typed = filled_in(client.get(address))
    assert client.post(address, typed, headers=live).text.strip() == ""
    later = client.post(address, typed | {"calibrated_on": days_ago(-100)}, headers=live).text
    assert "was out of calibration" in later and "in the future" in later
    run.refresh_from_db()
    assert run.calibrated_on == days_ago(0)


@pytest.mark.parametrize("key", ["balance", "frequency"])
def test_few_degrees_of_freedom_block_a_procedure_that_would_ignore_them(lab, key):
    run = factories.example_run(key)
    for dof, is_blocked in [(20, False), (4, True)]:
        edit(reference_of(run).certificates.first(), dof=dof)
        for stages in ([], calculations(run)):
            assert ("reference_dof" in {each.code for each in obstacles(run, stages)}) == is_blocked


@pytest.mark.parametrize("key", example_runs())
def test_a_sound_run_is_told_of_nothing_but_its_procedures_approval(lab, key):
    assert {each.code for each in obstacles(factories.example_run(key, with_readings=False))} <= {
        "budget_not_approved"
    }


def test_two_standards_of_one_name_and_serial_number_are_refused(lab):
    run = factories.machine_run()
    one, other = (link.reference for link in run.first_section.references.all())
    assert "reference_twins" not in {each.code for each in obstacles(run)}
    edit(other, name=one.name, serial_number=one.serial_number)
    assert "reference_twins" in {each.code for each in obstacles(run)}
