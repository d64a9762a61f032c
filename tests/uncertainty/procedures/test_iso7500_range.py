"""Parts, a reference's points, dead weights and the rules on the range, in documents. The machines are made up."""

import math
import shutil

import pytest
from pytest import approx
from scipy import stats

from tests.engine import certify
from tests.paths import CASES
from tests.uncertainty.cases import case
from tests.uncertainty.procedures.test_iso7500 import edited, machine
from uncertainty import DocumentError, evaluate, load_document
from uncertainty.calibration.types import ScopeLineData
from uncertainty.procedures.registry import calibration_of
from uncertainty.procedures.report import text_report
from uncertainty.results import result_from_dict
from uncertainty.stated.printing import as_numbers, printed

MAIN = (20, 40, 60, 80, 100)


def in_parts(*machines, **changes):
    parts = [{key: each[key] for key in ("reference", "readings")} for each in machines]
    whole = {key: value for key, value in machines[0].items() if key not in parts[0]}
    return {**whole, "capacity": 100, "range_from": 2, "parts": parts, **changes}


def two_parts(upper_error=0.0, **changes):
    return in_parts(machine(steps=(2, 4, 7, 10)), machine((upper_error,) * 3, (10, *MAIN)), **changes)


def stated(document, result=None):
    result = result or evaluate(document)
    return calibration_of(document).state(document, result, certify(document, result))


def report(document):
    return " ".join(text_report(document, evaluate(document)).split())


@pytest.mark.parametrize(
    ("steps", "range_from", "codes"),
    [
        ((2, 4, 7, 10, *MAIN), 2, []),
        ((1.96, 3.99, 7, 10, 20.3, 40, 60, 80, 98.1), 1.9, []),
        ((19.6, 39.2, 58.8, 78.4, 98), None, []),
        ((1, *MAIN), None, []),
        ((20, 54, 60, 80, 100), None, []),
        ((20, 55, 60, 80, 100), None, ["gap_in_steps"]),
        ((20.5, 40, 60, 80, 100), None, ["span_of_steps"]),
        ((20, 40, 60, 80, 97), None, ["span_of_steps"]),
        (MAIN, 21, ["start_of_range"]),
        ((9.7, *MAIN), 5, ["ratio_of_steps"]),
        ((5, 25, 45, 65, 85, 100), 5, ["ratio_of_steps"]),
        ((2.5, 5, 10, *MAIN), 2.5, []),
        ((2, 4, 8, 16, 25, 40, 60, 80, 100), 2, ["steps_in_decade"]),
        ((0.2, 0.4, 0.8, 1.6, 3, 5, 8, 10, *MAIN), 0.2, ["steps_in_decade"]),
    ],
)
def test_the_spacing_of_the_steps(steps, range_from, codes):
    result = evaluate(machine(steps=steps, capacity=100, range_from=range_from))
    assert [deviation.code for deviation in result.deviations] == codes


def test_a_bad_step_from_a_fifth_up_decides_the_class_and_the_summary_says_so():
    document = edited(machine(range_from=6), 1, F1=2.03, F2=2.03, F3=2.03)
    declared = evaluate(document).declared
    assert (declared.from_, declared.q, declared.class_) == (6, 0, "2")
    assert "The class is that of a step below it" in str(stated(document).summary.remark)


def test_the_difference_at_the_shared_force_counts_like_b():
    document = in_parts(machine((0.3,) * 3, (2, 4, 7, 10)), machine((-0.2004,) * 3, (10, *MAIN)))
    result = evaluate(document)
    assert [(each.nominal, each.difference) for each in result.agreement] == [(10, approx(-0.5004))]
    assert [step.decided_by for step in result.steps[2:6]] == [[], ["agreement"], ["agreement"], []]
    assert "0.5004" in report(document)
    assert len({line.point for line in certify(document, result).lines}) == len(result.steps)


@pytest.mark.parametrize(("top", "is_shared"), [(9.81, True), (9.7, False)])
def test_parts_share_a_force_but_for_rounding(top, is_shared):
    result = evaluate(in_parts(machine(steps=(2, 4, 7, top)), machine(steps=(10, *MAIN))))
    assert bool(result.agreement) == is_shared
    assert [each.code for each in result.deviations] == ([] if is_shared else ["no_shared_force"])


def test_a_part_has_its_own_zero_resolution_and_temperature():
    document = two_parts()
    document["parts"][1] |= {"resolution": 0.01, "temperature": [20, 23]}
    edited(document["parts"][1], -1, F2=-0.06)
    result = evaluate(document)
    assert result.zero_error == approx(-0.06)
    assert [step.u_res for step in result.steps[3:5]] == approx([0.01 / math.sqrt(6), 0.1 / math.sqrt(6)])
    assert [each.code for each in result.deviations] == ["temperature_change"]
    assert result.lower_limits == {"0.5": 0.4, "1": 0.2, "2": 0.1, "3": 0.067}
    at_zero = evaluate(document | {"resolution_at_zero": 0}).steps[4].u_res
    assert at_zero == approx(0.1 / math.sqrt(12))


def test_a_fault_names_its_part_row_and_column():
    document = two_parts()
    edited(document["parts"][1], 2, X2=None)
    with pytest.raises(DocumentError, match="Part 2: Row 3, column X2 is empty") as refusal:
        evaluate(document)
    assert (refusal.value.field, refusal.value.row, refusal.value.column) == ("parts.1.readings", 3, "X2")


POINTS = [{"force": 2, "expanded": 0.1, "class": 1}, {"force": 8, "expanded": 0.2, "class": "00"}]
BY_POINTS = {"class": None, "expanded": None, "points": POINTS}
WEIGHTS = {"gravity": 9.8, "air_density": 1.2, "density": 8000}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (two_parts(parts=two_parts()["parts"][::-1]), "Part 2: .* lowest forces first"),
        (two_parts(readings=[]), "parts or readings, not both"),
        (two_parts(resolution=None), "resolution is missing"),
        (machine() | {"reference": None}, "reference is missing"),
        (machine(reference=BY_POINTS), "Row 6, column nominal: 10 kN is outside"),
        (machine(reference={"points": POINTS}), "points or class, not both"),
        (machine(reference=BY_POINTS | {"points": POINTS * 2}), "given twice"),
        (machine(reference={"weights": WEIGHTS | {"density": 7.95}}), "density must be at least"),
        (machine(reference={"weights": WEIGHTS}, held_at_nominal=True), "cannot be held"),
        (edited(machine(), 1, resolution=0.01), "Row 3, column resolution is empty"),
        (edited(machine(), 1, resolution=0), "Row 2, column resolution"),
        (machine(inspection_drive="remark"), "what the inspection found"),
    ],
)
def test_refusals(document, words):
    with pytest.raises(DocumentError, match=words):
        evaluate(document)


def test_between_two_points_the_worse_u_and_the_worse_class_hold():
    steps = evaluate(machine(steps=(2, 4, 8), reference=BY_POINTS)).steps
    assert [(step.u_cal, step.class_) for step in steps] == [(0.05, "1"), (0.1, "1"), (0.1, "0.5")]


def test_masses_and_their_force_convert():
    document = case("force-dead-weights")
    rows = [
        {key.replace("[kg]", "[g]"): cell * (1000 if "[kg]" in key else 1) for key, cell in row.items()}
        for row in document["readings"]
    ]
    document["reference"]["weights"]["gravity_expanded"] = 0
    result = evaluate(document | {"readings": rows, "unit": "daN", "capacity": 9.8, "range_from": None})
    assert result.steps[0].reference_forces[0] == approx(2 * 0.97993 * (1 - 1.08 / 7950))
    assert result.warnings == []


def test_the_reader_names_the_file_of_a_part(tmp_path):
    for path in CASES.glob("force-two-transducers*"):
        shutil.copy(path, tmp_path)
    table = tmp_path / "force-two-transducers-2.csv"
    table.write_text(table.read_text().replace("0.798187", "7.98187"))
    warning = evaluate(load_document(tmp_path / "force-two-transducers.toml")).warnings[0]
    assert warning.startswith("force-two-transducers-2.csv: Row 4, column X2")


def test_a_held_machine_needs_only_its_last_zero():
    whole = edited(machine(), -1, F2=0.002)
    rows = [{key: cell for key, cell in row.items() if key[0] != "F"} for row in whole["readings"]]
    held = whole | {"held_at_nominal": True, "readings": [*rows[:-1], whole["readings"][-1]]}
    assert evaluate(held) == evaluate(whole)
    with pytest.raises(DocumentError, match="Row 7, column F1 is empty"):
        evaluate(edited(held, -1, F1=None))


def test_the_digit_that_decides_is_printed():
    document = edited(machine((0.504,) * 3, resolution=0.004), -1, F1=0.00504)
    result = evaluate(document)
    statements = {result.declared.statement, certify(document, result).declared.statement}
    assert statements == {"E = (0.504 ± 0.16) %"}
    assert certify(document, result).lines[0].rounded.value == "0.504"
    assert "0.0504" in report(document)
    assert "0.5003" in report(machine((-0.25, 0, 0.2503)))


def test_k_is_students_t_where_scatter_rules_and_is_printed():
    document = machine((0, 0.2, 0.4))
    result = evaluate(document)
    step = result.steps[0]
    assert step.dof == approx(2 * (step.u_c / step.u_rep) ** 4)
    t, certified = stats.t.ppf(stats.norm.cdf(2), 2), certify(document, result)
    assert certified.lines[0].expanded_uncertainty == approx(t * step.u_c)
    assert certified.declared.expanded_uncertainty == approx(t * max(each.u_c for each in result.steps))
    assert not certified.declared.raised_to_cmc
    for table in map(printed, stated(document).tables):
        (column,) = (column for column in table.columns if column.symbol == "k")
        assert column.cells[0].digits == "4.53"


def test_nothing_reads_as_a_u_below_the_cmc():
    scope = [ScopeLineData(quantity="force", unit="kN", range_low=1, range_high=10, percent=0.16)]
    document = case("force-decreasing")
    result = evaluate(document)
    statement = calibration_of(document).state(
        document, result, certify(document, result, capabilities=scope)
    )
    tables = [as_numbers(table) for table in (*statement.tables, *statement.annex)]
    assert {
        cell.digits
        for table in tables
        for column in table.columns
        if column.symbol == "U"
        for cell in column.cells
    } == {"0.16"}
    notes = " ".join(str(note) for table in tables for note in table.notes)
    assert "√2" not in notes and "that U holds" in notes


def test_the_references_degrees_of_freedom_count():
    step = evaluate(machine(reference={"dof": 4})).steps[0]
    assert step.dof == approx(4 * (step.u_c / 0.01) ** 4)
    assert evaluate(machine()).steps[0].dof is None


@pytest.mark.parametrize(("direction", "is_accredited"), [("tension", True), ("compression", False)])
def test_the_scope_goes_by_direction(direction, is_accredited):
    line = ScopeLineData(quantity="force", unit="kN", range_low=1, range_high=10, direction="tension")
    document = machine(direction=direction)
    assert certify(document, evaluate(document), capabilities=[line]).declared.accredited == is_accredited


@pytest.mark.parametrize(
    ("error", "needed", "words", "tone"),
    [
        (0.7, 1, "Pass: Class 1", "good"),
        (0.7, "0.5", "Fail: Class 1", "bad"),
        (4, "3", "Fail: Meets no class", "bad"),
    ],
)
def test_the_summary_says_whether_the_needed_class_is_met(error, needed, words, tone):
    document = machine((error,) * 3, class_needed=needed)
    verdict = stated(document).summary.verdict_in_full
    assert (str(verdict.words), verdict.tone) == (words, tone)


def test_the_machines_particulars_are_stated_and_nothing_that_was_not_inspected():
    text = report(machine(load_cell="LC 17", inspection_grips="remark", inspection_remarks="Worn jaws"))
    assert all(words in text for words in ("LC 17", "Worn jaws", "Not recorded"))
    assert "In order" not in text
    assert "Inspection" not in report(machine())


def test_a_result_without_the_later_keys_is_still_stated():
    document = case("force-decreasing")
    stored = evaluate(document).to_dict()
    for key in ("agreement", "lower_limits", "class_needed", "meets_class_needed"):
        del stored[key]
    for step in stored["steps"]:
        del step["part"], step["dof"], step["resolution"]
    old, new = stated(document, result_from_dict(stored)), stated(document)
    assert list(map(printed, old.tables)) == list(map(printed, new.tables))
    assert [cell.digits for cell in new.rules[0].columns[-1].cells] == ["0.4", "0.2", "0.1", "0.067"]
    assert old.rules[0].columns == new.rules[0].columns[:-1]
