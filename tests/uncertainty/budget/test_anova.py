import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.uncertainty.budgets import budget, refusal_of, warnings_of, y_of
from uncertainty import evaluate


def of_series(series, **keys):
    return budget("y = x", {"x": {"components": [{"series": series, **keys}]}})


@pytest.mark.parametrize("seed", range(10))
def test_a_study_and_a_component_agree_with_scipy(seed):
    random = np.random.default_rng(seed)
    series = [random.normal(random.normal(5, seed % 2), 1, random.integers(2, 7)).tolist() for _ in range(4)]
    study, (ratio, p) = evaluate({"procedure": "repeatability", "series": series}), stats.f_oneway(*series)
    assert approx((ratio, p)) == (study.anova.F, study.anova.p)
    assert (
        ("differ" in " ".join(study.warnings)) == ("differ" in warnings_of(of_series(series))) == (p < 0.05)
    )
    y, dof = y_of(of_series(series, between=True)), 3 if ratio > 1 else study.n - 4
    assert (y.standard_uncertainty, y.dof) == approx((study.s * (max(ratio, 1) / study.n) ** 0.5, dof))
    assert study.half_widths.between == approx(stats.t.ppf(0.975, dof) * y.standard_uncertainty)
    assert warnings_of(of_series(series, between=True)) == ""


def test_days_that_disagree_lead_with_the_wide_interval():
    study = evaluate({"procedure": "repeatability", "series": [[10.0, 10.1, 10.2], [20.0, 20.1, 20.2]]})
    assert next(iter(study.statements.values())) == "x = (15 ± 64)"  # 12.7 × 5


@pytest.mark.parametrize(("series", "p"), [([[1, 1], [2, 2]], 0), ([[0.1] * 3, [0.1] * 7], 1)])
def test_series_without_scatter(series, p):
    anova = evaluate({"procedure": "repeatability", "series": series}).anova
    assert (anova.F, anova.p) == (None, p)


def test_between_needs_several_series():
    refusal_of(of_series([[1, 2]], between=True), "components.0.between", "at least two")
    refusal_of(of_series(None, readings=[1, 2], between=True), "only with series")
