"""Extensometers, on made-up readings whose figures follow in closed form."""

from dataclasses import replace

import pytest

from tests.engine import certify, obstacles
from tests.uncertainty.cases import bare_case, case
from uncertainty import DocumentError, evaluate
from uncertainty.calibration.types import InstrumentData, ReferencePoint, ScopeLineData
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_named

EXAMPLE = example_run("iso9513")


def at(step, first=0.0, second=0.0, **changes):
    """One step with these errors, after zeros that are not 0."""
    zero = {"nominal": 0, "L1": 0.5, "X1": 10, "L2": -0.5, "X2": 10}
    row = {
        "nominal": step,
        "L1": 0.5 + step + first,
        "X1": 10 + step,
        "L2": step - 0.5 + second,
        "X2": 10 + step,
    }
    keys = {"readings": [zero, row], "reference": {"expanded": 0.0001}}
    return case("extensometer", **keys | changes)


@pytest.mark.parametrize(
    ("document", "name", "decided_by"),
    [
        (at(0.1, 0.0006, -0.0006), "0.2", []),
        (at(0.1, 0.0007, -0.0007), "0.5", ["error"]),
        (at(1, 0.005), "0.5", ["error"]),
        (at(-1, -0.0051), "1", ["error"]),
        (at(1, 0.021), None, ["error"]),
        (at(100, 1.6, unit="µm"), "1", ["error"]),
        (at(0.1, resolution=0.001), "1", ["resolution"]),
        (at(1, resolution=0.001), "0.2", []),
        (at(0.1, reference={"expanded": 0.0005, "expanded_percent": 0.01}), "1", ["reference"]),
        (at(1, gauge_length={"nominal": 50, "measured": 49.7}), "1", ["gauge_length"]),
    ],
)
def test_classes(document, name, decided_by):
    result = evaluate(document)
    assert (result.class_, result.steps[0].decided_by) == (name, decided_by)


def test_a_line_has_the_deciding_digit_the_cmc_and_students_t():
    scope = [ScopeLineData(quantity="length", unit="µm", range_low=0, range_high=5000, absolute=1.2)]
    document = at(1, 0.00504, 0.00504)
    (line,) = certify(document, evaluate(document), capabilities=scope).lines
    assert (line.statement, line.raised_to_cmc) == ("E = (0.00504 ± 0.0012) mm", True)
    # JCGM 100, table G.2, for one degree of freedom.
    document = at(1, 0.004, -0.004)
    assert round(certify(document, evaluate(document)).lines[0].coverage_factor, 2) == 13.97


def test_deviations_and_doubts():
    assert evaluate(EXAMPLE.document()).warnings == []
    assert [each.code for each in evaluate(at(1, temperature=29)).deviations] == ["temperature", "steps"]
    assert "over 10 %" in evaluate(at(1, 9)).warnings[-1]
    assert "gauge length is far" in evaluate(at(1, gauge_length={"nominal": 50, "measured": 5})).warnings[-1]
    document = bare_case("extensometer")
    for row in document["readings"]:
        row["L2"], row["X2"] = row["X2"], row["L2"]
    assert "swapped" in evaluate(document).warnings[0]


@pytest.mark.parametrize(
    ("slip", "code", "row", "column"),
    [
        (lambda rows: rows.pop(0), "missing_zero", 1, "nominal"),
        (lambda rows: rows.append(rows[0]), "order_of_steps", 9, "nominal"),
        (lambda rows: rows[2].update(L2=None), "missing_cell", 3, "L2"),
        (lambda rows: rows[2].update(X2=200), "far_from_nominal", 3, "X2"),
        (lambda rows: rows[2].update(L1=-0.2), "mixed_signs", 3, "L1"),
    ],
)
def test_a_slip_is_refused_by_its_row_and_column(slip, code, row, column):
    document = bare_case("extensometer")
    slip(document["readings"])
    with pytest.raises(DocumentError) as refusal:
        evaluate(document)
    assert (refusal.value.code, refusal.value.row, refusal.value.column) == (code, row, column)


@pytest.mark.parametrize("cells", [[], [["50"], ["51"]], [["0"]]])
def test_a_fault_in_the_gauge_length_names_its_table(cells):
    with pytest.raises(DocumentError) as refusal:
        replace(EXAMPLE, tables={"gauge_length": cells}).document()
    assert refusal.value.field == "gauge_length"


def with_calibrator(**figures):
    reference = EXAMPLE.references["reference"].model_copy(update=figures)
    return replace(EXAMPLE, references={"reference": reference})


def test_a_calibrator_is_taken_by_its_points_in_its_own_unit_but_never_without_its_corrections():
    points = [ReferencePoint(at=at, expanded=U) for at, U in ((0, 0.1), (1000, 0.2), (5000, 0.5))]
    reference = with_calibrator(unit="µm", points=points).document()["reference"]
    assert reference["expanded"] == [0.0002] * 6 + [0.0005] * 3
    with pytest.raises(DocumentError, match="table of corrections"):
        with_calibrator(points=[ReferencePoint(at=5, correction=0.001, expanded=0.001)]).document()


MACHINE = InstrumentData(unit="kN", resolution=0.001)


@pytest.mark.parametrize(
    ("run", "codes"),
    [
        (replace(EXAMPLE, figures=InstrumentData(unit="µm", resolution=0.1)), []),
        (
            replace(EXAMPLE, figures=InstrumentData(unit="µm", resolution=1)),
            ["resolution_contradicts_record"],
        ),
        (replace(EXAMPLE, figures=MACHINE), ["extensometer_not_named"]),
        (replace(EXAMPLE, figures=MACHINE, settings=EXAMPLE.settings | {"extensometer": "EX-50"}), []),
        (with_calibrator(range_high=4), ["reference_out_of_range"]),
    ],
)
def test_obstacles(run, codes):
    assert [each.code for each in obstacles(run, evaluate(run.document()))] == codes


def test_as_a_reference_its_u_covers_the_error_that_is_not_corrected():
    document = at(1, 0.002, 0.002, resolution=1e-6)
    result = evaluate(document)
    derived = calibration_named("iso9513").as_reference(document, result, certify(document, result), "µm")
    assert derived.figures == {"range_low": 1000, "range_high": 1000, "expanded": 2.1, "k": 2}


# Each class's limits: of the gauge length in %, and of the resolution and the error in % and in µm.
ISO_9513 = {
    "0.2": (0.2, 0.1, 0.2, 0.2, 0.6),
    "0.5": (0.5, 0.25, 0.5, 0.5, 1.5),
    "1": (1.0, 0.5, 1.0, 1.0, 3.0),
    "2": (2.0, 1.0, 2.0, 2.0, 6.0),
}
AT_A_LIMIT = [
    lambda limit: at(1, gauge_length={"nominal": 100, "measured": 100 + limit}),
    lambda limit: at(10, resolution=limit / 10),
    lambda limit: at(0.01, resolution=limit / 1000),
    lambda limit: at(10, limit / 10),
    lambda limit: at(0.01, limit / 1000),
]


@pytest.mark.parametrize("index", range(5))
def test_each_limit_of_each_class(index):
    def classes(factor):
        return [evaluate(AT_A_LIMIT[index](factor * each[index])).class_ for each in ISO_9513.values()]

    assert classes(0.999) == ["0.2", "0.5", "1", "2"]
    assert classes(1.001) == ["0.5", "1", "2", None]


def deviations_of(steps, **changes):
    rows = [dict.fromkeys(["nominal", "L1", "X1", "L2", "X2"], step) for step in [0, *steps]]
    return [each.code for each in evaluate(case("extensometer", readings=rows, **changes)).deviations]


@pytest.mark.parametrize(
    ("steps", "sparse"),
    [
        ([1, 2, 4, 7, 10], 0),
        ([0.2, 1, 2, 4, 7, 10], 0),
        ([0.1, 1, 2, 4, 7, 10], 1),
        ([-0.1, -0.3, -1, -3, -10], 2),
        ([0.0001, 0.001, 0.01, 0.1, 1, 10], 3),
        ([6, 7, 8, 9, 10], 0),
    ],
)
def test_each_whole_tenfold_stretch_of_the_first_three_needs_five_steps(steps, sparse):
    assert deviations_of(steps) == ["steps_in_decade"] * sparse


def test_a_change_of_over_two_kelvins_is_a_deviation():
    assert deviations_of([1, 2, 4, 7, 10], temperature=[20.1, 22.1]) == []
    assert deviations_of([1, 2, 4, 7, 10], temperature=[22.2, 20.1]) == ["temperature_change"]
