"""The digits with which a number is stated, written as XML and JSON would: `-0.50` or `1.2e-12`."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from uncertainty.figures.rounding import round_significant, round_to_place

Style = Callable[[float], str]

_PLAIN_POWERS = range(-4, 9)
_PLAIN_PLACES = range(-8, 7)
_MOST_DIGITS = 15
_MOST_DIGITS_READ = 12
"""A number with more comes from arithmetic, such as the conversion of a unit."""


def fixed(value: float, places: int = 3) -> str:
    """Return a value to this many decimal places."""
    return round_to_place(value, -places)


def significant(value: float, digits: int = 3) -> str:
    """Return a value to this many significant digits."""
    return _decimal(round_significant(value, digits)) if value else "0"


def trimmed(value: float, digits: int = 14) -> str:
    """Without trailing zeros, for what someone stated. Fourteen digits hide the noise of arithmetic."""
    return _decimal(round_significant(value, digits).normalize()) if value else "0"


def exact(value: float) -> str:
    """Every digit that was entered."""
    return _decimal(Decimal(repr(value)).normalize()) if value else "0"


def beside(value: float, uncertainty: float, digits: int = 2) -> str:
    """A value, to the place of its uncertainty's last significant digit."""
    if not uncertainty:
        return trimmed(value, _MOST_DIGITS - 3)
    place = round_significant(uncertainty, digits).adjusted() - digits + 1
    place = max(place, Decimal(value).adjusted() - _MOST_DIGITS + 1) if value else place
    rounded = round_to_place(value, place)
    # The place decides the notation, so that a column does not switch to powers of ten halfway.
    if place in _PLAIN_PLACES:
        return rounded
    return _decimal(Decimal(rounded).quantize(Decimal(1).scaleb(place)))


def decimals(number: str) -> int:
    """Return how many decimal places a number's digits have."""
    return max(0, -int(Decimal(number).as_tuple().exponent))


def is_typed(value: float) -> bool:
    """Tell whether a number is short enough for someone to have read or typed it."""
    return trimmed(value, _MOST_DIGITS_READ) == trimmed(value, _MOST_DIGITS)


def places_read(readings: Iterable[float], resolution: float = 0.0) -> int:
    """Return the decimal places to which an instrument was read.

    A stored reading has lost its trailing zeros, which the resolution gives back. Of readings that were
    converted from another unit, only the resolution tells.
    """
    distinct, of_resolution = set(readings), decimals(trimmed(resolution, 2))
    if not all(map(is_typed, distinct)):
        return of_resolution
    return max([of_resolution, *(decimals(trimmed(each)) for each in distinct)])


def as_read(value: float, places: int) -> str:
    """Return a reading to the places that were read, and a mean that lies between two readings to one more."""
    text = fixed(value, places)
    is_a_reading = abs(float(text) - value) <= 1e-3 * 10.0**-places
    return compact(text if is_a_reading else fixed(value, places + 1))


def deciding(value: float, ranges: Sequence[tuple[float, float]], places: int = 3) -> str:
    """To `places` or more: as many as show whether the value lies within each of these ranges."""

    def within(number: float) -> list[bool]:
        return [_denoised(low) <= _denoised(number) <= _denoised(high) for low, high in ranges]

    while within(float(fixed(value, places))) != within(value):
        places += 1
    return fixed(value, places)


def _denoised(number: float) -> float:
    return float(f"{number:.12g}")


def factor(k: float) -> str:
    """Return a coverage factor to two decimal places."""
    return fixed(k, 2)


def percent(fraction: float) -> str:
    """A coverage probability in %, which rounding never turns into certainty."""
    return trimmed(100 * fraction, 4 if fraction < 0.9999 else 8)


def about(fraction: float) -> str:
    """A coverage probability in %, as one says it: 95, or 99.7."""
    if fraction >= 0.999:
        return percent(fraction)
    return trimmed(100 * fraction, 2 if fraction < 0.99 else 3)


def correlation(r: float) -> str:
    """A fit's r, with places added until it no longer looks perfect."""
    return fixed(r, next((places for places in range(6, 13) if abs(round(r, places)) < 1), 6))


def chance(fraction: float) -> str:
    """A probability in %, with the extremes as bounds, which claim no certainty."""
    if fraction > 0.999:
        return "> 99.9"
    return "< 0.1" if fraction < 0.001 else fixed(100 * fraction, 1)


def plain(value: float) -> str:
    """Without trailing zeros or a power of ten, and without the noise of arithmetic."""
    return f"{Decimal(f'{value + 0.0:.15g}').normalize():f}"


def compact(digits: str) -> str:
    """The same digits, with a power of ten where they would begin with a long row of zeros."""
    number = Decimal(digits)
    return digits if int(number.as_tuple().exponent) >= _PLAIN_PLACES.start else _decimal(number)


def stated(value: float) -> str:
    """Like `trimmed`, but written as a table's results are: 0.00005, and not 5e-5."""
    return compact(plain(float(trimmed(value))))


def _decimal(number: Decimal) -> str:
    power = number.adjusted()
    ends_near_units = power > 0 and int(number.as_tuple().exponent) <= 0
    if power in _PLAIN_POWERS or ends_near_units or not number:
        return f"{number:f}"
    return f"{number.scaleb(-power):f}e{power}"
