"""Units as a lab's records have them. A budget that does not check units may use any label."""

import math

from uncertainty import units
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import shortest_decimal

# Far above the noise of binary arithmetic, and far below what any indicator shows.
NOISE = 1e-9


def same_kind(first: str, second: str) -> bool:
    """Tell whether values convert between two units or labels."""
    try:
        return first == second or units.compatible(first, second)
    except DocumentError:
        return False


def has_offset(unit: str) -> bool:
    """Tell whether a unit or label is °C or °F."""
    return same_kind(unit, "K") and units.is_temperature_point(unit)


def rescale(value: units.Values, source: str, target: str, *, difference: bool = False) -> units.Values:
    """Convert a value as `units.convert` does, but leave it as it is between equal units or labels."""
    return value if source == target else units.convert(value, source, target, difference=difference)


def same_step(first: str, second: str) -> bool:
    """Whether their differences are of one kind, as those of dBm and dB are."""
    return same_kind(first, second) or same_kind(units.difference_unit(first), units.difference_unit(second))


def rescale_step(value: float, source: str, target: str) -> float:
    """Convert a difference, such as an uncertainty, also between a level and its step: dBm and dB."""
    if not same_kind(source, target):
        source, target = units.difference_unit(source), units.difference_unit(target)
    return rescale(value, source, target, difference=True)


def denoised(value: float) -> float:
    """Without the last digits of binary arithmetic: 0.1 + 0.2 gives 0.3."""
    return float(f"{value:.15g}")


def at_most(figure: float, limit: float) -> bool:
    """Tell whether a figure meets an upper limit, allowing for binary noise.

    A figure on its limit meets it, though 100 × (2.02 − 2)/2 is 1.0000000000000009 in binary.
    """
    return figure <= limit + abs(limit) * NOISE


def within(value: float, low: float | None, high: float | None, *, slack: float = 1e-12) -> bool:
    """Tell whether a value lies in a range. `slack` is a fraction of each end, and None is an open end."""
    lowest = -math.inf if low is None else low - slack * abs(low)
    highest = math.inf if high is None else high + slack * abs(high)
    return lowest <= value <= highest


def difference(first: float, second: float) -> float:
    """Subtract in decimal, so that an error on its limit is not beyond it: 100.0006 − 99.9999 is 0.0007."""
    return float(shortest_decimal(first) - shortest_decimal(second))
