"""Units in the notation of D-SI. One that D-SI lacks, such as lbf or °F, is converted to SI.

One that cannot be converted, such as dBm or HRC, is marked as a non-SI unit.
"""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Context, Decimal
from typing import Any

from uncertainty.errors import DocumentError
from uncertainty.units import convert, has_scale, is_temperature_point, is_unlisted, parse_unit

NON_SI = "|"

# By Pint's names.
_PREFIXES = "atto femto pico nano micro milli centi deci deca hecto kilo mega giga tera peta exa"
_SAME_NAME = (
    "ampere bar becquerel candela coulomb farad gram gray henry hertz joule katal kelvin lumen lux mole "
    "newton ohm pascal radian second siemens sievert steradian tesla volt watt weber"
)
_PREFIXED = {name: name for name in _SAME_NAME.split()} | {"meter": "metre", "liter": "litre"}
_NAMES = {
    **{
        prefix + name: f"\\{prefix}\\{dsi}" for prefix in _PREFIXES.split() for name, dsi in _PREFIXED.items()
    },
    **{name: f"\\{dsi}" for name, dsi in _PREFIXED.items()},
    **{
        name: f"\\{name}" for name in ("arcminute", "arcsecond", "day", "decibel", "degree", "hour", "minute")
    },
    "kilogram": r"\kilogram",
    "metric_ton": r"\tonne",
    "micron": r"\micro\metre",
    "degree_Celsius": r"\degreecelsius",
    "delta_degree_Celsius": r"\kelvin",
}
_WITHOUT_POWERS = {"percent": r"\percent", "ppm": r"\ppm"}
_PREFERRED = ("newton", "pascal", "joule", "watt", "tesla", "weber")
_CONVERTED = Context(prec=15)


@dataclass(frozen=True)
class DsiUnit:
    """A figure in the user's unit is `scale` × figure + `offset` in the unit `name`."""

    name: str
    scale: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)

    @property
    def converts(self) -> bool:
        return self.scale != 1 or self.offset != 0

    def value(self, figure: str) -> str:
        """The very same digits, unless the unit has to be converted."""
        if not self.converts:
            return figure
        return f"{_CONVERTED.fma(Decimal(figure), self.scale, self.offset).normalize():f}"

    def difference(self, figure: str) -> str:
        return DsiUnit(self.name, self.scale).value(figure)


def dsi_unit(unit: str) -> DsiUnit:
    """Return a unit in the D-SI's notation, or marked as non-SI where that has none for it."""
    try:
        # A stored record may have a symbol that Pint reads otherwise than the lab meant it.
        return non_si_unit(unit) if has_scale(unit) or is_unlisted(unit) else _converted(unit)
    except (DocumentError, KeyError):  # A mere label, or a unit such as the bit.
        return non_si_unit(unit)


def non_si_unit(unit: str) -> DsiUnit:
    """Return a unit as the lab wrote it, with the D-SI's mark for units outside the SI."""
    return DsiUnit(NON_SI + (unit.strip() or "1"))


def _converted(unit: str) -> DsiUnit:
    factors = _factors(parse_unit(unit))
    if is_temperature_point(unit) and "degree_Celsius" not in factors:
        return DsiUnit(r"\kelvin", Decimal(5) / 9, Decimal(repr(convert(0.0, unit, "K"))))
    scale, powers = 1.0, defaultdict[str, float](float)
    for name, power in factors.items():
        if name in _WITHOUT_POWERS and power == 1:
            powers[_WITHOUT_POWERS[name]] += 1
            continue
        size, known = (1.0, {name: 1.0}) if name in _NAMES else _in_si(name)
        scale *= size**power
        for part, exponent in known.items():
            powers[_NAMES[part]] += exponent * power
    terms = (name if power == 1 else f"{name}\\tothe{{{power:g}}}" for name, power in powers.items() if power)
    return DsiUnit("".join(terms) or r"\one", Decimal(f"{scale:.15g}"))


def _factors(unit: Any) -> dict[str, float]:
    return dict((1 * unit).unit_items())


def _in_si(name: str) -> tuple[float, dict[str, float]]:
    one: Any = 1.0 * parse_unit(name)
    named = next((preferred for preferred in _PREFERRED if one.check(preferred)), None)
    converted = one.to(named) if named else one.to_base_units()
    factors = {part: power for part, power in converted.unit_items() if part != "count"}
    return float(converted.magnitude), factors
