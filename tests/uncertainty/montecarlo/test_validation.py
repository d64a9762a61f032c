"""JCGM 101, 8.2: the GUM result is validated only where both ends of its interval are within δ."""

import pytest
from scipy import stats

from tests.uncertainty.budgets import budget, given, y_of

Z = stats.norm.ppf(0.975)
DELTA = 0.05
"""Half of the last place of u = 1.0."""


def validation_of(low, high):
    """For a model whose interval's ends lie that far outside the GUM's, 0 ± Z.

    With x standard normal, y = x + a x² + b x³ has slope 1 at 0. It rises wherever x is likely to be,
    so its interval runs from y(−Z) to y(Z).
    """
    inputs = {"x": given(0, 1), "a": given((high - low) / (2 * Z**2)), "b": given((high + low) / (2 * Z**3))}
    settings = {"trials": 2**17, "seed": 1, "sampler": "sobol"}
    document = budget(
        "y = x + a * x^2 + b * x^3", inputs, coverage={"probability": 0.95}, monte_carlo=settings
    )
    return y_of(document).validation


@pytest.mark.parametrize(
    ("low", "high", "validated"),
    [
        (0.04, 0.04, True),
        (0.06, 0, False),
        (0, 0.06, False),
        (-0.06, 0, False),
        (0, -0.06, False),
        (0.06, -0.06, False),
    ],
)
def test_each_end_must_be_within_the_tolerance(low, high, validated):
    validation = validation_of(low, high)
    assert validation.tolerance == pytest.approx(DELTA)
    assert (validation.d_low, validation.d_high) == pytest.approx((abs(low), abs(high)), abs=0.002)
    assert validation.validated is validated
