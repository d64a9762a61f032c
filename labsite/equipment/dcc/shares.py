"""A relative result: whether it is a share of each value, or of a span."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext

from labsite.common.errors import Refusal
from labsite.equipment.dcc import wording
from labsite.equipment.dcc.tables import Quantity, Result, in_unit
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.units.measures import has_offset


def stated_span(result: Result, unit: str) -> float | None:
    """Return the span of which a relative result is a share, where the table's own columns show it."""
    pair = result.reading_and_true or (result.columns if len(result.columns) == 2 else None)
    if pair is None or _is_share_of(result, pair, unit, None):
        return None
    first, second = (in_unit(each.values, each, unit) for each in pair)
    shares = sum(map(abs, in_unit(result.quantity.values, result.quantity, "")))
    if not shares:
        return None
    estimate = sum(abs(x - t) for x, t in zip(first, second, strict=True)) / shares
    # The quotient has the rounding of the table in it, so the span is the nearest figure that the file names.
    named = [Decimal(text.replace(",", ".")) for text in re.findall(r"\d{1,9}(?:[.,]\d{1,9})?", result.notes)]
    spans = [max(map(abs, second)), max(second) - min(second), max(map(abs, first)), *named]
    near = [span for span in spans if span and abs(span - estimate) <= estimate * Decimal("0.03")]
    span = min(near, key=lambda span: len(span.normalize().as_tuple().digits), default=None)
    return float(span) if span and _is_share_of(result, pair, unit, span) else None


def _is_share_of(result: Result, pair: Sequence[Quantity], unit: str, span: Decimal | None) -> bool:
    """Tell whether the result is the difference of two columns over the span, or else over the value itself."""
    first, second = (in_unit(each.values, each, unit) for each in pair)
    shares = in_unit(result.quantity.values, result.quantity, "")
    rounding = min(_last_digit(first), _last_digit(second))
    margins = in_unit(result.quantity.expanded, result.quantity, "")
    for x, t, share, margin in zip(first, second, shares, margins, strict=True):
        whole = span or abs(t)
        # A result is rounded to a digit of its U. The last term allows for a share of the reading.
        slack = rounding + whole * (max(_last_digit(shares), margin) / 2 + share * share * 2)
        if abs(abs(x - t) - abs(share) * whole) > slack:
            return False
    return True


def _last_digit(numbers: list[Decimal]) -> Decimal:
    exponents = [int(number.normalize().as_tuple().exponent) for number in numbers if number]
    return Decimal(1).scaleb(min([0, *exponents])) if exponents else Decimal(0)


def check_share_of_value(result: Result, meaning: str, unit: str) -> None:
    """Refuse a relative result that cannot be a share of each value."""
    pair = result.reading_and_true
    # The table's notes may speak of another of its columns, so its figures go before them.
    is_span = not _is_share_of(result, pair, unit, None) if pair else wording.says_span(result.notes)
    if is_span or wording.says_span(result.quantity.notes):
        raise Refusal(
            gettext(
                "By the file's words or figures, this result is a share of a span or of full scale, and not of "
                "each value. Enter that span."
            )
        )
    if meaning.startswith(("true", "reading", "value")) or has_offset(unit):
        raise Refusal(
            gettext("This result is a relative one, so it cannot have that meaning. Choose another.")
        )


def of_span(result: Result, span: float, unit: str) -> Result:
    """Return a result that is a share of a span, in the unit of that span."""
    quantity, whole = result.quantity, shortest_decimal(span)
    pair = result.reading_and_true
    if pair and not _is_share_of(result, pair, unit, whole):
        raise Refusal(gettext("The table's readings and reference values contradict that span. Check it."))
    values, expanded = (
        [float(share * whole) for share in in_unit(numbers, quantity, "")]
        for numbers in (quantity.values, quantity.expanded)
    )
    return replace(result, quantity=replace(quantity, unit=unit, values=values, expanded=expanded))
