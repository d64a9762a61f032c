"""Weighted fits against GTC and SciPy, on seeded made-up points."""

import GTC
import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from tests.uncertainty.budgets import given, refusal_of
from uncertainty import evaluate
from uncertainty.procedures.budget.curve import Curve


def document(columns, inputs=None, equation="z = y", **fit):
    rows = [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]
    inputs = {"x": {}, "y": {}, **(inputs or {})}
    fit = {"x": "x", "y": "z", **fit}
    return {"equations": [equation], "inputs": inputs, "outputs": {"z": {}}, "readings": rows, "fit": fit}


def codes(result):
    return [notice.code for notice in result.notices]


def points(seed):
    random = np.random.default_rng(seed)
    n = random.integers(6, 14)
    x, ux, uy = np.linspace(1, 10, n), random.uniform(0.02, 0.2, n), random.uniform(0.05, 0.4, n)
    y = random.normal() + random.choice([-1, 1]) * random.uniform(1, 4) * x + random.normal(0, uy)
    return x + random.normal(0, ux), y, ux, uy


@pytest.mark.parametrize("seed", range(12))
def test_a_line_with_shared_and_correlated_errors_agrees_with_gtc(seed):
    x, y, _, uy = points(seed)
    gain, offset = (GTC.ureal(value, u, independent=False) for value, u in [(1, 0.01), (0, 0.2)])
    GTC.set_correlation(0.6, gain, offset)
    zero = GTC.ureal(0, 0.05)
    heights = [gain * GTC.ureal(*pair) + offset for pair in zip(y, uy, strict=True)]
    a, b = GTC.type_b.line_fit_wls([each + zero for each in x], heights, list(uy)).a_b
    inputs = {"g": given(1, 0.01), "o": given(0, 0.2), "x": {"components": [{"standard": 0.05}]}}
    at = [{"x": 4, "u": 0.1}, {"y": float(y[2]), "u": 0.3}]
    budget = document({"x": x, "y": y, "u(y)": uy}, inputs, "z = g * y + o", weights="y", at=at)
    fit = evaluate({**budget, "correlations": [{"between": ["g", "o"], "r": 0.6}]}).fit
    assert [*fit.coefficients, *fit.standard_uncertainties] == approx([a.x, b.x, a.u, b.u], rel=1e-9)
    assert fit.correlations[0][1] == approx(GTC.get_correlation(a, b))
    forward, back = a + b * GTC.ureal(4, 0.1), (GTC.ureal(y[2], 0.3) - a) / b
    assert (fit.at[0].y, fit.at[0].standard_uncertainty) == approx((forward.x, forward.u))
    assert (fit.at[1].x, fit.at[1].standard_uncertainty) == approx((back.x, back.u))
    assert fit.band[0].standard_uncertainty == approx((a + b * x.min()).u)


@pytest.mark.parametrize("seed", range(12))
def test_a_weighted_polynomial_agrees_with_scipy(seed):
    x, y, _, uy = points(seed)
    powers = np.arange(seed % 2, 2 + seed % 3)
    design = x[:, None] ** powers
    found, covariance = optimize.curve_fit(
        lambda _, *a: design @ a, x, y, np.ones(len(powers)), uy, absolute_sigma=True, jac=lambda *_: design
    )
    settings = {"weights": "y", "degree": int(powers[-1]), "intercept": not seed % 2}
    fit = evaluate(document({"x": x, "y": y, "U(y)": 2 * uy}, **settings)).fit
    assert fit.coefficients[powers[0] :] == approx(found, rel=1e-6)
    assert fit.standard_uncertainties[powers[0] :] == approx(np.sqrt(covariance.diagonal()), rel=1e-6)
    assert fit.chi_square == approx(np.square((y - design @ found) / uy).sum())


@pytest.mark.parametrize("seed", range(12))
def test_a_line_weighted_in_both_agrees_with_scipy(seed):
    """z = y − x shares the error of x, and the true x of each point is one more unknown."""
    x, y, ux, uy = points(seed)
    shared, first = seed % 2, int(seed % 3 == 0)

    def misfit(p):
        line = (0 if first else p[0]) + p[1 - first] * p[2 - first :]
        return np.concatenate([(x - p[2 - first :]) / ux, (y - line - shared * p[2 - first :]) / uy])

    start = [*np.polyfit(x, y - shared * x, 1)[::-1][first:], *x]
    best = optimize.least_squares(misfit, start, "3-point", xtol=1e-14, ftol=1e-14, gtol=1e-14)
    columns = {"x": x, "y": y, "u(x)": ux, "u(y)": uy}
    fit = evaluate(document(columns, None, f"z = y - {shared} * x", weights="xy", intercept=not first)).fit
    u = np.sqrt(np.linalg.inv(best.jac.T @ best.jac).diagonal())
    assert fit.coefficients[first:] == approx(best.x[: 2 - first], abs=1e-6)
    assert fit.standard_uncertainties[first:] == approx(u[: 2 - first], rel=1e-6)
    assert fit.chi_square == approx(2 * best.cost)


LINE = {"x": [1, 2, 3], "y": [2, 4, 6]}
OWN = {**LINE, "u(y)": [0.5] * 3}


@pytest.mark.parametrize(
    "budget", [document(OWN), document(LINE, {"y": {"components": [{"standard": 0.5}]}})]
)
def test_an_unweighted_fit_says_that_it_understates(budget):
    result = evaluate(budget)
    assert (result.fit.understated, codes(result), result.deviations) == (True, ["unweighted_fit"], [])


@pytest.mark.parametrize(("u", "is_understated"), [(1.99, False), (2.01, True)])
def test_it_understates_from_a_factor_of_two(u, is_understated):
    scatter = (2 / 3) ** 0.5
    assert (
        evaluate(document({**LINE, "y": [2, 5, 6], "u(y)": [u * scatter] * 3})).fit.understated
        is is_understated
    )


@pytest.mark.parametrize(("chi_square", "warnings"), [(3.8, []), (3.9, ["chi_square"])])
def test_chi_square_is_tested_at_95_percent(chi_square, warnings):
    u = (2 / 3 / chi_square) ** 0.5
    assert codes(evaluate(document({**LINE, "y": [2, 5, 6], "u(y)": [u] * 3}, weights="y"))) == warnings


def test_what_was_measured_once_for_all_points_is_not_averaged_away():
    fit = evaluate(
        document(OWN, {"o": {"components": [{"readings": [-3, 3]}]}}, "z = y + o", weights="y")
    ).fit
    assert fit.standard_uncertainties == approx([(0.25 * 7 / 3 + 9) ** 0.5, 0.5 / 2**0.5])


def test_an_error_that_moves_both_axes_counts_once_with_its_sign():
    """One more in x is one less in z, which is two below the line z = x."""
    fit = evaluate(document(OWN, {"x": {"components": [{"standard": 1}]}}, "z = y - x", weights="y")).fit
    assert fit.standard_uncertainties[0] == approx((0.25 * 7 / 3 + 4) ** 0.5)


def test_a_weighted_line_without_scatter_is_printed_to_its_uncertainty():
    fit = evaluate(document({**OWN, "y": [5, 5, 5], "u(x)": [0.1] * 3}, weights="xy")).fit
    assert [Curve(fit, []).coefficient_digits(power) for power in (0, 1)] == ["5.000", "0.000"]


def test_simultaneous_readings_weigh_by_the_scatter_of_their_difference():
    x = np.repeat([1, 2, 3], 2)
    columns = {"x": x, "y": x + np.tile([-3, 3], 3), "o": np.tile([-2, 2], 3)}
    budget = document(columns, {"o": {}}, "z = y - o", weights="y")
    budget["readings"] = [{**row, "point": str(row["x"])} for row in budget["readings"]]
    assert evaluate({**budget, "simultaneous": [["y", "o"]]}).fit.standard_uncertainties[1] == approx(
        0.5**0.5
    )


def test_new_readings_add_their_scatter_as_in_gtc():
    x, y, _, _ = points(1)
    line = GTC.type_a.line_fit(x, y)
    wanted = [line.y_from_x(5.0), line.x_from_y([y[3]] * 4)]
    fit = evaluate(document({"x": x, "y": y}, at=[{"x": 5, "n": 1}, {"y": float(y[3]), "n": 4}])).fit
    assert [each.standard_uncertainty for each in fit.at] == approx([each.u for each in wanted])


def test_an_offset_in_x_costs_no_digits():
    x, y = np.arange(8.0), [0, 1.1, 2.3, 3.2, 4.6, 5.8, 7.3, 8.6]
    near, far = (
        evaluate(
            document({"x": x + shift, "y": y, "u(y)": [0.1] * 8}, weights="y", degree=4, at=[{"y": 3}])
        ).fit.at[0]
        for shift in (0, 1e7)
    )
    assert (far.x - 1e7, far.standard_uncertainty) == approx((near.x, near.standard_uncertainty), rel=1e-8)


PARABOLA = {"x": [-1, 0, 1, 2], "y": [1, 0, 1, 4]}


def test_a_curve_is_read_on_the_branch_that_its_points_show():
    assert evaluate(document(PARABOLA, degree=2, at=[{"y": 2.25}])).fit.at[0].x == approx(1.5)
    result = evaluate(document({"x": [1, 2, 3, 4], "y": [1, 4, 9, 16]}, degree=2, at=[{"y": 25}]))
    assert result.fit.at[0].x == approx(5) and "extrapolated" in codes(result)


@pytest.mark.parametrize(
    ("budget", "field", "words"),
    [
        (document(PARABOLA, degree=2, at=[{"y": 0.25}]), "fit.at.0.y", "more than once"),
        (document(PARABOLA, degree=2, at=[{"y": 0}]), "fit.at.0.y", "more than once"),
        (document(PARABOLA, degree=2, at=[{"y": -1}]), "fit.at.0.y", "turns"),
        (document(PARABOLA, degree=2, at=[{"y": 9}]), "fit.at.0.y", "turns"),
        (document({**LINE, "y": [1, 1, 1]}, at=[{"y": 1}]), "fit.at.0.y", "flat"),
        (
            document({"x": [0, 1, 2, 3], "y": [0, 1, 2, 3.01]}, degree=2, at=[{"y": 1e308}]),
            "fit.at.0.y",
            "flat",
        ),
        (document(LINE, at=[{"x": 1, "y": 1}]), "fit.at.0", "either x or y"),
        (document(LINE, at=[{"x": 1e308}]), "fit.at.0", "too large"),
        (document(OWN, weights="y", at=[{"x": 1, "n": 2}]), "fit.at.0.n", "their u"),
        (document(OWN, weights="xy", degree=2), "fit.weights", "straight line"),
        (document({**LINE, "u(y)": [1, 0, 1]}, weights="y"), "fit.weights", "At point 2"),
        (document(LINE, {"y": {"components": [{"standard": 1}]}}, weights="xy"), "fit.weights", "no weight"),
        (document({**LINE, "u(x)": [1] * 3}, None, "z = 2 * x", weights="xy"), "fit.weights", "point"),
        (
            document({"x": [0, 1, 0], "y": [0, 1, 2], "u(x)": [1] * 3}, weights="xy"),
            "fit.weights",
            "fix no line",
        ),
        (
            document(OWN, {"o": given(0, 1)}, "z = y + o", weights="y")
            | {"correlations": [{"between": ["y", "o"], "r": 0.5}]},
            "fit.weights",
            "stated correlation",
        ),
    ],
)
def test_refusals(budget, field, words):
    assert refusal_of(budget, words).field == field
