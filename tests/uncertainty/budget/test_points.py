import math

import numpy as np
import pytest
from scipy import stats

from tests.engine import columns
from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of
from uncertainty import evaluate, limits


def table(header, *rows):
    return [dict(zip(header.split(","), row, strict=True)) for row in rows]


def outputs(document):
    return {point.point: point.outputs["y"] for point in evaluate(document).points}


def test_rows_with_one_label_are_repeated_readings_wherever_they_stand():
    rows = table("point,x,z", ("b", 1, 10), ("a", 5, 20), ("b", 2, None), ("b", 3, 10))
    found = outputs(budget("y = x + z", {"x": given(99, 0.1, relative=True), "z": {}}, readings=rows))
    assert {label: y.value for label, y in found.items()} == {"b": 12, "a": 25}
    assert [(row.input, row.dof) for row in found["b"].budget] == [("x", 2), ("x", None), ("z", 1)]
    assert found["b"].standard_uncertainty == pytest.approx(math.sqrt(1 / 3 + 0.04))
    assert [row.standard_uncertainty for row in found["a"].budget] == [0.5]


def test_headers_convert_values_as_points_and_uncertainties_as_differences():
    rows = table("t [°F],u(t) [°F],U(t) [K]", (68, 0.54, 0.8))
    (y,) = outputs(budget("y = t", {"t": {"unit": "°C"}}, "°C", readings=rows)).values()
    assert (y.value, y.standard_uncertainty) == pytest.approx((20, 0.5))


def test_a_column_replaces_the_mean_of_a_components_readings_but_not_their_scatter():
    inputs = {"x": {"components": [{"readings": [1, 3]}]}}
    (y,) = outputs(budget("y = x", inputs, readings=table("x", (7,)))).values()
    assert (y.value, y.standard_uncertainty) == (7, 1)
    assert "both scatters" in warnings_of(budget("y = x", inputs, readings=table("point,x", (1, 7), (1, 8))))


def test_factors_for_each_point():
    inputs = {"x": given(0, expanded=1, k=2, per_point=[0.2, 0.6])}
    found = outputs(budget("y = x", inputs, readings=table("x", (1,), (2,))))
    assert [y.standard_uncertainty for y in found.values()] == [0.1, 0.3]


def test_simultaneous_columns():
    rows = table("point,a,b", (1, 1, 2), (1, 2, 4), (1, None, None), (1, 3, 7), (2, 5, 5))
    document = budget("y = b - a", {"a": {}, "b": {}}, readings=rows, simultaneous=[["a", "b"]])
    found = outputs(document | {"monte_carlo": {"trials": 2**15, "seed": 1, "sampler": "sobol"}})
    assert (found["1"].standard_uncertainty, found["1"].dof) == pytest.approx((stats.sem([1, 2, 4]), 2))
    assert found["1"].validation.d_high < 0.1
    assert found["2"].standard_uncertainty == 0
    rows[1]["b"] = None
    error = refusal_of(document, "read together")
    assert (error.row, error.column) == (2, "b")


@pytest.mark.parametrize(
    ("rows", "words", "row"),
    [
        (table("x,speed", (1, 1)), ["speed"], 1),
        (table("point", ("a",)), ["lack", "x"], None),
        (table("point,x", ("a", 1), ("b", None)), ["point b", "Column x is empty"], 2),
        (table("point,x", ("a", 1), ("", 2)), ["point is empty"], 2),
        (table("point,x", ("a", 1), ("a", 1), ("b", -4)), ["point b", "sqrt(-4)", "equation 1"], 3),
        (table("x,u(x)", (1, 0.1), (2, -0.1)), ["u(x)", "negative"], 2),
        (table("x,u(x)", (1, 0.1), (2, None)), ["u(x) is empty"], 2),
        ("readings.csv", ["command line"], None),
    ],
)
def test_bad_tables_name_the_place(rows, words, row):
    assert refusal_of(budget("y = sqrt(x)", {"x": {}}, readings=rows), *words).row == row


def test_columns():
    found = columns(budget("y = x * c", {"c": given(2), "x": {"unit": "N"}}))
    assert [column.header for column in found] == [
        "point",
        "x [N]",
        "c",
        "u(x) [N]",
        "U(x) [N]",
        "u(c)",
        "U(c)",
        "lower(y)",
        "upper(y)",
    ]
    assert [column.name for column in found if column.required] == ["x"]


def test_many_points_are_each_right_and_warn_once(monkeypatch):
    monkeypatch.setattr("uncertainty.budget.expansion._NUMBERS_HELD", 10_000)
    x = np.linspace(0.1, 9, 1500)
    document = budget("y = x^2", {"x": given(0, 1)}, readings=[{"x": value} for value in x.tolist()])
    result = evaluate(document)
    assert [point.outputs["y"].second_order_uncertainty for point in result.points] == pytest.approx(
        np.sqrt(4 * x**2 + 2)
    )
    assert len(result.warnings) == 1
    refusal_of(document | {"monte_carlo": {}}, "limit for a simulation")
    refusal_of(
        document | {"readings": document["readings"][:20], "monte_carlo": {"trials": 1e8}}, "50000000 trials"
    )
    refusal_of(document | {"readings": [{"x": 1.0}] * (limits.MAX_POINTS + 1)}, "limit")


def fitted(x, y, **settings):
    rows = table("x,y", *zip(map(float, x), map(float, y), strict=True))
    return budget([], {"x": {}, "y": given(0, 1)}, readings=rows, fit={"x": "x", "y": "y", **settings})


def test_a_line_agrees_with_scipy():
    x, y = np.arange(8), [9.1, 8.2, 6.8, 6.1, 5.2, 3.9, 3.0, 2.1]
    fit, wanted = evaluate(fitted(x, y)).fit, stats.linregress(x, y)
    assert fit.coefficients == pytest.approx([wanted.intercept, wanted.slope])
    assert fit.standard_uncertainties == pytest.approx([wanted.intercept_stderr, wanted.stderr])
    assert fit.residuals == pytest.approx(y - wanted.intercept - wanted.slope * x)
    assert (fit.r, fit.correlations[0][1]) == pytest.approx(
        (wanted.rvalue, -x.mean() / np.sqrt((x**2).mean()))
    )
    assert "below the limit of 0.99995" in warnings_of(fitted(x, y, minimum_r=0.99995))
    assert evaluate(fitted(x, y, minimum_r=0.99)).deviations == []


def test_an_ill_conditioned_fit_is_exact():
    steps = np.arange(12)
    fit = evaluate(fitted(10**7 + steps, steps**3, degree=3)).fit
    assert fit.coefficients == [-1e21, 3e14, -3e7, 1]


def test_a_fit_through_the_origin_keeps_its_lists_by_power():
    fit = evaluate(fitted([1, 2, 3, 4], [3, 8, 15, 24], degree=2, intercept=False)).fit
    assert fit.coefficients == [0, 2, 1]
    assert fit.correlations[0] == [1, 0, 0]


def test_a_fit_needs_enough_points():
    refusal_of(fitted([1, 2], [1, 2]), "too few points", "3")
    refusal_of(fitted([1, 1, 2, 2], [1, 2, 3, 4], degree=2), "different values of x")
    refusal_of(fitted([1, 2, 3], [1, 2, 3]) | {"fit": {"x": "q", "y": "y"}}, "fit.x")


def test_a_point_read_once_among_repeated_ones_is_pointed_out():
    rows = [{"point": "a", "x": 1}, {"point": "a", "x": 2}, {"point": "b", "x": 3}]
    document = budget("y = x", {"x": given(0, 0.1)}, readings=rows)
    assert "At point b: x was read only once" in warnings_of(document)
