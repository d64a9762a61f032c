"""Opening the as-left grid by mistake is no dead end."""

import pytest

from labsite.audit import trail
from labsite.calibrations.models import Stage
from labsite.runs import grid, readings
from labsite.runs.places import Place
from labsite.runs.recording import replace_readings
from tests import factories
from tests.forms import Form
from tests.labsite.api.client import Api
from uncertainty.procedures.registry import calibrations

SUBMIT = "Submit for review"
EXAMPLES = [next(iter(each.examples())) for each in calibrations().values()]


def store(place, table):
    replace_readings(actor=place.section.run.measured_by, **place.as_arguments(), table=table)


def adjust(section):
    for place in Place.tables_of(section, Stage.AS_LEFT):
        store(place, readings.current_table(section, "as_found", place.key))


@pytest.mark.parametrize("key", EXAMPLES)
def test_an_untouched_grid_stores_nothing(signed_in, technician, key):
    run, site = factories.example_run(key), signed_in(technician)
    for place in Place.tables_of(run.first_section, Stage.AS_LEFT):
        saved = Form(site, f"/runs/{run.pk}/readings/{place.query}", "cell").send(finish="")
        assert saved.url == run.get_absolute_url()
    assert not run.first_section.batches.filter(stage="as_left").exists()
    assert SUBMIT in site.get(run.get_absolute_url()).text


@pytest.mark.parametrize("key", ["iso7500", "weight"])
def test_stored_steps_without_readings_are_no_stage(signed_in, technician, key):
    """Release 1.1.0 stored them for an untouched grid."""
    run = factories.example_run(key)
    store(
        Place(run.first_section, Stage.AS_LEFT),
        grid.as_typed(grid.starting_table(run.first_section, Stage.AS_LEFT)),
    )
    assert readings.row_count(run.first_section, Stage.AS_LEFT)
    signed_in(technician).post(f"/runs/{run.pk}/submit/")
    run.refresh_from_db()
    assert run.state == "submitted"


def test_a_section_s_as_left_readings_are_removed_with_a_reason(signed_in, technician):
    run, site = factories.machine_run(), signed_in(technician)
    adjust(run.section(2))
    form = Form(site, run.get_absolute_url(), "remove_as_left")
    adjust(run.first_section)
    assert form.send(reason=" ").status_code == 400
    assert form.send(reason="Not adjusted").status_code == 302
    assert [len(readings.stages_of(section)) for section in run.sections()] == [2, 1]
    removals = trail.history(run).filter(action="corrected")
    assert [entry.reason for entry in removals] == ["Not adjusted"] * 2


def test_readings_that_came_since_the_page_was_opened_are_not_removed(signed_in, technician, reader):
    run = factories.example_run()
    adjust(run.first_section)
    form = Form(signed_in(technician), run.get_absolute_url(), "remove_as_left")
    Api(technician).post(f"runs/{run.pk}/readings/?stage=as_left", {"nominal": 0, "F1": 0})
    assert form.send(reason="Not adjusted").status_code == 409
    signed_in(reader)
    assert form.send(reason="Not adjusted").status_code == 403
    assert readings.has_readings(run.first_section, Stage.AS_LEFT)


def test_a_program_removes_them_by_putting_no_rows(technician):
    run = factories.example_run()
    adjust(run.first_section)
    body = {"readings": [], "revision": run.revision, "reason": "Not adjusted"}
    Api(technician).send("put", f"runs/{run.pk}/readings/?stage=as_left", body, status=200)
    assert readings.stages_of(run.first_section) == ["as_found"]
