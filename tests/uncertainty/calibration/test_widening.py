"""What a certificate states beyond `evaluate`: t for a fixed k, and a scattered curve. Figures are made up."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.engine import certify
from tests.paths import CASES
from tests.uncertainty.budgets import budget, given
from tests.uncertainty.cases import case
from uncertainty import evaluate
from uncertainty.calibration.certifying import Figure, fixed_k_line
from uncertainty.figures.rounding import round_result
from uncertainty.procedures.registry import calibration_of
from uncertainty.stated.coverage import coverage_notes
from uncertainty.upgrades.general import CORRECTIONS

FIGURE = Figure("E", "%", "1", 1.0, "1", 0.0, None)


def t_for(k, dof):
    return stats.t.ppf(stats.norm.cdf(k), dof)


def fixed(k, dof, statement="checked", **keys):
    plan = {"certified": "y", "read_once": ["x"], "statement": statement}
    return budget("y = x", {"x": given(10, 0.1, dof=dof)}, coverage={"k": k}, calibration=plan, **keys)


@pytest.mark.parametrize(("dof", "k"), [(1, 13.97), (2.9, 4.53), (19.9, 2.14), (20, 2), (None, 2)])
def test_a_standards_k_gives_way_to_table_g2_of_the_gum_below_20_degrees_of_freedom(dof, k):
    line = fixed_k_line(FIGURE, 0.1, dof)
    assert (line.coverage_factor, line.expanded_uncertainty) == approx((k, k / 10), abs=0.005)
    assert ("Student" in " ".join(map(str, coverage_notes([line])))) == (k != 2)


def test_no_stated_probability_claims_more_than_k_of_2_covers():
    line = fixed_k_line(FIGURE, 0.1, 20)
    assert line.real_probability == round(2 * stats.t.cdf(2, 20) - 1, 2)
    for dof in (25, 40, 1000):
        assert fixed_k_line(FIGURE, 0.1, dof).real_probability == round(2 * stats.t.cdf(2, dof) - 1, 2)
    assert "no less than 94 %" in str(coverage_notes([line])[1])
    assert fixed_k_line(FIGURE, 0.1, 19).real_probability is None


def test_a_least_u_is_not_widened_with_the_rest():
    assert fixed_k_line(FIGURE, 0.1, 2, least=0.5).expanded_uncertainty == 0.5


@pytest.mark.parametrize("statement", ["checked", "gum", "monte_carlo", "interval"])
@pytest.mark.parametrize("k", [2, 3])
def test_a_budgets_fixed_k_is_widened_when_it_is_certified_under_every_rule(k, statement):
    document = fixed(k, 6, statement, monte_carlo={"trials": 2**18, "seed": 1, "sampler": "sobol"})
    result = evaluate(document)
    assert result.points[0].outputs["y"].expanded_uncertainty == approx(k / 10)
    (line,) = certify(document, result).lines
    assert line.expanded_uncertainty == approx(t_for(k, 6) / 10, rel=0.01)
    assert line.coverage_probability == approx(2 * stats.norm.cdf(k) - 1)


def test_the_verdict_has_the_widened_u():
    document = fixed(2, 1, decision_rule={"kind": "binary"})
    document["outputs"]["y"]["limits"] = {"upper": 11}
    result = evaluate(document)
    assert result.points[0].outputs["y"].conformity.verdict == "pass"
    assert certify(document, result).lines[0].conformity.verdict == "fail"


def test_every_step_of_the_force_cases_covers_94_percent_and_the_published_machine_stays():
    for path in CASES.glob("force-*.toml"):
        document = case(path.stem)
        result = evaluate(document)
        for step, line in zip(result.steps, certify(document, result).lines, strict=True):
            assert 2 * stats.t.cdf(line.expanded_uncertainty / step.u_c, int(step.dof or 1e9)) - 1 > 0.94
    document = case("force-10kN")
    certified = certify(document, evaluate(document))
    assert certified.declared.statement == "E = (0.140 ± 0.082) %"
    assert {line.coverage_factor for line in certified.all_lines} == {2}


@pytest.mark.parametrize(
    ("U", "stated"),
    [(0.149, "0.2"), (0.106, "0.2"), (0.105, "0.1"), (0.211, "0.3"), (0.21, "0.2"), (0.949, "1")],
)
def test_rounding_takes_at_most_five_percent_from_u(U, stated):
    assert round_result(10, U, digits=1).expanded_uncertainty == stated


def curve(heights):
    rows = [{"x": x, "d": d, "u(d)": 0.1} for x, d in enumerate(heights)]
    fit = {"x": "x", "y": "y", "weights": "y", "at": [{"x": 2, "u": 0.3}, {"y": 2, "u": 0.3}]}
    plan = {"certified": "y", "read": ["x", "d"], "statement": "gum"}
    document = budget("y = d", {"x": given(0), "d": given(0)}, readings=rows, fit=fit, calibration=plan)
    result = evaluate(document)
    tables = calibration_of(document).state(document, result, certify(document, result)).tables
    return result.fit, tables[-3:]


def uncertainties(table):
    return [u.value for column in table.columns for u in column.standard_uncertainties]


def test_a_curve_that_its_points_miss_is_stated_with_the_uncertainties_of_their_scatter():
    heights = [0, 1.5, 1.6, 3.5, 3.7]
    fit, (coefficients, read_off, read_back) = curve(heights)
    (slope, offset), unscaled = np.polyfit(range(5), heights, 1, w=[10] * 5, cov="unscaled")
    scaled = np.polyfit(range(5), heights, 1, w=[10] * 5, cov=True)[1]
    assert fit.standard_uncertainties == approx(np.sqrt(unscaled.diagonal())[::-1])
    assert uncertainties(coefficients) == approx(np.sqrt(scaled.diagonal())[::-1])
    assert "multiplied by" in str(coefficients.notes[0])
    # The given value's own uncertainty is not the curve's, and is not scaled.
    at, back = np.array([2, 1]), np.array([(2 - offset) / slope, 1])
    assert uncertainties(read_off) == approx([math.sqrt(at @ scaled @ at + (0.3 * slope) ** 2)])
    assert uncertainties(read_back) == approx([math.sqrt(back @ scaled @ back + 0.3**2) / slope])


def test_a_curve_within_its_95_percent_point_stays_as_it_is():
    fit, (coefficients, *_) = curve([0, 1.1, 1.9, 3.1, 3.9])
    assert 3 < fit.chi_square < fit.chi_square_limit
    assert (uncertainties(coefficients), coefficients.notes) == (fit.standard_uncertainties, [])


def test_verify_knows_a_u_that_only_the_cmc_had_saved_from_being_rounded_down():
    (correction,) = (each for each in CORRECTIONS if each.name == "rounded_down")
    rounded = {"value": "10.0", "expanded_uncertainty": "0.2"}
    line = {"value": 10.0, "expanded_uncertainty": 0.149, "rounded": rounded, "statement": "y = (10.0 ± 0.2)"}
    for digits in (1, 2):
        issued = {"document": {"rounding": {"digits": digits}}, "certified": {"lines": [line]}}
        assert correction.explains("certified.lines.0.raised_to_cmc", issued, {}) == (digits == 1)
