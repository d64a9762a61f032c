"""Which U a certificate states. Expected figures are closed forms, or from EA-4/02 M:2013, S9 and S10."""

from math import sqrt

import pytest
from pytest import approx
from scipy import stats

from tests.engine import certify
from uncertainty import evaluate
from uncertainty.calibration.certifying import Figure, symmetric_line
from uncertainty.calibration.types import ScopeLineData
from uncertainty.stated.coverage import coverage_notes

Z = stats.norm.ppf(0.975)


def budget(equation, rule, **inputs):
    return {
        "equations": [f"y = {equation}"],
        "inputs": {name: {"value": value, "components": parts} for name, (value, *parts) in inputs.items()},
        "outputs": {"y": {}},
        "coverage": {"probability": 0.95},
        "monte_carlo": {"trials": 2**18, "seed": 1, "sampler": "sobol"},
        "calibration": {"quantity": "ratio", "certified": "y", "read": ["x"], "statement": rule},
    }


def stated(document, *scope):
    (line,) = certify(document, evaluate(document, threads=1), capabilities=scope).lines
    return line


def test_a_rectangle_keeps_the_gums_u_although_it_is_not_validated():
    line = stated(budget("x", "checked", x=(5, {"half_width": 1})))
    assert (line.method, line.coverage_factor) == ("gum", approx(Z))
    assert line.statement == "y = (5.0 ± 1.1)"
    assert line.interval == approx((4.05, 5.95), abs=1e-3) and not line.is_interval


@pytest.mark.parametrize(
    ("parts", "statement", "k"),
    [
        (
            [{"resolution": 0.1}, {"expanded": 0.002, "k": 2}, {"half_width": 0.011}],
            "y = (0.10 ± 0.05)",
            1.71,
        ),
        (
            [{"resolution": 0.05}, {"half_width": 0.05}, {"half_width": 0.00345}, {"half_width": 0.0008}],
            "y = (0.10 ± 0.06)",
            1.83,
        ),
    ],
)
def test_monte_carlo_gives_the_k_of_a_dominant_rectangle(parts, statement, k):
    line = stated(budget("x", "monte_carlo", x=(0.1, *parts)) | {"rounding": {"digits": 1}})
    assert (line.statement, line.method) == (statement, "monte_carlo")
    assert line.coverage_factor == approx(k, abs=0.01)


@pytest.mark.parametrize("together", [False, True])
def test_few_readings_are_allowed_for_once(together):
    """Drawn from t, two readings a digit apart would give k = 11."""
    document = budget(
        "x + w",
        "checked",
        x=(10, {"readings": [10, 10.01]}, {"half_width": 0.015}),
        w=(0, {"readings": [0, 1e-9]}),
    )
    if together:
        document["simultaneous"] = [["x", "w"]]
    u = sqrt(0.005**2 + 0.015**2 / 3)
    line = stated(document)
    assert line.method == "gum"
    assert line.expanded_uncertainty == approx(stats.t.ppf(0.975, 16) * u, rel=0.01)


def test_curvature_widens_u_by_the_longer_arm_times_the_allowance_for_few_readings():
    line = stated(budget("exp(x)", "checked", x=(0, {"standard": 0.3, "dof": 4})))
    widening = stats.t.ppf(0.975, 4) / Z
    low, high = stats.lognorm(0.3).ppf([0.025, 0.975])
    assert line.expanded_uncertainty == approx((high - 1) * widening, rel=2e-3)
    assert (line.method, line.coverage_factor) == ("monte_carlo", approx(line.expanded_uncertainty / 0.3))
    ends = (1 - (1 - low) * widening, 1 + (high - 1) * widening)
    assert [float(end) for end in line.stated_interval] == approx(ends, abs=0.1)
    assert "over 5 % larger" in " ".join(map(str, coverage_notes([line])))


@pytest.mark.parametrize(("u", "method"), [(0.045, "gum"), (0.055, "monte_carlo")])
def test_u_is_widened_only_beyond_five_percent(u, method):
    """The longer arm is U (1 + 0.98 u + …), and the other is less than a quarter shorter."""
    line = stated(budget("exp(x)", "checked", x=(0, {"standard": u})))
    assert (line.method, line.stated_interval) == (method, None)


def test_the_rule_gum_keeps_its_u_and_says_that_it_is_too_narrow():
    line = stated(budget("exp(x)", "gum", x=(0, {"standard": 0.3})))
    assert (line.expanded_uncertainty, line.is_too_narrow) == (approx(0.3 * Z), True)
    assert not stated(budget("x", "gum", x=(0, {"standard": 0.3}))).is_too_narrow


def test_a_zero_slope_has_no_k():
    line = stated(budget("x^2", "checked", x=(0, {"standard": 1})))
    assert line.expanded_uncertainty == approx(stats.chi2.ppf(0.975, 1), rel=2e-3)
    assert (line.statement, line.coverage_factor) == ("y = (0.0 ± 5.0)", None)


def test_no_arm_of_a_printed_interval_is_below_the_cmc():
    scope = ScopeLineData(quantity="ratio", unit="", range_low=0, range_high=2, absolute=0.7)
    line = stated(budget("exp(x)", "checked", x=(0, {"standard": 0.3})), scope)
    assert not line.raised_to_cmc and line.stated_interval[0] == "0.30"


def test_few_readings_bring_advice():
    notices = evaluate(budget("x", "checked", x=(1, {"readings": [1, 1.1, 1.3]})), simulate=False).notices
    assert [notice.values["k"] for notice in notices if notice.code == "few_readings"] == [4.3]


def figure(value=0.0, cmc=None, **more):
    return Figure("E", "%", "1", 1.0, "1", value, cmc, **more)


@pytest.mark.parametrize(
    ("probability", "least"), [(0.95, 0.16), (0.9545, 0.16), (0.99, 0.16 * 2.5758 / 1.96)]
)
def test_a_cmc_holds_at_95_percent(probability, least):
    line = symmetric_line(figure(cmc=0.16), 0.07, probability=probability)
    assert line.expanded_uncertainty == approx(least, rel=1e-4)
    assert float(line.rounded.expanded_uncertainty) >= line.expanded_uncertainty


@pytest.mark.parametrize(
    ("value", "printed"),
    [(0.504, "0.504"), (-0.5004, "-0.5004"), (0.496, "0.50"), (0.5, "0.50"), (0.514, "0.51")],
)
def test_the_digit_that_decides_is_printed(value, printed):
    assert symmetric_line(figure(value, class_limits=(0.5, 1)), 0.12).statement == f"E = ({printed} ± 0.12) %"
