"""Limits as they are stated: without stray digits, never wider than they are, and true to their verdict."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from uncertainty.calibration.types import CertifiedLine
from uncertainty.figures.conformity import judge_again, meets
from uncertainty.figures.rounding import round_to_place
from uncertainty.messages import Message, numeral, say
from uncertainty.results.budget import Acceptance, Conformity, CriterionValue
from uncertainty.stated import digits

Judged = TypeVar("Judged", Conformity, CriterionValue)

_LEAST_DIGITS = 3
"""Significant digits of a tolerance that are always kept, so that ±0.125 stays as it was typed."""
_MOST_PLACES_ADDED = 6


def stated_limits(line: CertifiedLine) -> Conformity | None:
    """Return the line's conformity with its limits rounded inwards to the last place of its value.

    They keep more places where the printed value and U would otherwise get another verdict.
    """
    judged = line.conformity
    if judged is None:
        return None
    value, U = float(line.rounded.value), float(line.rounded.expanded_uncertainty)

    def keeps_verdict(short: Conformity) -> bool:
        # Without the share of items in tolerance, no risks are worked out.
        again = judge_again(short.model_copy(update={"in_tolerance_probability": None}), value, U, U, None)
        return again.verdict == judged.verdict

    # One limit alone is no share of a reading, so its digits are those that someone gave it.
    ends = [end for end in (judged.lower, judged.upper) if end is not None]
    if len(ends) == 1 and digits.is_typed(ends[0]):
        return judged
    return _shortened(judged, digits.decimals(line.rounded.value), keeps_verdict)


def criterion_limits(judged: CriterionValue, places: int, readings: Sequence[float] = ()) -> CriterionValue:
    """Return a criterion's figure with its limits rounded inwards to `places`.

    They keep more places where the figure or one of these readings would otherwise change sides.
    """

    def keeps_sides(short: CriterionValue) -> bool:
        return all(
            meets(each, short.lower, short.upper) == meets(each, judged.lower, judged.upper)
            for each in (judged.value, *readings)
        )

    return _shortened(judged, places, keeps_sides) if judged.verdict else judged


def _shortened(judged: Judged, places: int, is_true: Callable[[Judged], bool]) -> Judged:
    lower, upper = judged.lower, judged.upper
    tolerance = abs(lower or upper or 0.0) if lower is None or upper is None else (upper - lower) / 2
    if not 0 < tolerance < math.inf:
        return judged
    least = max(places, _LEAST_DIGITS - 1 - math.floor(math.log10(tolerance)))
    for kept in range(least, least + _MOST_PLACES_ADDED):
        ends = _inwards(lower, upper, kept)
        if (ends.lower, ends.upper) == (lower, upper):
            break
        short = judged.model_copy(update=dict(ends))
        if is_true(short):
            return short
    return judged


def _inwards(lower: float | None, upper: float | None, places: int) -> Acceptance:
    return Acceptance(
        lower=None if lower is None else float(round_to_place(lower, -places, "ceiling")),
        upper=None if upper is None else float(round_to_place(upper, -places, "floor")),
    )


def stated_acceptance(judged: Conformity | None, rounded_value: str) -> Acceptance | None:
    """Return the acceptance limits, where there is a guard band.

    They are rounded inwards, a place beyond the value, so they bear its verdict out.
    """
    if judged is None or judged.acceptance is None or judged.rule == "simple":
        return None
    exact = judged.acceptance
    ends = _inwards(exact.lower, exact.upper, digits.decimals(rounded_value) + 1)
    if ends.lower is not None and ends.upper is not None and ends.lower > ends.upper:
        return exact
    return ends


def acceptance_of(line: CertifiedLine) -> Acceptance | None:
    """Return a line's acceptance limits. Where its limits lose digits, these have no more than they."""
    accepted, limits = stated_acceptance(line.conformity, line.rounded.value), stated_limits(line)
    if accepted is None or limits is None or limits == line.conformity:
        return accepted
    ends = [digits.trimmed(end) for end in (limits.lower, limits.upper) if end is not None]
    short = _inwards(accepted.lower, accepted.upper, max(map(digits.decimals, [line.rounded.value, *ends])))
    is_empty = short.lower is not None and short.upper is not None and short.lower > short.upper
    return accepted if is_empty else short


def digits_within(value: float, limits: Sequence[CriterionValue], places: int) -> str:
    """Return a value to `places`, or to as many more as show on which side of each of these limits it lies."""
    ranges = []
    for each in limits:
        low = -math.inf if each.lower is None else each.lower
        high = math.inf if each.upper is None else each.upper
        if meets(value, each.lower, each.upper):
            # One part in 10⁹ beyond a limit counts as on it, and is printed so.
            value = min(max(value, low), high)
        ranges.append((low, high))
    return digits.compact(digits.deciding(value, ranges, places))


def limits_of(judged: Conformity | Acceptance | CriterionValue) -> Message:
    """Return limits as they are printed: ±0.5, ≤ 2, or 1 to 3."""
    lower, upper = judged.lower, judged.upper
    if lower is None or upper is None:
        return numeral(f"≤ {digits.stated(upper or 0)}" if lower is None else f"≥ {digits.stated(lower)}")
    if lower == -upper:
        return numeral(f"±{digits.stated(upper)}")
    return say("{low} to {high}", low=numeral(digits.stated(lower)), high=numeral(digits.stated(upper)))
