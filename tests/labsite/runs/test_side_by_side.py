"""Several people at work on one run."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.calibrations.models import ReadingBatch, Run
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict
from labsite.runs import readings, recording
from labsite.runs.services import update_run
from tests import factories
from tests.certificates.steps import correct
from tests.forms import Form
from tests.labsite.api.client import Api
from uncertainty.tables.types import Table

QUERIES = ["", "?table=part_2", "?section=2", "?stage=as_left"]
LOG = b"nominal,F1,X1,F2,X2,F3,X3\n0,0.5,0,0,0,0,0\n"


@pytest.fixture
def site(signed_in, technician):
    return signed_in(technician)


def type_into(form, text="0.5"):
    cells = form.fields["cell"]
    return form.send(cell=[cells[0], text, *cells[2:]], reason="Misread")


def import_with(form, **choices):
    file = SimpleUploadedFile("log.csv", LOG)
    return form.send(file=file, digest=digest_of_bytes(LOG), save="", reason="From the log", **choices)


def edit(run, **settings):
    run = Run.objects.get(pk=run.pk)
    section = run.first_section
    section.settings |= settings
    run.remarks = "Edited"
    update_run(actor=run.measured_by, run=run, section=section, revision=run.revision, reason="Test")


def test_grids_of_other_tables_sections_and_stages_do_not_conflict(site):
    run = factories.machine_run()
    forms = [Form(site, f"/runs/{run.pk}/readings/{query}", "cell") for query in QUERIES]
    edit(run)
    before = ReadingBatch.objects.count()
    assert [type_into(form).status_code for form in forms] == [302] * 4
    assert ReadingBatch.objects.count() == before + 4


@pytest.mark.parametrize("mode", ["replace", "append"])
def test_an_import_conflicts_only_with_its_own_table(site, mode):
    run = factories.machine_run()
    late, *forms = [Form(site, f"/runs/{run.pk}/import/{query}", "file") for query in ["", *QUERIES]]
    assert all("HX-Redirect" in import_with(form, mode=mode) for form in forms)
    assert "Technician has changed this table" in import_with(late, mode=mode).text


def test_a_changed_table_is_overwritten_only_once_it_was_compared(site):
    run = factories.example_run()
    form = Form(site, f"/runs/{run.pk}/readings/", "cell")
    correct(run, 4, "F1", "3.001")
    present = type_into(form).context["present"]
    assert readings.current_table(run.first_section, "as_found").rows[0][1] != "0.5"
    form.fields["base"].append(present)
    assert type_into(form).status_code == 302
    assert readings.current_table(run.first_section, "as_found").rows[0][1] == "0.5"


def test_readings_typed_in_one_unit_are_not_saved_in_another(site):
    run = factories.example_run(with_readings=False)
    form = Form(site, f"/runs/{run.pk}/readings/", "cell")
    edit(run, unit="N")
    assert "columns or units have changed" in type_into(form).text
    assert not run.first_section.batches.exists()


def test_a_table_that_changes_while_it_is_compared_is_not_overwritten(lab, monkeypatch):
    run, compare = factories.example_run(), recording.corrections
    table, seen = (
        readings.current_table(run.first_section, "as_found"),
        readings.table_version(run.first_section, "as_found"),
    )

    def overtaken(*tables):
        monkeypatch.undo()
        correct(run, 4, "F1", "3.001")
        return compare(*tables)

    monkeypatch.setattr(recording, "corrections", overtaken)
    shorter = Table(table.columns, table.rows[:-1])
    with pytest.raises(Conflict, match="has changed this table"):
        recording.replace_readings(
            actor=run.measured_by,
            section=run.first_section,
            stage="as_found",
            table=shorter,
            seen=seen,
            reason="Too many",
        )


def test_the_api_s_revision_still_covers_the_whole_run(site, technician):
    run = factories.example_run()
    body = {"readings": [{"nominal": 0, "F1": 0}], "revision": run.revision, "reason": "Test"}
    type_into(Form(site, f"/runs/{run.pk}/readings/?stage=as_left", "cell"))
    refusal = Api(technician).send("put", f"runs/{run.pk}/readings/", body, status=409).json()
    assert refusal["code"] == "stale_revision"
