"""Statements of conformity by the decision rules of ILAC G8, and how often a rule errs (JCGM 106, 9.5)."""

import math
from decimal import Context, Decimal

from uncertainty.figures.rounding import shortest_decimal
from uncertainty.results.budget import Acceptance, Conformity, Rule, Verdict

_BEST_FIRST: tuple[Verdict, ...] = ("pass", "conditional pass", "conditional fail", "fail")
_EXACT = Context(prec=700)
# A guard band comes from a square root, so its last digits are noise.
_BAND = Context(prec=13)
_TINY = 1e-30
_ON_THE_LIMIT = 1e-9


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
    in_tolerance: float | None = None,
    arms: tuple[float, float] | None = None,
) -> Conformity:
    """Return the verdict on a value by a decision rule of ILAC G8, with its probability and its risks.

    `guard_band` is a multiple of U, and `dof` is None where it is infinite. `arms` are those of an interval
    that is stated in place of ± U. Each guards the limit that it faces.
    """
    if rule == "rss":
        guard_band, arms = _rss_band(lower, upper, U), None
    elif rule == "simple":
        guard_band = 0.0
    bands = [guard_band * arm for arm in arms or (U, U)]
    acceptance = _acceptance(lower, upper, *bands)
    false_accept = false_reject = None
    if in_tolerance and lower is not None and upper is not None and lower < upper:
        half = float(_difference(upper, lower)) / 2
        zone = (bands[0] / half - 1, 1 - bands[1] / half) if acceptance else None
        false_accept, false_reject = global_risks(zone, u / half, in_tolerance)
    return Conformity(
        verdict=verdict_for(value, lower, upper, rule, *bands),
        probability=_probability_within(value, u, math.inf if dof is None else dof, lower, upper),
        lower=lower,
        upper=upper,
        rule=rule,
        guard_band=guard_band,
        tur=uncertainty_ratio(lower, upper, U),
        least_tur=least_tur,
        acceptance=acceptance,
        in_tolerance_probability=in_tolerance,
        false_accept=false_accept,
        false_reject=false_reject,
    )


def meets(value: float, lower: float | None, upper: float | None) -> bool:
    """Return whether a value lies within its limits, to one part in 10⁹ of each.

    A limit of 0 has no size of its own, so it takes the other's.
    """
    if lower is not None and value < lower - _ON_THE_LIMIT * abs(lower or upper or 0.0):
        return False
    return upper is None or value <= upper + _ON_THE_LIMIT * abs(upper or lower or 0.0)


def judge_again(
    judged: Conformity,
    value: float,
    u: float,
    U: float,
    dof: float | None,
    arms: tuple[float, float] | None = None,
) -> Conformity:
    """Judge by the same limits and rule, with the uncertainty that a certificate states."""
    rule = (judged.rule, judged.guard_band, judged.least_tur, judged.in_tolerance_probability)
    return as_certified(judge(value, u, U, dof, judged.lower, judged.upper, *rule, arms), value)


def _rss_band(lower: float | None, upper: float | None, U: float) -> float:
    """T − √(T² − U²), as a multiple of U. Beyond U = T, a band of U accepts nothing."""
    half = 0.0 if lower is None or upper is None else float(_difference(upper, lower)) / 2
    return U / (half + math.sqrt(half - U) * math.sqrt(half + U)) if half > U else 1.0


def _acceptance(
    lower: float | None, upper: float | None, at_lower: float, at_upper: float
) -> Acceptance | None:
    """The limits moved inwards by their guard bands. None where the bands overlap."""
    low = None if lower is None else _moved(lower, at_lower)
    high = None if upper is None else _moved(upper, -at_upper)
    if low is not None and high is not None and low > high:
        return None
    return Acceptance(lower=low, upper=high)


def _moved(limit: float, band: float) -> float:
    return float(_EXACT.add(shortest_decimal(limit), _BAND.plus(shortest_decimal(band))))


def uncertainty_ratio(lower: float | None, upper: float | None, U: float) -> float | None:
    """The tolerance's half-width over U. None with one limit, and where U is as good as zero."""
    if lower is None or upper is None or not U:
        return None
    ratio = float(_BAND.divide(_difference(upper, lower), 2 * shortest_decimal(U)))
    return ratio if math.isfinite(ratio) else None


def as_certified(conformity: Conformity, value: float) -> Conformity:
    """Where U is too large for the tolerance, a value within the limits neither passes nor fails."""
    if conformity.tur is None or conformity.tur >= conformity.least_tur:
        return conformity
    is_outside = verdict_for(value, conformity.lower, conformity.upper, "simple", 0, 0) == "fail"
    # No value could pass, so there is nothing to accept by and no risk to state.
    unstated = dict.fromkeys(["acceptance", "false_accept", "false_reject"])
    return conformity.model_copy(
        update={**unstated, "verdict": conformity.verdict if is_outside else "undecided"}
    )


def verdict_for(
    value: float,
    lower: float | None,
    upper: float | None,
    rule: Rule,
    band_at_lower: float,
    band_at_upper: float,
) -> Verdict:
    """Return the worse of the verdicts at the two limits (ILAC G8).

    The bands are in the value's unit. A value on a boundary, in decimal, takes the better verdict.
    """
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
    from uncertainty.figures.coverage import probability_below  # SciPy is slow to import.

    low = -math.inf if lower is None else lower
    high = math.inf if upper is None else upper
    if u == 0:
        return float(low <= value <= high)
    below_high, below_low = probability_below([(high - value) / u, (low - value) / u], dof)
    return float(below_high - below_low)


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
