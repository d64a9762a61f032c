"""Force transducers, on made-up readings whose figures follow in closed form."""

import math
from dataclasses import replace

import pytest

from tests.engine import certify, obstacles
from tests.uncertainty.cases import bare_case, case
from uncertainty import DocumentError, evaluate
from uncertainty.calibration.types import InstrumentData, ReferencePoint, ScopeLineData
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_named

PROCEDURE, EXAMPLE = calibration_named("iso376"), example_run("iso376")
SERIES = ["X1", "X2", "X3", "X4", "X5", "X6"]


def perfect(forces=range(10, 101, 10), off=(), **changes):
    """0.02 mV/V for each kN. `off` has errors in %, by force and column."""
    rows = [{"nominal": F, **dict.fromkeys(SERIES, F / 50)} for F in (0, *forces, 0)]
    for (force, column), percent in dict(off).items():
        next(row for row in rows if row["nominal"] == force)[column] *= 1 + percent / 100
    return case("transducer", **{"readings": rows, "creep": {"at_30": 0.0, "at_300": 0.0}, **changes})


def classes(document, use):
    return [step.classes[use] for step in evaluate(document).steps]


def stated(document, *scope):
    result = evaluate(document)
    return PROCEDURE.state(document, result, certify(document, result, capabilities=scope))


def column(table, symbol):
    return next(each.cells for each in table.columns if each.symbol == symbol)


def adopted(document, unit="kN"):
    result = evaluate(document)
    return PROCEDURE.as_reference(document, result, certify(document, result), unit).figures


def test_a_class_holds_from_the_top_down_and_must_reach_half():
    assert classes(perfect(off={(30, "X2"): 0.04}), "A") == ["0.5"] * 3 + ["00"] * 7
    assert classes(perfect(off={(50, "X2"): 0.04}), "A") == ["0.5"] * 10
    assert evaluate(perfect(off={(30, "X2"): 0.04})).ranges["A"] == {"00": 40, "0.5": 10}
    high = evaluate(perfect(range(55, 101, 5)))
    assert high.ranges["A"] == {} and [each.code for each in high.deviations] == ["span_of_steps"]


def test_each_case_counts_its_own_criteria():
    def top(document):
        return list(evaluate(document).steps[-1].classes.values())

    assert top(perfect(off={(60, "X4"): 0.4})) == ["00", "1", "00", "1"]
    assert top(perfect(creep={"at_30": 0.0, "at_300": 0.002})) == ["1", "00", "1", "00"]
    assert top(perfect(off={(60, name): 0.06 for name in SERIES})) == ["00", "00", "0.5", "0.5"]
    assert top(perfect(range(40, 101, 10))) == ["00", "00", None, None]
    assert top(perfect(machine={"expanded": 0.01, "k": 1})) == ["0.5"] * 4


def test_a_class_begins_at_its_number_of_resolutions_and_two_percent_of_the_capacity():
    # r = 0.005 kN, so class 00 begins at 20 kN.
    assert classes(perfect(resolution=0.0001), "A")[:2] == ["0.5", "00"]
    assert classes(perfect(capacity=1000), "A")[:2] == [None, "00"]


def test_the_digit_that_decides_a_class_is_printed():
    table = stated(perfect(off={(60, "X4"): 0.1408})).tables[-2]
    assert column(table, "v")[5].digits == "0.0704"


def test_negative_signals_keep_their_sign_in_the_polynomials_and_change_no_figure():
    document = bare_case("transducer")
    rows = [{key: value and -value for key, value in row.items()} for row in document["readings"]]
    plain, negative = evaluate(document), evaluate(document | {"readings": rows, "direction": None})
    assert negative.direction == "compression"
    assert negative.coefficients == pytest.approx([c * (-1) ** n for n, c in enumerate(plain.coefficients)])
    for one, other in zip(plain.steps, negative.steps, strict=True):
        assert (other.signal, other.U, other.fc) == pytest.approx((-one.signal, one.U, one.fc))
        assert other.classes == one.classes
    with pytest.raises(DocumentError, match="direction is tension"):
        evaluate(document | {"readings": rows, "direction": "tension"})


def test_the_polynomials_are_exact_in_newtons_and_counts():
    rows = [
        {"nominal": F, **dict.fromkeys(SERIES, 2 * F + 1e-9 * F**2 + 1e-16 * F**3)}
        for F in (0, *range(500_000, 5_000_001, 500_000), 0)
    ]
    result = evaluate(perfect(readings=rows, unit="N", signal_unit="digit"))
    assert result.signal_coefficients == pytest.approx([0, 2, 1e-9, 1e-16], rel=1e-8, abs=0)


def put(rows, row, column, value):
    rows[row - 1][column] = value


def swap(rows, first, second):
    for row in rows:
        row[first], row[second] = row[second], row[first]


@pytest.mark.parametrize(
    ("slip", "code", "row", "column"),
    [
        (lambda rows: rows.pop(0), "missing_zero", 1, "nominal"),
        (lambda rows: rows.pop(), "missing_zero", 11, "nominal"),
        (lambda rows: swap(rows, "X3", "X4"), "missing_cell", 1, "X3"),
        (lambda rows: put(rows, 12, "X6", None), "missing_cell", 12, "X6"),
        (lambda rows: put(rows, 4, "X2", -0.6), "not_growing", 4, "X2"),
        (lambda rows: put(rows, 4, "nominal", 20), "order_of_steps", 4, "nominal"),
        (lambda rows: put(rows, 11, "nominal", 1000), "above_capacity", 11, "nominal"),
    ],
)
def test_a_slip_is_refused_by_its_row_and_column(slip, code, row, column):
    document = bare_case("transducer", capacity=100)
    slip(document["readings"])
    with pytest.raises(DocumentError) as refusal:
        evaluate(document)
    assert (refusal.value.code, refusal.value.row, refusal.value.column) == (code, row, column)


def test_only_what_looks_wrong_is_doubted():
    assert evaluate(case("transducer")).warnings == evaluate(perfect()).warnings == []
    document = bare_case("transducer")
    swap(document["readings"][1:-2], "X3", "X4")
    put(document["readings"], 1, "X6", 0.5)
    unused, swapped = evaluate(document).warnings
    assert unused.startswith("Row 1, column X6 was not used") and "swapped" in swapped


def test_temperatures_that_depart_from_the_method():
    assert evaluate(perfect(temperature=[18, 20])).deviations == []
    found = evaluate(perfect(temperature=[17.9, 20])).deviations
    assert [each.code for each in found] == ["temperature", "temperature_change"]


def test_no_uncertainty_is_stated_below_the_cmc_of_its_direction():
    line = ScopeLineData(quantity="force", unit="kN", range_low=10, range_high=100, percent=0.1234)
    for table in stated(perfect(), line.model_copy(update={"direction": "compression"})).tables[1:3]:
        assert {cell.digits for cell in column(table, "W")} == {"0.13"}
        assert all(float(X.rounded.expanded_uncertainty) >= X.value * 0.001234 for X in column(table, "X"))
    assert not stated(perfect(), line.model_copy(update={"direction": "tension"})).summary.line.accredited


def test_where_rotation_dominates_k_is_students_t_and_is_adopted():
    document = perfect(off={(F, name): 0.3 for F in range(10, 101, 10) for name in ("X3", "X4")})
    # JCGM 100, table G.2, for two degrees of freedom.
    assert round(stated(document).summary.line.coverage_factor, 2) == 4.53
    figures, U = adopted(document), evaluate(document).steps[-1].U
    assert figures["points"][-1].expanded_percent >= 4.52 * U / 2
    assert figures["dof"] is None


def test_the_cover_and_a_reference_take_the_case_of_use_and_only_forces_with_a_class():
    document = perfect(off={(10, "X2"): 0.5, (20, "X4"): 0.4})
    for use, name in (("A", "00"), ("D", "1")):
        summary = stated(document | {"case": use}).summary
        assert str(summary.subject) == "Compression, 20 kN to 100 kN"
        assert str(summary.verdict.words) == f"Class {name}, case {use}"
        figures = adopted(document | {"case": use}, "N")
        assert (figures["range_low"], figures["points"][0].iso376_class) == (20_000, name)
        assert figures["coefficients"][1] == pytest.approx(50_000)
    # 2 × 0.2 %/√3, rounded up.
    assert figures["points"][0].expanded_percent == 0.24
    with pytest.raises(DocumentError, match="no class for case D"):
        adopted(perfect(range(40, 101, 10)))


def with_machine(**figures):
    return replace(EXAMPLE, references={"machine": EXAMPLE.references["machine"].model_copy(update=figures)})


def test_the_machine_is_taken_by_its_points_and_a_drift_only_where_its_record_has_one():
    assert "drift" not in EXAMPLE.document()["machine"]
    points = [ReferencePoint(at=at, expanded_percent=U) for at, U in ((10, 0.04), (30, 0.01), (100, 0.01))]
    assert classes(with_machine(points=points).document(), "A") == ["1", "1"] + ["00"] * 8
    before, after = (
        evaluate(run.document()).steps[0] for run in (EXAMPLE, with_machine(stated_drift_percent=0.03))
    )
    assert math.sqrt(after.U**2 - before.U**2) == pytest.approx(2 * 0.03 / math.sqrt(3))
    assert after.classes["A"] == "1"
    with pytest.raises(DocumentError, match="has a polynomial"):
        with_machine(coefficients=[0, 1.001]).document()


@pytest.mark.parametrize(
    ("run", "codes"),
    [
        (EXAMPLE, []),
        (replace(EXAMPLE, figures=InstrumentData(unit="mV/V", resolution=0.00001)), []),
        (replace(EXAMPLE, figures=InstrumentData(unit="kg", resolution=0.05)), []),
        (
            replace(EXAMPLE, figures=InstrumentData(unit="mV/V", resolution=0.001)),
            ["resolution_contradicts_record"],
        ),
        (
            replace(EXAMPLE, figures=InstrumentData(unit="N", resolution=10)),
            ["resolution_contradicts_record"],
        ),
        (replace(EXAMPLE, temperatures=(21,)), ["temperature_end_missing"]),
        (replace(EXAMPLE, tables={}, settings=EXAMPLE.settings | {"case": "C"}), ["case_not_tested"]),
        (with_machine(direction="tension"), ["wrong_direction"]),
        (with_machine(range_high=50), ["reference_out_of_range"]),
    ],
)
def test_obstacles(run, codes):
    assert [each.code for each in obstacles(run, evaluate(run.document()))] == codes


def test_the_proposed_steps_stay_within_the_machine():
    records = with_machine(range_low=10, range_high=50).records()
    assert PROCEDURE.first_column(records) == [0, *range(10, 51, 5), 0]


def test_the_signals_unit_may_be_a_mere_label():
    run = replace(EXAMPLE, settings=EXAMPLE.settings | {"signal_unit": "div"})
    assert obstacles(run, evaluate(run.document())) == []
    assert stated(run.document()).summary.line.statement == "X = (2.00115 ± 0.00060) div"
