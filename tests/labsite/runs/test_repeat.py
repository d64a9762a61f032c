import pytest

from labsite.calibrations.models import Run
from labsite.runs.copies import repeat_run
from labsite.runs.evaluation import calculations
from labsite.runs.procedures import table_keys
from labsite.runs.readings import current_table
from labsite.runs.recording import add_readings
from labsite.runs.services import update_run
from tests import factories
from tests.examples import EXAMPLE_KEYS
from uncertainty.errors import DocumentError


@pytest.mark.parametrize("key", EXAMPLE_KEYS)
def test_every_procedure_is_repeated_and_its_pages_open(signed_in, technician, key):
    earlier, client = factories.example_run(key), signed_in(technician)
    assert client.post(f"/runs/{earlier.pk}/repeat/", follow=True).status_code == 200
    run = Run.objects.get(repeats=earlier)
    assert client.get(run.get_absolute_url()).status_code == 200
    assert client.get(f"/runs/{run.pk}/readings/", follow=True).status_code == 200


def test_limits_and_the_nominal_value_are_kept_and_what_was_measured_is_not(technician):
    for key, kept in [
        ("multimeter", ["a", "b"]),
        ("weight", ["W_nom", "MPE"]),
        ("drag-disk-anemometer", ["E_max"]),
    ]:
        earlier = factories.example_run(key)
        limits = {name: earlier.first_section.settings["inputs"][name] for name in kept}
        assert repeat_run(actor=technician, run=earlier).first_section.settings == {"inputs": limits}


def test_a_balance_has_no_result_until_todays_buoyancy_is_chosen(technician, signed_in):
    earlier = factories.example_run("balance")
    run = repeat_run(actor=technician, run=earlier)
    for key in table_keys(run.first_section):
        table = current_table(earlier.first_section, "as_found", key)
        add_readings(actor=technician, section=run.first_section, stage="as_found", key=key, table=table)
    assert signed_in(technician).get(f"/runs/{run.pk}/readings/").status_code == 200
    with pytest.raises(DocumentError) as refused:
        calculations(run)
    assert refused.value.field == "settings.buoyancy"
    section = run.first_section
    section.settings, run.temperature_start = earlier.first_section.settings, 20
    update_run(actor=technician, run=run, section=section, revision=run.revision)
    run.refresh_from_db()
    assert calculations(run)[0].certified == calculations(earlier)[0].certified
