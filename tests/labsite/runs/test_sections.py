"""Sections and their tables, through the services and the pages."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.accounts.models import Role
from labsite.audit import trail
from labsite.audit.templatetags.history import all_changes
from labsite.calibrations.models import Job, ReadingBatch, Run, RunReference, Section, Stage
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict, Refusal
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.instrument_ranges.services import save_range
from labsite.runs import (
    checks,
    evaluation,
    four_eyes,
    grid,
    procedures,
    readings,
    sections,
    services,
)
from labsite.runs.copies import repeat_run
from labsite.runs.readings import table_version
from labsite.runs.recording import add_readings, replace_readings
from tests import factories
from tests.certificates.steps import edit
from uncertainty.errors import DocumentError
from uncertainty.tables.types import Column, Table


@pytest.fixture
def run(lab):
    return factories.machine_run()


def change(section, reason="", **settings):
    section = Run.objects.get(pk=section.run.pk).section(section.number)
    section.settings = {**section.settings, **settings}
    return sections.update_section(
        actor=section.run.measured_by, section=section, revision=section.run.revision, reason=reason
    )


def put(run, rows, columns=("nominal",), section=1, **place):
    run.refresh_from_db()
    table, place = Table([Column(name) for name in columns], rows), {"stage": "as_found", **place}
    replace_readings(
        actor=run.measured_by,
        section=run.section(section),
        table=table,
        revision=run.revision,
        reason="Test",
        **place,
    )


def a_range(instrument, name="Load cell 10 kN", **figures):
    added = InstrumentRange(instrument=instrument, name=name, **figures)
    return save_range(actor=factories.person(Role.TECHNICIAN), instrument_range=added)


def test_each_section_is_worked_out_from_its_own_tables_and_its_own_direction(run):
    tension, compression = evaluation.calculations(run)
    # The readings were made for q = 0.12 + 0.19/√F in tension, -1.8 times that in compression, and 0.03 more in part 2.
    for stage, factor in ((tension, 1), (compression, -1.8)):
        lines = stage.certified.lines
        assert (lines[0].level, lines[-1].level) == (1, 100)
        assert lines[0].value == pytest.approx(0.31 * factor, abs=0.003)
        assert lines[-1].value == pytest.approx(0.139 * factor + 0.03, abs=0.003)


def test_a_slip_is_named_by_its_section_table_row_and_column(run, signed_in):
    table = readings.current_table(run.section(2), "as_found", "part_2")
    table.rows[2][2] = "0.4o1"
    put(run, table.rows, [column.name for column in table.columns], section=2, key="part_2")
    with pytest.raises(Refusal, match=r"^Compression: Part 2: Row 3, column X1: “0.4o1”"):
        services.submit_run(actor=run.measured_by, run=run)
    page = signed_in(run.measured_by).get(run.get_absolute_url()).text
    assert '/readings/?section=2&amp;table=part_2">Go to the readings' in page
    corrected = trail.history(run).get(action="corrected")
    assert list(corrected.after) == ["Compression, Part 2: X1 #3"]


def test_a_fault_that_the_engine_finds_is_laid_at_its_table(run):
    table = readings.current_table(run.first_section, "as_found", "part_2")
    table.rows[3][4] = ""
    put(run, table.rows, [column.name for column in table.columns], key="part_2")
    with pytest.raises(DocumentError, match=r"^Tension: Part 2: ") as raised:
        evaluation.calculations(run)
    assert (raised.value.table, raised.value.row, raised.value.column) == ("part_2", 4, "X2")


def test_readings_as_left_never_borrow_a_table_as_found(run):
    table = readings.current_table(run.first_section, "as_found", "part_2")
    add_readings(actor=run.measured_by, section=run.first_section, stage="as_left", key="part_2", table=table)
    with pytest.raises(Refusal, match=r"^Tension: Part 1: There are no readings yet"):
        evaluation.calculations(run)
    assert readings.stages_of(run.section(2)) == [Stage.AS_FOUND]


def test_a_table_goes_only_once_it_is_empty_and_its_reference_goes_with_it(run):
    with pytest.raises(Conflict, match="“Part 2” has readings") as raised:
        change(run.section(2), parts=1)
    assert raised.value.field == "settings.parts"
    put(run, [], section=2, key="part_2")
    assert list(procedures.reference_links(change(run.section(2), parts=1))) == ["reference"]
    assert list(procedures.reference_links(run.first_section)) == ["reference", "reference_2"]


def test_two_sections_with_one_heading_are_refused(run):
    with pytest.raises(Conflict, match="both be called “Tension”"):
        change(run.section(2), "Test", direction="tension")
    with pytest.raises(Conflict, match="both be called"):
        factories.with_section(run, "weight", section_title=" COMPRESSION")
    assert [str(section.heading) for section in run.sections()] == ["Tension", "Compression"]


def test_a_range_renamed_into_another_sections_heading_blocks_approval(lab):
    run = factories.example_run(section_title="Upper")
    named = a_range(run.instrument, "Lower")
    factories.with_section(run, "iso7500", instrument_range=named)
    edit(named, name="Upper")
    assert "same_heading" in {each.code for each in checks.obstacles(run, evaluation.calculations(run))}


def test_a_removed_section_keeps_its_readings_and_its_number(run, technician):
    with pytest.raises(Refusal, match="Say why"):
        sections.remove_section(actor=technician, section=run.section(2))
    sections.remove_section(actor=technician, section=run.section(2), reason="Not ordered")
    with pytest.raises(Conflict, match="keeps at least one section"):
        sections.remove_section(actor=technician, section=run.first_section, reason="Not ordered")
    assert [stage.section for stage in evaluation.calculations(run)] == [1]
    assert run.all_sections.get(number=2).batches.count() == 2
    assert factories.with_section(run, "weight").number == 3
    with pytest.raises(Refusal, match=r"no section 2\. Its sections are: 1, 3"):
        put(run, [["0"]], section=2)


def test_whoever_edits_a_further_section_has_a_hand_in_the_run(run, manager):
    assert not four_eyes.is_involved(run, manager)
    section = run.section(2)
    section.section_title = "Pressing"
    sections.update_section(actor=manager, section=section, revision=run.revision)
    assert four_eyes.is_involved(run, manager)


def test_an_obstacle_of_a_further_section_names_it(lab):
    run = factories.example_run()
    factories.with_section(run, "weight", section_title="Counterweight")
    found = {each.code: each.message for each in checks.obstacles(run, evaluation.calculations(run))}
    assert found["budget_not_approved"].startswith("Counterweight: The procedure")
    assert "not_simulated" in found


def test_a_range_gives_the_section_its_figures(lab, technician):
    run = factories.example_run()
    named = a_range(run.instrument, unit="N", capacity=500.0, resolution=0.05)
    section = factories.with_section(run, "iso7500", instrument_range=named, settings={}, with_readings=False)
    assert [section.settings[key] for key in ("unit", "capacity", "resolution")] == ["N", 500, 0.05]
    assert evaluation.records_of(section, {}).instrument.resolution == 0.05
    with pytest.raises(Conflict, match="already has a range"):
        a_range(run.instrument, "load cell 10 kn")
    with pytest.raises(Refusal, match="not a range that this instrument has"):
        factories.with_section(factories.example_run(), "iso7500", instrument_range=named)


def test_a_repeat_has_the_sections_steps_and_references_but_nothing_measured(run, technician):
    put(run, [["0"], ["10"], ["33"], ["100"], ["0"]], section=2, key="part_2")
    again = repeat_run(actor=technician, run=run)
    assert (ReadingBatch.objects.filter(section__run=again).count(), again.temperature_start) == (0, None)
    assert [str(section.heading) for section in again.sections()] == ["Tension", "Compression"]
    assert not [key for section in again.sections() for key in section.settings if "inspection" in key]
    used = RunReference.objects.values_list("section__number", "role", "reference")
    assert set(used.filter(section__run=again)) == set(used.filter(section__run=run))
    steps = [row[0] for row in grid.starting_table(again.section(2), key="part_2").rows]
    assert steps == ["0", "10", "33", "100", "0"]


def test_a_repeat_asks_for_another_reference_where_one_is_out_of_service(run, technician, signed_in):
    edit(run.first_section.references.filter(role="reference_2").first().reference, in_service=False)
    again = repeat_run(actor=technician, run=run)
    page = signed_in(technician).get(again.get_absolute_url()).text
    assert "Tension: Choose a reference standard for “Force-proving instrument, part 2”" in page


def test_steps_go_to_the_column_that_names_the_row_wherever_that_is(lab, monkeypatch):
    run = factories.example_run(with_readings=False)
    columns = [Column("weights", is_text=True), Column("load", "g", names_row=True), Column("I", "g")]
    monkeypatch.setattr(grid, "grid_columns", lambda *_: columns)
    assert grid.starting_table(run.first_section).rows[0] == ["", "0", ""]


def test_the_pages_of_a_section_show_that_section(run, signed_in, reader):
    client, page = signed_in(reader), run.get_absolute_url()
    shown = client.get(f"{page}readings/?section=2&table=part_2").text
    assert "Compression, Part 2" in shown and "transducer 100 kN" in shown and "transducer 10 kN" not in shown
    assert 'direction = "compression"' in client.get(f"{page}export/as_found.toml?section=2").text
    assert "Readings, Part 2" in client.get(f"{page}export/as_found.csv?section=2").text
    assert "svg?section=2" in client.get(page).text
    for query in ("section=3", "table=part_3", "section=x"):
        assert client.get(f"{page}readings/?{query}").status_code == 404


def test_the_list_finds_a_run_by_the_procedure_of_any_section(lab, signed_in, reader):
    run = factories.example_run()
    factories.with_section(run, "frequency")
    assert f'"{run.get_absolute_url()}"' in signed_in(reader).get("/runs/?procedure=frequency").text
    edit(Section.objects.get(number=2), is_removed=True)
    assert f'"{run.get_absolute_url()}"' not in signed_in(reader).get("/runs/?procedure=frequency").text


def test_the_page_asks_for_a_sections_simulation_while_another_has_no_readings(lab, technician, signed_in):
    run = factories.example_run(with_readings=False)
    factories.with_section(run, "weight")
    client, address = signed_in(technician), f"/runs/{run.pk}/simulate/?section=2"
    assert f'hx-post="{address}" hx-trigger="load"' in client.get(run.get_absolute_url()).text
    assert not Job.objects.exists()
    assert "<progress" in client.post(address, headers={"HX-Request": "true"}).text
    assert Job.objects.get().document == evaluation.first_order(run.section(2), "as_found")[0]
    assert 'hx-trigger="load"' not in client.get(run.get_absolute_url()).text


def test_a_file_is_imported_into_the_table_that_the_address_names(run, technician, signed_in):
    client, content = signed_in(technician), b"nominal,F1,X1,F2,X2,F3,X3\n0,0,0,0,0,0,0\n"
    posted = {"file": SimpleUploadedFile("log.csv", content), "digest": digest_of_bytes(content), "save": ""}
    run.refresh_from_db()
    client.post(
        f"/runs/{run.pk}/import/?section=2&stage=as_left&table=part_2",
        {**posted, "base": table_version(run.section(2), "as_left", "part_2")},
    )
    assert list(ReadingBatch.objects.filter(stage="as_left").values_list("section__number", "table")) == [
        (2, "part_2")
    ]
    said = {each.field: each.after for each in all_changes(trail.history(run).first())}
    assert (said["Section"], said["Table"]) == ("2. Compression", "Part 2")


def test_the_form_keeps_the_order_number_and_the_choice_of_annex(lab, technician, signed_in):
    run, client = factories.example_run(), signed_in(technician)
    for choice, stored in (("false", False), ("true", True), ("unknown", None)):
        form = client.get(f"/runs/{run.pk}/edit/").context["form"]
        shown = {name: form[name].value() for name in form.fields if form[name].value() is not None}
        typed = {"with_annex": choice, "order_number": "PO-1", "settings.direction": "tension"}
        client.post(f"/runs/{run.pk}/edit/", shown | typed)
        run.refresh_from_db()
        assert (run.order_number, run.with_annex) == ("PO-1", stored)


def test_a_section_is_edited_and_removed_in_the_pages(run, technician, signed_in):
    client, address = signed_in(technician), f"/runs/{run.pk}/sections/2"
    form = client.get(f"{address}/edit/").context["form"]
    shown = {name: form[name].value() for name in form.fields if form[name].value() is not None}
    client.post(f"{address}/edit/", shown | {"section_title": "<b>Platens</b>"})
    assert "&lt;b&gt;Platens&lt;/b&gt;" in (page := client.get(run.get_absolute_url()).text)
    assert "<b>Platens" not in page
    revision = shown["revision"] + 1
    assert client.post(f"{address}/remove/", {"revision": revision}).context["form"].errors["reason"]
    client.post(f"{address}/remove/", {"revision": revision, "reason": "Not ordered"})
    assert [section.number for section in run.sections()] == [1]


def test_once_the_first_section_is_removed_the_next_takes_its_place_on_the_pages(run, technician, signed_in):
    client, page = signed_in(technician), run.get_absolute_url()
    stale_grid = {"base": table_version(run.first_section, "as_found"), "reason": "Late"}
    assert f"{page}sections/1/remove/" in client.get(page).text
    client.post(f"{page}sections/1/remove/", {"revision": run.revision, "reason": "Not ordered"})

    assert [stage.section for stage in evaluation.calculations(run)] == [2]
    assert client.get(f"{page}edit/").context["form"].instance.number == 2
    assert 'direction = "compression"' in client.get(f"{page}export/as_found.toml").text
    assert f'href="{page}"' in client.get("/runs/").text
    assert [section.number for section in repeat_run(actor=technician, run=run).sections()] == [2]
    # A grid that was opened for the removed section has the address that now means the next.
    client.post(f"{page}readings/", stale_grid)
    assert run.section(2).batches.count() == 2
