import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

from tests.uncertainty.budgets import budget, given, refusal_of, y_of
from uncertainty.calibration.certifying import Figure, symmetric_line
from uncertainty.figures.conformity import judge
from uncertainty.stated.limits import stated_acceptance


def integrated(T, low, high, u, share):
    """JCGM 106, equations 19 and 20, about a middle of 0."""
    sigma = T / special.ndtri((1 + share) / 2)

    def passing(x):
        density = np.exp(-((x / sigma) ** 2) / 2) / (sigma * (2 * np.pi) ** 0.5)
        return density * (special.ndtr((high - x) / u) - special.ndtr((low - x) / u))

    edges = [-3 * T - 9 * u, -T, T, 3 * T + 9 * u]
    below, within, above = (integrate.quad(passing, *edges[i : i + 2], epsabs=1e-12)[0] for i in range(3))
    return below + above, share - within


@pytest.mark.parametrize("seed", range(20))
def test_risks_agree_with_integration(seed):
    u, band, share, skew = (
        np.random.default_rng(seed).uniform([0.02, -1, 0.3, 0.3], [0.9, 1, 0.999, 1]).tolist()
    )
    judged = judge(7, u, 2 * u, None, 5, 9, "binary", band, 1, share, (2 * u * skew, 2 * u))
    low, high = 2 * u * band * skew - 2, 2 - 2 * u * band
    assert (judged.acceptance.lower, judged.acceptance.upper) == approx((7 + low, 7 + high))
    assert (judged.false_accept, judged.false_reject) == approx(integrated(2, low, high, u, share), abs=1e-9)


@pytest.mark.parametrize(
    ("value", "U", "verdict", "upper"),
    [
        (0.4, 0.3, "pass", 0.4),
        (0.4001, 0.3, "fail", 0.4),
        (0, 0.5, "pass", 0),
        (0, 0.51, "fail", None),
        (0.5, 0, "pass", 0.5),
    ],
)
def test_the_root_sum_square_rule(value, U, verdict, upper):
    judged = judge(value, U / 2, U, None, -0.5, 0.5, "rss", 1, 1, 0.9)
    assert (judged.verdict, judged.acceptance and judged.acceptance.upper) == (verdict, upper)
    if not upper or not U:
        assert (judged.false_accept, judged.false_reject) == approx((0, 0.9 if U else 0), abs=1e-12)


def certified(value, cmc):
    specification = judge(value, 0.05, 0.1, None, -0.5, 0.5, "rss", 1, 1, 0.9)
    return symmetric_line(Figure("E", "", "1", 1, "1", value, cmc, specification), 0.1)


def test_a_certificate_follows_the_u_that_it_states():
    judged = certified(0.45, 0.3).conformity
    assert (judged.verdict, judged.acceptance.upper) == ("fail", 0.4)
    assert (judged.false_accept, judged.false_reject) == approx(integrated(0.5, -0.4, 0.4, 0.15, 0.9))
    undecided = certified(0, 0.6).conformity
    assert (undecided.verdict, undecided.acceptance, undecided.false_accept) == ("undecided", None, None)


@pytest.mark.parametrize("value", [0.455, 0.4582, 0.45825, 0.45826, 0.4584, 0.46])
def test_the_printed_figures_bear_the_verdict_out(value):
    line = certified(value, 0.2)  # √0.21 = 0.458258
    accepted = stated_acceptance(line.conformity, line.rounded.value)
    assert (
        (float(line.rounded.value) <= accepted.upper)
        == (line.conformity.verdict == "pass")
        == (value < 0.458258)
    )


def test_one_limit():
    document = budget(
        "y = x", {"x": given(0, 0.1)}, outputs={"y": {"limits": {"upper": 1}}}, coverage={"k": 2}
    )
    accepted = y_of({**document, "decision_rule": {"kind": "binary"}}).conformity.acceptance
    assert (accepted.lower, accepted.upper) == (None, 0.8)
    refusal_of({**document, "decision_rule": {"kind": "rss"}}, "decision_rule.kind", "two limits")
    refusal_of({**document, "decision_rule": {"in_tolerance_probability": 0.9}}, "two limits")
