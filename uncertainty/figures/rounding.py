"""Decimal rounding from a number's shortest decimal form (JCGM 100, 7.2.6)."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from typing import Literal

from uncertainty.results.base import Rounded

Mode = Literal["nearest", "up", "floor", "ceiling"]

_ROUNDINGS = {"nearest": ROUND_HALF_UP, "up": ROUND_UP, "floor": ROUND_FLOOR, "ceiling": ROUND_CEILING}
# Wide enough for the largest float at the place of the smallest.
_CONTEXT = Context(prec=700)
_LEAST_KEPT = Decimal("0.95")


def shortest_decimal(x: float) -> Decimal:
    """Return the shortest decimal that reads back as this float: 0.1, and not its binary value."""
    return Decimal(repr(float(x)))


def round_significant(x: float, digits: int, mode: Mode = "nearest") -> Decimal:
    """Keeps `digits` digits also when rounding carries: 0.0998 gives 0.10."""
    if x == 0:
        return Decimal(0)
    number = _decimal(x, mode)
    rounded = _quantize(number, number.adjusted() - digits + 1, mode)
    return _quantize(rounded, rounded.adjusted() - digits + 1, mode)


def round_to_place(x: float, exponent: int, mode: Mode = "nearest") -> str:
    """Round to a multiple of 10^exponent, and write it without an exponent."""
    return _plain(_quantize(_decimal(x, mode), exponent, mode))


def round_result(value: float, U: float, *, digits: int = 2, mode: Mode = "nearest") -> Rounded:
    """U to `digits` significant digits by `mode`; the value to the nearest at the same place.

    U is rounded up where the nearest would be over 5 % smaller (EA-4/02).
    """
    if U == 0:
        return Rounded(value=_plain(shortest_decimal(value).normalize(_CONTEXT)), expanded_uncertainty="0")
    expanded = round_significant(U, digits, mode)
    if mode == "nearest" and expanded < _CONTEXT.multiply(_LEAST_KEPT, shortest_decimal(U)):
        expanded = round_significant(U, digits, "up")
    place = expanded.adjusted() - digits + 1
    return Rounded(value=round_to_place(value, place), expanded_uncertainty=_plain(expanded))


def statement(symbol: str, rounded: Rounded, unit: str) -> str:
    """Return a result written out, such as `m = (100.02 ± 0.35) g` (JCGM 100, 7.2)."""
    figures = f"{rounded.value} ± {rounded.expanded_uncertainty}"
    return f"{symbol} = ({figures}) {unit}".rstrip()


def _decimal(x: float, mode: Mode) -> Decimal:
    # 3 × 0.1 is 0.30000000000000004 in binary, which must not round up to 0.31.
    return shortest_decimal(x) if mode == "nearest" else Decimal(f"{x:.15g}")


def _quantize(number: Decimal, exponent: int, mode: Mode) -> Decimal:
    return number.quantize(Decimal((0, (1,), exponent)), _ROUNDINGS[mode], _CONTEXT)


def _plain(number: Decimal) -> str:
    return f"{number if number else number.copy_abs():f}"
