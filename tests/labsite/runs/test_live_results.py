"""Each row's result while the table is typed."""

import pytest

from labsite.calibrations.models import ReadingBatch
from labsite.runs import evaluation, readings
from labsite.runs.readings import table_version
from tests import factories


@pytest.fixture
def so_far(signed_in, technician):
    def ask(run, names, rows, query=""):
        data = {"column": names, "cell": [cell for row in rows for cell in row]}
        return signed_in(technician).post(f"/runs/{run.pk}/readings/so-far/{query}", data).json()

    return ask


def typed(run, key=""):
    table = readings.current_table(run.first_section, "as_found", key)
    return [column.name for column in table.columns], [list(row) for row in table.rows]


def value(note):
    return float(note["figure"].split()[0].replace("−", "-"))


def test_a_reading_9_percent_off_is_marked_in_the_first_series(lab, so_far):
    run = factories.example_run()
    names, rows = typed(run)
    true = evaluation.calculate(run.first_section, "as_found").result.steps[1].reference_forces[0]
    begun = [row[:3] if at < 3 else row[:1] for at, row in enumerate(rows)]
    begun = [row + [""] * (7 - len(row)) for row in begun]
    begun[2][1] = f"{float(rows[0][1]) + 1.09 * true:.6f}".replace(".", ",")
    batches = ReadingBatch.objects.count()
    found = so_far(run, names, [[""] * 7, *begun])
    assert list(found["rows"]) == ["2", "3"]
    assert found["rows"]["2"]["verdict"].startswith("Class")
    assert value(found["rows"]["3"]) == pytest.approx(9, abs=0.01)
    assert (found["rows"]["3"]["verdict"], found["rows"]["3"]["tone"]) == ("Meets no class", "bad")
    assert (found["summary"], found["faults"]) == ("", [])
    assert ReadingBatch.objects.count() == batches


EXAMPLES = "iso7500 iso9513 balance pressure caliper multimeter thermometer weight-set drag-disk-anemometer"


@pytest.mark.parametrize("key", EXAMPLES.split())
def test_a_finished_row_already_has_the_figure_of_the_certificate(lab, so_far, key):
    run = factories.example_run(key)
    names, rows = typed(run)
    certified = evaluation.calculate(run.first_section, "as_found").certified
    lines = (certified.further[0] if key == "pressure" else certified).lines
    whole = so_far(run, names, rows)
    assert [value(note) for note in whole["rows"].values()] == [float(line.rounded.value) for line in lines]
    assert whole["summary"]

    last = int(list(whole["rows"])[-1])
    unread = [[row[0]] + [""] * (len(row) - 1) if row[0] == rows[last][0] else row for row in rows]
    part = so_far(run, names, unread)
    if key == "balance":
        del whole["rows"]["0"]  # No load alone is no calibration.
    assert part["rows"] == {row: note for row, note in whole["rows"].items() if any(unread[int(row)][1:])}
    assert len(part["rows"]) < len(whole["rows"])
    assert (part["summary"], part["faults"]) == ("", [])


def test_a_transducer_s_classes_come_with_the_whole_table(lab, so_far):
    run = factories.example_run("iso376")
    names, rows = typed(run)
    assert [note["verdict"] for note in so_far(run, names, rows)["rows"].values()] == [
        "Class 00, case A"
    ] * 10
    rows[5][6] = ""
    assert so_far(run, names, rows)["rows"] == {}


def test_a_gauge_s_first_series_gives_its_error_as_read(lab, so_far):
    run = factories.example_run("pressure")
    found = so_far(run, ["p", "M1"], [["0", "0.5"], ["10", "11.4"], ["20", ""]])
    assert value(found["rows"]["1"]) == pytest.approx(1.4, abs=0.02)
    assert found["rows"]["1"]["tone"] == "bad"
    assert "2" not in found["rows"]


def test_each_part_is_judged_against_its_own_reference(lab, so_far):
    run = factories.machine_run()
    names, rows = typed(run, "part_2")
    whole = so_far(run, names, rows, "?table=part_2")["rows"]
    lines = evaluation.calculate(run.first_section, "as_found").certified.lines[5:]
    assert [value(note) for note in whole.values()] == [float(line.rounded.value) for line in lines]
    rows[6][1:] = [""] * 6
    part = so_far(run, names, rows, "?table=part_2")["rows"]
    assert [note["figure"] for note in part.values()] == [note["figure"] for note in whole.values()][:-1]


@pytest.mark.parametrize(
    "key", ["iso7500", "iso9513", "iso376", "balance", "pressure", "caliper", "frequency", "cup-anemometer"]
)
@pytest.mark.long
def test_no_cell_breaks_it(lab, so_far, key):
    run = factories.example_run(key)
    names, rows = typed(run)
    rows = rows[:3] + rows[-1:]
    for text in ("", "0", "-1", "1e308", "x"):
        for row, column in ((0, -1), (1, 0), (1, -1)):
            changed = [list(cells) for cells in rows]
            changed[row][column] = text
            found = so_far(run, names, changed)
    assert found["rows"]["1"]["tone"] == "bad"
    assert "“x” is not a number" in found["faults"][-1]
    assert so_far(run, names, [])["rows"] == so_far(run, ["unknown"], [["1"]])["rows"] == {}


def test_a_save_whose_answer_was_lost_can_be_sent_again_but_no_other(signed_in, technician):
    run = factories.example_run("weight", with_readings=False)
    data = {
        "column": ["point", "dC"],
        "cell": ["1", "15"],
        "base": table_version(run.first_section, "as_found"),
        "later": "yes",
    }
    client, address = signed_in(technician), f"/runs/{run.pk}/readings/"
    first = client.post(address, data).json()
    assert client.post(address, data).json() == first
    assert (
        "has changed this table"
        in client.post(address, data | {"cell": ["1", "15", "1", "25"]}).json()["fault"]
    )
    assert run.first_section.batches.get().rows == [["1", "15"]]
