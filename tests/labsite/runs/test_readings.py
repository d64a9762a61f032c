import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.audit import trail
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Conflict, Refusal
from labsite.runs import evaluation, readings
from labsite.runs.recording import add_readings, replace_readings
from labsite.runs.services import update_run
from tests.factories import example_run
from uncertainty import DocumentError
from uncertainty.tables.types import Column, Table


@pytest.fixture
def run(lab):
    return example_run()


def stored_rows(run, stage="as_found"):
    return readings.current_table(run.first_section, stage).rows


def post_grid(client, run, rows, **fields):
    names = [column.name for column in readings.current_table(run.first_section, "as_found").columns]
    data = {
        "column": names,
        "cell": [cell for row in rows for cell in row],
        "base": readings.table_version(run.first_section, "as_found"),
        **fields,
    }
    return client.post(f"/runs/{run.pk}/readings/", data)


def test_a_half_finished_grid_is_saved_as_typed_and_resumed(signed_in, technician):
    run, client = example_run(with_readings=False), signed_in(technician)
    rows = [["0", "0,000", "0,00000", "", "", "", ""], ["1", "1,0o0", "0,10532", "", "", "", ""]]
    page = client.get(post_grid(client, run, [*rows, [""] * 7], finish="").url).text
    assert stored_rows(run) == rows
    assert 'value="1,0o0"' in page
    assert "Row 2, column F1: “1,0o0” is not a number" in page
    assert "Row 2, column F1" in client.get(run.get_absolute_url()).text


@pytest.mark.parametrize(
    ("text", "fault"),
    [("", "Row 4, column X2 is empty"), ("0", "Row 4, column X2: the reference force is zero")],
)
def test_the_run_s_page_names_the_row_and_column(run, signed_in, technician, text, fault):
    rows, client = stored_rows(run), signed_in(technician)
    rows[3][4] = text
    assert fault in client.get(post_grid(client, run, rows, reason="Test", finish="").url).text
    assert fault in client.post(f"/runs/{run.pk}/submit/").text


def test_a_correction_needs_a_reason_and_the_trail_keeps_both_readings(run, signed_in, technician):
    rows, client = stored_rows(run), signed_in(technician)
    rows[6][5] = "6.004"
    refused = post_grid(client, run, rows).text
    assert "row 7, column F3, was 6.049" in refused
    assert 'value="6.004"' in refused
    assert stored_rows(run)[6][5] == "6.049"

    post_grid(client, run, rows, reason="Misread")
    entry = trail.history(run).first()
    assert (entry.before, entry.after, entry.reason) == ({"F3 #7": "6.049"}, {"F3 #7": "6.004"}, "Misread")


def test_another_decimal_mark_or_a_new_step_is_no_correction(run, signed_in, technician):
    rows = stored_rows(run)
    rows[1][1] = "1,0000"
    rows.insert(5, ["4.5", "", "", "", "", "", ""])
    assert post_grid(signed_in(technician), run, rows).status_code == 302
    assert stored_rows(run) == rows


def test_two_people_cannot_overwrite_each_other(run, signed_in, technician, manager):
    theirs, mine = stored_rows(run), stored_rows(run)
    theirs[1][1], mine[2][1] = "1.001", "2.003"
    base = readings.table_version(run.first_section, "as_found")
    post_grid(signed_in(manager), run, theirs, reason="Theirs")
    page = post_grid(signed_in(technician), run, mine, reason="Mine", base=base).text
    assert "Quality manager has changed this table" in page
    assert 'value="2.003"' in page
    assert stored_rows(run) == theirs


def test_a_long_table_is_edited_a_page_at_a_time(signed_in, technician):
    run = example_run("frequency", with_readings=False)
    add_readings(
        actor=technician,
        section=run.first_section,
        stage="as_found",
        table=Table([Column("phase")], [[str(n)] for n in range(1100)]),
    )
    cells = [str(n) for n in range(500, 1000)]
    cells[0] = "-1"
    data = {
        "column": "phase",
        "cell": cells,
        "base": readings.table_version(run.first_section, "as_found"),
        "reason": "Test",
    }
    signed_in(technician).post(f"/runs/{run.pk}/readings/?page=2", data)
    assert [row[0] for row in stored_rows(run)] == [
        *map(str, range(500)),
        *cells,
        *map(str, range(1000, 1100)),
    ]


def test_cells_arrive_series_by_series_and_in_any_unit(technician):
    run = example_run(with_readings=False)

    def add(columns, row, **options):
        add_readings(
            actor=technician,
            section=run.first_section,
            stage="as_found",
            table=Table(columns, [row]),
            **options,
        )

    add([Column("nominal"), Column("F1"), Column("X1")], ["1", "1.000", "0.10532"])
    add([Column("F2", "N"), Column("X2", "mV/V"), Column("F4")], ["1002", "0.10538", "0.999"], first_row=1)
    assert stored_rows(run) == [["1", "1.000", "0.10532", "1.002", "0.10538", "", "", "0.999", ""]]
    assert run.first_section.batches.last().rows == [["1002", "0.10538", "0.999"]]

    with pytest.raises(Refusal, match="Say why"):
        add([Column("F1")], ["1.1"], first_row=1)
    with pytest.raises(DocumentError, match="Column F1"):
        add([Column("F1", "kg")], ["1"])
    with pytest.raises(Refusal, match="from 1 to 2"):
        add([Column("F1")], ["1"], first_row=3)
    assert run.first_section.batches.count() == 2


def test_as_found_and_as_left_are_worked_out_apart(run, technician):
    table = readings.current_table(run.first_section, "as_found")
    for row in table.rows[1:-1]:
        row[1::2] = [str(float(cell) * 1.01) for cell in row[1::2]]
    replace_readings(
        actor=technician, section=run.first_section, stage="as_left", table=table, revision=run.revision
    )
    found, left = (stage.result.steps[0].q for stage in evaluation.calculations(run))
    assert 1 + left / 100 == pytest.approx(1.01 * (1 + found / 100))


def test_a_submitted_run_takes_no_readings(run, signed_in, technician):
    signed_in(technician).post(f"/runs/{run.pk}/submit/")
    with pytest.raises(Conflict, match="Waiting for review"):
        add_readings(
            actor=technician,
            section=run.first_section,
            stage="as_found",
            table=Table([Column("F1")], [["1"]]),
        )


def test_putting_in_a_step_while_filling_other_cells_is_no_correction(signed_in, technician):
    run, client = example_run(with_readings=False), signed_in(technician)
    post_grid(client, run, [[step, step, "0.1", "", "", "", ""] for step in "123"])
    run.refresh_from_db()
    rows = [[step, step, "0.1", step, "0.2", "", ""] for step in ("1", "1.5", "2", "3")]
    swapped = [rows[0], rows[1], rows[3], rows[2]]
    assert "Say why" in post_grid(client, run, swapped).text
    assert post_grid(client, run, rows).status_code == 302
    assert not trail.history(run).filter(action="corrected").exists()


def test_a_change_of_unit_cannot_quietly_rescale_typed_forces(signed_in, technician):
    run = example_run(with_readings=False)

    def add(column, text, **options):
        add_readings(
            actor=technician,
            section=run.first_section,
            stage="as_found",
            table=Table([column], [[text]]),
            **options,
        )

    def change_unit(unit, reason=""):
        run.refresh_from_db()
        section = run.first_section
        section.settings["unit"] = unit
        update_run(actor=technician, run=run, section=section, revision=run.revision, reason=reason)

    add(Column("F1"), "1000")
    assert "reason" in signed_in(technician).get(f"/runs/{run.pk}/edit/").context["form"].fields
    with pytest.raises(Refusal, match="typed in kN would be read as N"):
        change_unit("N")
    change_unit("N", "The display is in newtons")
    add(Column("F2", "kN"), "1.002", first_row=1)
    assert stored_rows(run)[0][1:4:2] == ["1000", "1002"]
    with pytest.raises(Conflict, match="no longer agree"):
        change_unit("kN", "Any reason")


def test_an_import_that_is_sent_twice_adds_its_rows_once(signed_in, technician):
    run, content = example_run("frequency", with_readings=False), b"phase\n1.5\n2.5\n"
    choices = {
        "digest": digest_of_bytes(content),
        "mode": "append",
        "save": "",
        "base": readings.table_version(run.first_section, "as_found"),
    }
    for _ in range(2):
        file = SimpleUploadedFile("log.csv", content)
        signed_in(technician).post(f"/runs/{run.pk}/import/", {"file": file, **choices})
    assert stored_rows(run) == [["1.5"], ["2.5"]]


def test_one_reading_is_the_same_as_a_number_and_as_a_list(technician):
    run = example_run("weight")
    name, given = next(iter(run.first_section.settings["inputs"].items()))
    value = given[0] if isinstance(given, list) else given

    def save(reading, reason=""):
        run.refresh_from_db()
        section = run.first_section
        section.settings["inputs"][name] = reading
        update_run(actor=technician, run=run, section=section, revision=run.revision, reason=reason)

    save(value, "As a rig sends it")
    save([value])
    with pytest.raises(Refusal, match="Say why"):
        save([value + 1])
