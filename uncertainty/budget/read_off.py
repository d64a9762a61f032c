"""Values read off a fitted curve, in either direction (JCGM 100, H.3.4; ISO/TS 28037, 11)."""

import math
from decimal import Decimal

import numpy as np

from uncertainty.budget.document import refusal
from uncertainty.budget.least_squares import Polynomial
from uncertainty.budget.schema import ReadOff
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.messages import say
from uncertainty.model.functions import Numbers
from uncertainty.results.budget import CurveValue
from uncertainty.work_limit import spend

_NOISE = 1e-9
_POLISHING_STEPS = 4


def read_off(
    curve: Polynomial, wanted: ReadOff, s: Decimal, ends: tuple[Decimal, Decimal], field: str
) -> CurveValue:
    """`s` is the residuals' standard deviation, and `ends` are those of the points' x."""
    spend(20 * len(curve.coefficients) ** 2)
    u, scatter = shortest_decimal(wanted.u), s**2 / wanted.n if wanted.n else 0
    if wanted.x is not None:
        x = shortest_decimal(wanted.x)
        y, variance = curve.value(x), curve.variance(x) + scatter + (curve.slope(x) * u) ** 2
        own = curve.variance(x)
    else:
        y = shortest_decimal(wanted.y or 0.0)
        x = _place_of(y, curve, ends, f"{field}.y")
        variance = (curve.variance(x) + scatter + u**2) / curve.slope(x) ** 2
        own = curve.variance(x) / curve.slope(x) ** 2
    figures = {"x": float(x), "y": float(y), "standard_uncertainty": float(variance.sqrt())}
    if not all(map(math.isfinite, figures.values())):
        raise refusal(field, say("Its numbers are too large to compute with. Check them."))
    slack = Decimal(_NOISE) * (ends[1] - ends[0])
    is_outside = not ends[0] - slack <= x <= ends[1] + slack
    return CurveValue(
        **figures,
        found="x" if wanted.x is None else "y",
        extrapolated=is_outside,
        from_curve=float(own.sqrt()),
    )


def _place_of(y: Decimal, curve: Polynomial, ends: tuple[Decimal, Decimal], field: str) -> Decimal:
    middle, half = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2 or abs(ends[0])
    # On a scale where the points run from −1 to 1, floats are enough to tell the roots apart.
    terms, raised = list(enumerate(curve.coefficients)), curve.powers(middle)
    scaled = [
        step * sum(math.comb(j, k) * a * raised[j - k] for j, a in terms[k:])
        for k, step in enumerate(curve.powers(half))
    ]
    size = max(map(abs, scaled[1:]))
    is_flat = size <= abs(scaled[0]) * Decimal("1e-25")
    shape = np.array([float(a / size) for a in (scaled[0] - y, *scaled[1:])])
    roots = [] if is_flat or not abs(shape).max() < 1e200 else sorted(_real_roots(shape), key=abs)
    if sum(abs(root) <= 1 + _NOISE for root in roots) > 1:
        fault = say(
            "The curve reaches {y} more than once within its points' range. Read it off at an x, or fit a "
            "range in which it does not turn.",
            y=float(y),
        )
        raise refusal(field, fault)
    if roots and abs(roots[0]) > 1 + _NOISE:
        # Beyond the points, only the branch that runs through them all says anything.
        turns = _real_roots(np.polynomial.polynomial.polyder(shape))
        roots = [root for root in roots if not any(min(root, -1) <= turn <= max(root, 1) for turn in turns)]
    if not roots:
        fault = say("The curve is flat, or turns before it reaches {y}. Check the value.", y=float(y))
        raise refusal(field, fault)
    x = middle + half * Decimal(roots[0])
    for _ in range(_POLISHING_STEPS):
        x -= (curve.value(x) - y) / curve.slope(x)
    return x


def _real_roots(coefficients: Numbers) -> list[float]:
    """A root where the curve only touches counts twice."""
    kept = np.polynomial.polynomial.polytrim(coefficients, 1e-13)
    return [float(root.real) for root in np.roots(kept[::-1]) if abs(root.imag) < 1e-6]
