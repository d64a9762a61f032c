"""A lab's accredited scope: whether a result lies in it, and the least U that it may then state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from uncertainty.calibration.types import ScopeLineData
from uncertainty.text.case import fold_case
from uncertainty.units.measures import denoised, rescale, rescale_step, same_kind, same_step, within

# A Turkish lab enters its scope in Turkish, and the built-in procedures name their quantities in English.
# This is not in a catalogue, because mending a translation must not change a result.
_ENGLISH_NAMES = {
    "kuvvet": "force",
    "frekans": "frequency",
    "kütle": "mass",
    "basinç": "pressure",
    "uzunluk": "length",
    "direnç": "resistance",
    "sicaklik": "temperature",
    "hava hizi": "air speed",
    "dc gerilim": "dc voltage",
    "dc akim": "dc current",
    "kumpaslar": "calipers",
    "termometreler": "thermometers",
    "teraziler": "balances",
    "ekstansometreler": "extensometers",
    "dönüştürücüler": "transducers",
    "ölçerler": "meters",
}


@dataclass(frozen=True)
class ScopePoint:
    """Where a result lies in its quantity's range, and how an uncertainty there reaches the result."""

    level: float | None
    level_unit: str
    unit: str
    """Of the result."""
    sensitivity: float | None = None
    """Of the result to the level, for a result of another kind, like a thermocouple's emf."""
    is_magnitude: bool = False
    """The level's sign means nothing, as in compression."""
    direction: str = ""


def cmc_at(place: ScopePoint, scope: Sequence[ScopeLineData]) -> float | None:
    """The CMC in the result's unit, or None outside the procedure's lines. Where lines meet, the larger holds."""
    found = [_cmc(place, line) for line in scope]
    return max((denoised(cmc) for cmc in found if cmc is not None), default=None)


def field_key(quantity: str) -> str:
    """The quantity without its kind of instrument, in English where it is known."""
    return english_name(quantity.partition(":")[0])


def english_name(quantity: str) -> str:
    """Return a quantity's name in lower case, and in English where it is a known Turkish one."""
    name = " ".join(fold_case(quantity).split())
    return _ENGLISH_NAMES.get(name, name)


def _cmc(place: ScopePoint, line: ScopeLineData) -> float | None:
    if line.direction not in ("", place.direction):
        return None
    if place.level is None or not same_kind(place.level_unit, line.unit):
        return None
    level = rescale(place.level, place.level_unit, line.unit)
    levels = (level, -level) if place.is_magnitude else (level,)
    if not any(within(candidate, line.range_low, line.range_high) for candidate in levels):
        return None
    return in_result_unit(cmc_of(line, level), line.unit, place)


def cmc_of(line: ScopeLineData, level: float) -> float:
    """Return a line's CMC at a level. Both are in the line's unit."""
    parts = (line.absolute, line.percent / 100 * abs(level))
    if line.combine == "quadrature":
        return math.hypot(*parts)
    return sum(parts) if line.combine == "sum" else max(parts)


def in_result_unit(amount: float, unit: str, place: ScopePoint) -> float | None:
    """What an uncertainty of the measured quantity comes to in the result, where that can be told."""
    if same_step(unit, place.unit):
        return rescale_step(amount, unit, place.unit)
    if place.level is None or not same_kind(place.level_unit, unit):
        return None
    if same_kind(place.unit, "") and (level := rescale(place.level, place.level_unit, unit)):
        return rescale(amount / abs(level), "", place.unit)
    if place.sensitivity:
        return abs(place.sensitivity) * rescale(amount, unit, place.level_unit, difference=True)
    return None
