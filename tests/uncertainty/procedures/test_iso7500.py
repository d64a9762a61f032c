import math

import pytest

from tests.engine import columns
from tests.uncertainty.cases import case
from uncertainty import DocumentError, evaluate

STEPS = (2, 4, 6, 8, 10)


def machine(errors=(0, 0, 0), steps=STEPS, reference=None, **changes):
    """A made-up machine whose series read high by `errors` %, against a reference that reads forces."""
    rows = [{"nominal": force} for force in (0, *steps, 0)]
    for row in rows:
        for n, error in enumerate(errors, 1):
            row |= {f"F{n}": round(row["nominal"] * (1 + error / 100), 6), f"X{n}": row["nominal"]}
    stated = {"class": "00", "expanded": 0.02, "drift": {"stated": 0}, "temperature_coefficient": 0}
    document = {"procedure": "iso7500", "unit": "kN", "capacity": 10, "resolution": 0.001, "temperature": 20}
    return {**document, "reference": stated | (reference or {}), "readings": rows, **changes}


def edited(document, row, **cells):
    document["readings"][row].update(cells)
    return document


def negated(document, letters):
    rows = [
        {key: -cell if cell and key[0] in letters else cell for key, cell in row.items()}
        for row in document["readings"]
    ]
    return {**document, "readings": rows}


def test_the_publications_own_errors_give_its_printed_statement():
    # UME Force Laboratory 2019, 3 kN: indications that give its three printed errors.
    document = case("force-10kN")
    forces = evaluate(document).steps[2].reference_forces
    for n, (force, error) in enumerate(zip(forces, (0.141, 0.092, 0.121), strict=True), 1):
        document["readings"][3][f"F{n} [kN]"] = force * (1 + error / 100)
    assert evaluate(document).steps[2].statement == "E = (0.118 ± 0.067) %"


def test_budget_by_hand():
    reference = {"drift": {"stated": 0.06}, "temperature": 23, "temperature_coefficient": -0.01, "name": "Z4"}
    step = evaluate(machine((0.1, 0.2, 0.3, 0.4), reference=reference, temperature=[19, 20])).steps[0]
    a = 100 * 0.001 / 2.005
    parts = [
        0.01,
        0.06 / math.sqrt(12),
        0.04 / math.sqrt(3),
        0,
        math.sqrt(0.05 / 3) / 2,
        *[a / math.sqrt(12)] * 2,
    ]
    assert (step.q, step.b, step.a) == pytest.approx((0.25, 0.3, a))
    assert [row.contribution for row in step.budget] == pytest.approx(parts)
    assert [row.amount / row.divisor for row in step.budget] == pytest.approx(parts)
    assert pytest.approx(2 * math.hypot(*parts)) == step.U
    assert str(step.budget[0].label) == "Certificate of Z4"


@pytest.mark.parametrize("letters", ["F", "X", "n", "FX", "FXn"])
def test_compression_with_negative_signs(letters):
    document = case("force-decreasing")
    positive, negative = evaluate(document), evaluate(negated(document, letters))
    assert (negative.steps, negative.declared) == (positive.steps, positive.declared)
    assert negative.zero_error == positive.zero_error
    assert negative.direction == (None if letters == "X" else "compression")


@pytest.mark.parametrize("force_sign", [1, -1])
def test_a_polynomial_fitted_to_negative_signals(force_sign):
    document = case("force-10kN")
    reference = document["reference"]
    mirrored = [force_sign * c * (-1) ** power for power, c in enumerate(reference["coefficients"])]
    drift = {key: -signal for key, signal in reference["drift"].items()}
    changed = {**negated(document, "FX"), "reference": reference | {"coefficients": mirrored, "drift": drift}}
    assert evaluate(changed).steps == evaluate(document).steps


def test_an_assumed_sign_of_the_polynomial_is_said():
    document = negated(machine(reference={"coefficients": [0, 1, 1e-5]}), "X")
    assert any("applied to their magnitudes" in warning for warning in evaluate(document).warnings)


def test_a_signals_unit_is_a_label_and_a_forces_unit_converts():
    document = case("force-10kN")
    rows = [
        {
            f"{key[:2]} [mV/V]" if key[0] == "X" else key.replace("kN", "N"): cell
            * (1 if key[0] == "X" else 1000)
            for key, cell in row.items()
        }
        for row in document["readings"]
    ]
    assert evaluate({**document, "readings": rows}).declared.statement == "E = (0.140 ± 0.082) %"


@pytest.mark.parametrize(
    ("document", "class_", "decided_by"),
    [
        (machine((0.5, 0.5, 0.5)), "0.5", []),
        (machine((1, 1, 1)), "1", ["q"]),
        (machine((1.001, 1.001, 1.001)), "2", ["q"]),
        (machine((-0.5, 0, 0.5)), "1", ["b"]),
        (machine((-3.1, -3.1, -3.1)), None, ["q"]),
        (machine(resolution=0.01), "1", ["a"]),
        (edited(machine(), -1, F2=-0.01), "1", ["f0"]),
        (edited(machine(), 1, F_down=2.03, X_down=2), "1", ["v"]),
        (machine(reference={"class": 2}), "2", ["reference"]),
    ],
)
def test_a_figure_on_its_limit_meets_it(document, class_, decided_by):
    result = evaluate(document)
    assert (result.steps[0].class_, result.steps[0].decided_by) == (class_, decided_by)
    assert result.declared.class_ == class_


def test_the_decreasing_series_takes_the_last_series_zero_and_gives_its_residual():
    document = machine()
    for row in document["readings"]:
        row |= {"F3": row["F3"] + 0.5, "X3": row["X3"] + 0.25}
    edited(document, 2, F_down=4.54, X_down=4.25)
    result = evaluate(edited(document, -1, F3=None, X3=None, F_down=0.507))
    assert result.steps[1].v == pytest.approx(1)
    assert result.steps[1].decreasing.statement.startswith("E′ = (1.000 ±")
    assert (result.steps[0].v, result.steps[0].decreasing) == (None, None)
    assert result.zero_error == pytest.approx(0.07)
    assert result.warnings == []
    assert "first row of F_down" in evaluate(edited(document, 0, F_down=0.51)).warnings[0]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (machine(temperature=9.5), "temperature was 9.5 °C"),
        (machine(temperature=[35, 35.5]), "temperature was 35.5 °C"),
        (machine(temperature=[23, 20.5]), "changed by 2.5 °C"),
        (machine(preloads=2), "preloads was 2"),
        (machine((0, 0)), "Two increasing series"),
        (machine(steps=(1, 2, 4, 7, 10)), "capacity was 4"),
        (machine(steps=(2, 3, 4, 5, 8)), "from 2 kN to 8 kN"),
        (machine(steps=(2, 6, 4, 8, 10)), "order of increasing force"),
    ],
)
def test_each_departure_is_a_deviation_and_a_warning(document, words):
    result = evaluate(document)
    assert [words in str(deviation) for deviation in result.deviations] == [True]
    assert result.warnings == [str(result.deviations[0])]


def test_conditions_on_their_limits_are_no_departure():
    steps = (0.6, 1.2, 1.8, 2.4, 3)
    result = evaluate(machine(steps=steps, capacity=3, temperature=[14.1, 16.1], preloads=3))
    assert result.warnings == []
    assert (result.declared.from_, result.steps[0].in_declared_range) == (0.6, True)


def test_nothing_is_declared_beyond_the_steps():
    declared = evaluate(machine(steps=(3, 4, 5, 6, 8))).declared
    assert (declared.from_, declared.to) == (3, 8)


def test_a_slipped_decimal_is_a_warning_but_no_deviation():
    result = evaluate(edited(machine(), 2, F2=40.0))
    assert "Row 3: F2 and X2 give an error of 900 %" in result.warnings[0]
    assert result.deviations == []


@pytest.mark.parametrize(
    ("document", "row", "column", "words"),
    [
        (edited(machine(), 2, X2=None), 3, "X2", "is empty"),
        (edited(machine(), -1, F1=""), 7, "F1", "is empty"),
        (edited(machine(), 2, F1="four"), 3, "F1", "not a number"),
        (edited(machine(), 2, X3=0), 3, "X3", "reference force is zero"),
        (edited(machine(), 2, F3=0), 3, "F3", "indicates zero"),
        (edited(machine(), 2, F3=-4), 3, "F3", "sign differs"),
        (edited(machine(), 2, nominal=2), 3, "nominal", "already in the table"),
        (edited(machine(), 2, nominal=0), 3, "nominal", "already in the table"),
        (edited(machine(), 2, F_down=4, X_down=None), 3, "X_down", "is empty"),
        (edited(machine(), 2, F_down=4), None, "X_down", "lack"),
        (edited(machine(), 2, F5=4, X5=4), None, "F4", "lack"),
        (machine(readings=machine()["readings"][1:]), 1, "nominal", "zero readings"),
        (machine(readings=machine()["readings"][:-1]), 6, "nominal", "zero readings"),
        (machine(steps=()), None, None, "force steps"),
        (machine((0,)), None, "F2", "too few series"),
        (machine((0, 0), series=3), None, "F3", "lack"),
        (machine(range_from=11), None, None, "No step lies in the declared range"),
        (machine(unit="kilopondz"), None, None, "unit.*not known"),
        (machine(unit="kg"), None, None, "not a unit of force"),
        (machine(unit=""), None, None, "not a unit of force"),
        (edited(machine(), 2, X1=1e-310), None, None, "too large or too small"),
    ],
)
def test_refusals_name_the_row_and_column(document, row, column, words):
    with pytest.raises(DocumentError, match=words) as refusal:
        evaluate(document)
    assert (refusal.value.row, refusal.value.column) == (row, column)


def test_columns_of_an_empty_table():
    found = columns({"procedure": "iso7500", "unit": "N", "series": 2, "reference": {"coefficients": [0, 1]}})
    assert [column.header for column in found if column.required] == [
        "nominal [N]",
        "F1 [N]",
        "X1",
        "F2 [N]",
        "X2",
    ]
    assert [column.name for column in found if not column.required] == ["F_down", "X_down"]
