import pytest
from scipy import stats

from tests.uncertainty.budgets import budget, given, y_of
from uncertainty.figures.conformity import judge


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("value", "simple", "binary", "non_binary"),
    [
        (0.2, "pass", "pass", "pass"),  # In binary, 0.3 − 0.1 is below 0.2.
        (0.2000001, "pass", "fail", "conditional pass"),
        (0.3, "pass", "fail", "conditional pass"),
        (0.3000001, "fail", "fail", "conditional fail"),
        (0.4, "fail", "fail", "conditional fail"),
        (0.4000001, "fail", "fail", "fail"),
    ],
)
def test_a_value_on_a_boundary_takes_the_better_verdict(sign, value, simple, binary, non_binary):
    rules = ("simple", "binary", "non_binary")
    verdicts = [judge(sign * value, 0.05, 0.1, None, -0.3, 0.3, rule, 1).verdict for rule in rules]
    assert verdicts == [simple, binary, non_binary]


def test_probability_comes_from_t():
    found = judge(0.8, 0.1, 0.2, 4.5, 0.5, 1.0, "simple", 1).probability
    assert found == pytest.approx(stats.t.cdf(2, 4.5) - stats.t.cdf(-3, 4.5))


def test_a_computed_error_exactly_on_its_limit_passes():
    inputs = {"x": given(10000.0003, 1e-5, "g"), "nominal": given(10, unit="kg")}
    y = y_of(budget("y = x - nominal", inputs, outputs={"y": {"unit": "mg", "limits": {"upper": 0.3}}}))
    assert (y.value, y.conformity.verdict) == (0.3, "pass")
