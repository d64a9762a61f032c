"""How often a decision rule errs over a population of items (JCGM 106, 9.5)."""

import math

_TINY = 1e-30


def global_risks(accepted: tuple[float, float] | None, u: float, in_tolerance: float) -> tuple[float, float]:
    """False acceptance and false rejection, where the items and the measurement's error are normal.

    Lengths are in the tolerance's half-widths, from its middle, on which the items are centred.
    """
    from scipy.special import erfinv, ndtr, owens_t  # SciPy is slow to import.

    if accepted is None:
        return 0.0, in_tolerance
    sigma, u = 1 / (math.sqrt(2) * max(float(erfinv(in_tolerance)), _TINY)), max(u, _TINY)
    spread = math.hypot(sigma, u)

    def joint(x: float, y: float) -> float:
        """P(item ≤ x and reading ≤ y) by Owen (1956), less the terms that cancel over a rectangle."""
        of_item = owens_t(x / sigma, (y - x) * sigma / (x * u))
        of_reading = owens_t(y / spread, ((x - y) * sigma / u + x * u / sigma) / y)
        return -float(of_item + of_reading) - (x * y < 0) / 2

    low, high = (end or _TINY for end in accepted)
    rightly = joint(1, high) - joint(1, low) - joint(-1, high) + joint(-1, low)
    passed = float(ndtr(high / spread) - ndtr(low / spread))
    return max(passed - rightly, 0.0), max(in_tolerance - rightly, 0.0)
