"""The factor that turns the range of a series into the half-width of its mean."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import erfc, ndtr


@lru_cache(maxsize=256)
def range_factor(n: int, probability: float) -> float:
    """τ, for which P(|mean − μ| ≤ τ × range) is `probability` in n normal readings (Lord, 1947).

    Mean and range are independent, so P is the normal probability averaged over the range's density.
    """
    # Even steps in ln(range) resolve both the tiny ranges of n = 2 and the narrow peak of a large n.
    ranges = np.exp(np.arange(-35, 3, 0.02))
    lowest = np.arange(-9, 9, 0.04)[:, np.newaxis]
    highest = lowest + ranges
    between = np.clip(ndtr(highest) - ndtr(lowest), 0, 1)
    weights = ranges * (np.exp(-(lowest**2 + highest**2) / 2) * between ** (n - 2)).sum(axis=0)
    weights /= weights.sum()

    low, high = -45.0, 45.0
    for _ in range(60):
        middle = (low + high) / 2
        if weights @ erfc(math.exp(middle) * math.sqrt(n / 2) * ranges) > 1 - probability:
            low = middle
        else:
            high = middle
    return math.exp(high)
