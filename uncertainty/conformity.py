"""Statements of conformity by the decision rules of ILAC G8."""

import math
from decimal import Context, Decimal
from typing import Literal

from uncertainty.results.budget import Conformity, Verdict
from uncertainty.rounding import shortest_decimal

Rule = Literal["simple", "binary", "non_binary"]

_BEST_FIRST: tuple[Verdict, ...] = ("pass", "conditional pass", "conditional fail", "fail")
_EXACT = Context(prec=700)
# A guard band comes from a square root, so its last digits are noise.
_BAND = Context(prec=13)


def judge(
    value: float,
    u: float,
    U: float,
    dof: float | None,
    lower: float | None,
    upper: float | None,
    rule: Rule,
    guard_band: float,
    least_tur: float = 1.0,
) -> Conformity:
    """`guard_band` is a multiple of U, and `dof` is None where it is infinite."""
    guard_band = 0.0 if rule == "simple" else guard_band
    return Conformity(
        verdict=verdict_for(value, lower, upper, rule, guard_band * U, guard_band * U),
        probability=_probability_within(value, u, math.inf if dof is None else dof, lower, upper),
        lower=lower,
        upper=upper,
        rule=rule,
        guard_band=guard_band,
        tur=uncertainty_ratio(lower, upper, U),
        least_tur=least_tur,
    )


def uncertainty_ratio(lower: float | None, upper: float | None, U: float) -> float | None:
    """The tolerance's half-width over U."""
    if lower is None or upper is None or not U:
        return None
    return float(_BAND.divide(_difference(upper, lower), 2 * shortest_decimal(U)))


def as_certified(conformity: Conformity, value: float) -> Conformity:
    """Where U is too large for the tolerance, a value within the limits neither passes nor fails."""
    tur, lower, upper = conformity.tur, conformity.lower, conformity.upper
    if (
        tur is None
        or tur >= conformity.least_tur
        or verdict_for(value, lower, upper, "simple", 0, 0) == "fail"
    ):
        return conformity
    return conformity.model_copy(update={"verdict": "undecided"})


def verdict_for(
    value: float,
    lower: float | None,
    upper: float | None,
    rule: Rule,
    band_at_lower: float,
    band_at_upper: float,
) -> Verdict:
    """The bands are in the value's unit. A value on a boundary, in decimal, takes the better verdict."""
    verdicts: list[Verdict] = ["pass"]
    if lower is not None:
        verdicts.append(_verdict(_difference(value, lower), band_at_lower, rule))
    if upper is not None:
        verdicts.append(_verdict(_difference(upper, value), band_at_upper, rule))
    return max(verdicts, key=_BEST_FIRST.index)


def _difference(a: float, b: float) -> Decimal:
    return _EXACT.subtract(shortest_decimal(a), shortest_decimal(b))


def _verdict(margin: Decimal, band: float, rule: Rule) -> Verdict:
    width = _BAND.plus(shortest_decimal(0.0 if rule == "simple" else band))
    if margin >= width:
        return "pass"
    if rule != "non_binary" or margin < width.copy_negate():
        return "fail"
    return "conditional pass" if margin >= 0 else "conditional fail"


def _probability_within(
    value: float, u: float, dof: float, lower: float | None, upper: float | None
) -> float:
    from uncertainty.coverage import probability_below  # SciPy is slow to import.

    low = -math.inf if lower is None else lower
    high = math.inf if upper is None else upper
    if u == 0:
        return float(low <= value <= high)
    below_high, below_low = probability_below([(high - value) / u, (low - value) / u], dof)
    return float(below_high - below_low)
