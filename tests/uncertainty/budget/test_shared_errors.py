"""One reference in several inputs. The figures are made up, and the expected ones are closed forms."""

import math

import pytest
from pytest import approx
from scipy import stats

from tests.uncertainty.budgets import budget, given, refusal_of, y_of
from uncertainty import evaluate
from uncertainty.montecarlo.simulation import simulate_point
from uncertainty.upgrades.budget import is_outdated

TRIALS = {"trials": 2**17, "seed": 1}


def standard(value=100, u=0.01, unit="", **keys):
    return given(value, u, unit, **{"reference": "Standard"} | keys)


def codes(document):
    return [notice.code for notice in evaluate(document).notices]


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize(
    ("equation", "times"), [("a + b + c", 3), ("a + b - c", 1), ("a - b + 0 * c", 0), ("2 * a + b + c", 4)]
)
def test_it_is_one_error_in_the_gum_and_in_the_simulation(equation, times, sampler):
    inputs = {name: standard(distribution="rectangular") for name in "abc"} | {"d": given(0, 0.003)}
    y = y_of(budget(f"y = {equation} + d", inputs, monte_carlo=TRIALS | {"sampler": sampler}))
    assert y.standard_uncertainty == approx(math.hypot(times * 0.01, 0.003))
    assert y.monte_carlo.standard_uncertainty == approx(y.standard_uncertainty, rel=0.01)
    assert y.covariance_share + sum(row.share for row in y.budget) == approx(1)


def test_the_simulation_keeps_its_shape_and_each_inputs_own_errors():
    inputs = {name: standard(distribution="rectangular") for name in "ab"}
    y = y_of(budget("y = a + b", inputs, monte_carlo=TRIALS, coverage={"probability": 0.95}))
    assert y.monte_carlo.symmetric_interval[1] - 200 == approx(0.95 * 2 * 0.01 * math.sqrt(3), rel=0.01)
    for each in inputs.values():
        each["components"].append({"standard": 0.002})
    y = y_of(budget("y = a - b", inputs, monte_carlo=TRIALS))
    assert y.standard_uncertainty == approx(0.002 * math.sqrt(2))
    assert y.monte_carlo.standard_uncertainty == approx(0.002 * math.sqrt(2), rel=0.01)


def test_it_has_the_degrees_of_freedom_of_one_term():
    y = y_of(budget("y = a + b", {name: standard(dof=5) for name in "ab"}))
    assert (y.dof, y.coverage_factor) == approx((5, stats.t.ppf(0.97725, 5)))


def test_units_do_not_hide_it():
    inputs = {"a": standard(100, 0.01, "Ω"), "b": standard(0.1, 0.00001, "kΩ")}
    y = y_of(budget("y = a + b", inputs, "Ω", monte_carlo=TRIALS))
    assert (y.standard_uncertainty, y.monte_carlo.standard_uncertainty) == approx((0.02, 0.02), rel=0.01)


@pytest.mark.parametrize("other", [standard(101), standard(u=0.0100001), standard(distribution="triangular")])
def test_any_other_shared_use_needs_a_stated_correlation_which_may_be_zero(other):
    inputs = {"a": standard(), "b": other}
    assert codes(budget("y = a + b", inputs)) == ["shared_reference"]
    stated = budget("y = a + b", inputs, correlations=[{"between": ["b", "a"], "r": 0}])
    assert codes(stated) == []
    assert y_of(stated).standard_uncertainty == approx(0.01 * math.sqrt(2), rel=1e-4)


def test_values_must_be_the_same_at_every_point_and_all_components_too():
    inputs = {name: standard() for name in "ab"}
    assert codes(budget("y = a + b", inputs, readings=[{"a": 1, "b": 1}, {"a": 2, "b": 2}])) == []
    assert codes(budget("y = a + b", inputs, readings=[{"a": 1, "b": 1}, {"a": 2, "b": 3}])) == [
        "shared_reference"
    ]
    inputs["a"]["components"].append({"half_width": 0.1, "reference": "Standard"})
    assert codes(budget("y = a + b", inputs)) == ["shared_reference"]


def test_other_references_stay_independent():
    document = budget("y = a + b", {"a": standard(), "b": standard(reference="Another")})
    assert (codes(document), y_of(document).standard_uncertainty) == ([], approx(0.01 * math.sqrt(2)))


@pytest.mark.parametrize("r", [1, 0.5])
def test_a_stated_correlation_takes_its_place(r):
    document = budget(
        "y = a + b", {name: standard() for name in "ab"}, correlations=[{"between": ["a", "b"], "r": r}]
    )
    assert y_of(document).standard_uncertainty == approx(0.01 * math.sqrt(2 + 2 * r))


def test_it_holds_beside_a_correlation_with_a_third_input():
    inputs = {"a": standard(), "b": standard(), "z": given(0, 0.01)}
    for name in "ab":
        inputs[name]["components"].append({"standard": 0.01})
    correlations = [{"between": ["a", "z"], "r": 0.4}]
    y = y_of(budget("y = a + b + z", inputs, correlations=correlations, monte_carlo=TRIALS))
    assert y.standard_uncertainty == approx(0.01 * math.sqrt(4 + 2 + 1 + 2 * 0.4 * math.sqrt(2)))
    assert y.monte_carlo.standard_uncertainty == approx(y.standard_uncertainty, rel=0.01)
    # Were a and b wholly one, z could not go with one and not with the other.
    inputs |= {name: standard() for name in "ab"}
    refusal_of(budget("y = a + b + z", inputs, correlations=correlations), "cannot all hold")


def test_it_is_one_error_of_a_weighted_curve():
    inputs = {"a": standard(), "b": standard(), "x": given(0), "d": given(0)}
    rows = [{"x": x, "d": x, "u(d)": 0.001} for x in (-1, 0, 1)]
    fit = evaluate(
        budget("y = a + b + d", inputs, readings=rows, fit={"x": "x", "y": "y", "weights": "y"})
    ).fit
    assert fit.standard_uncertainties == approx(
        [math.hypot(0.02, 0.001 / math.sqrt(3)), 0.001 / math.sqrt(2)]
    )


@pytest.mark.parametrize(
    ("inputs", "has_moved"),
    [
        ({"a": standard(), "b": standard()}, True),
        ({"a": given(0, 1), "b": {"components": [{"series": [[1, 1.1], [5, 5.1]]}]}}, True),
        ({"a": standard(), "b": standard(101)}, False),
    ],
)
def test_an_earlier_releases_simulation_is_outdated_only_where_its_rules_have_changed(inputs, has_moved):
    document = budget("y = a + b", inputs, monte_carlo={"trials": 1000, "seed": 1})
    part = simulate_point(document, 0)
    assert not is_outdated(document, [part])
    del part["rules"]
    assert is_outdated(document, [part]) == has_moved


@pytest.mark.parametrize(
    ("r", "is_one_error", "is_too_low"), [(0, True, False), (0.3, False, True), (1, False, False)]
)
def test_a_stated_correlation_cannot_make_one_error_smaller(r, is_one_error, is_too_low):
    inputs = {name: standard() for name in "ab"}
    unstated = y_of(budget("y = a + b", inputs, monte_carlo=TRIALS))
    document = budget("y = a + b", inputs, correlations=[{"between": ["a", "b"], "r": r}], monte_carlo=TRIALS)
    assert ("shared_reference" in {each.code for each in evaluate(document).notices}) == is_too_low
    if is_one_error:
        y = y_of(document)
        assert y.standard_uncertainty == pytest.approx(unstated.standard_uncertainty)
        assert y.monte_carlo.standard_uncertainty == pytest.approx(unstated.standard_uncertainty, rel=0.02)
