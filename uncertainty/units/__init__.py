"""Units as people write them. Pint knows the names; the grammar is ours, so no text is evaluated."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_UNIT_LENGTH, MAX_UNIT_POWER
from uncertainty.messages import Message, say
from uncertainty.units import spellings
from uncertainty.units.names import is_listed, likely_readings, name_of, registry
from uncertainty.units.scales import GAUGE, SYMBOL, scale_named
from uncertainty.units.spellings import Doubtful, as_labs_mean
from uncertainty.units.symbols import SYMBOLS

Values = TypeVar("Values", float, "NDArray[Any]")
Dimension = frozenset[tuple[str, Fraction]]
_Factors = list[tuple[str, Fraction]]
DIMENSIONLESS: Dimension = frozenset()
TEMPERATURE: Dimension = frozenset({("[temperature]", Fraction(1))})
LEVEL: Dimension = frozenset({("[level]", Fraction(1))})
_SCALE_ZEROS = {
    "degree_Celsius": Fraction("273.15"),
    "degree_Fahrenheit": Fraction("459.67") * Fraction(5, 9),
}
_SI_BASE = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
    "[level]": "dB",
}
_SI_DERIVED = ("N", "Pa", "J", "W", "V", "Ω", "F", "H")
_TURNS = {"turn", "revolutions_per_minute", "revolutions_per_second"}
# Pint has Nm for a yarn count, and atm(g) for atm × gram.
_MISREAD = re.compile(r"\bNm(?!3\b|[^\W\d])|[^\W\d]\s*\(\s*[agAC]\s*\)")
_REREAD = re.compile(r"\b(?:daNm|uNm|slp?m|mcd|amps|dB SPL)\b|Nm\^2")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"%\s*(?i:r\.?\s?[hf]\.?|hr|bn)|%", " percent"),
        ("‰", " permille"),
        (r"[Δ∆]°\s*([CF])\b", r"delta_deg\1"),
        (r"(?:°\s*|\bdeg\s+)([CFKR])(?: ?(?i:dp|fp|td))?\b", r"deg\1"),
        (r"\b([μm])°$", r"\1deg"),
        ("°", "degree"),
        # After anything else, a typewriter's marks are stray quotation marks.
        (r"′′|(?:^|(?<=/))(?:''|\")", "arcsecond"),
        (r"′|(?:^|(?<=/))'", "arcminute"),
        (r"√(\w+)", r"\1^0.5"),
        ("Ohm", "ohm"),
        ("Torr", "torr"),
        (r"\bpH\b", "1"),  # Pint's is a picohenry.
        (r"\*\*", "^"),
        ("−", "-"),
        (r"(?<=[^\W\d])(?=-\d)", "^"),
    ]
]
_TIMES = re.compile(r"[·⋅×]|(?<!\d)\.|\.(?!\d)")
_TOKEN = re.compile(SYMBOL + r"|\^\s*(?:\(\s*[-+]?[\d.]+(?:\s*/\s*\d+)?\s*\)|[-+]?[\d.]+)|\w+|\S", re.UNICODE)

if TYPE_CHECKING:
    import pint
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Unit:
    """A value v in this unit is `scale` × v + `offset` in coherent SI units."""

    scale: Fraction
    dimension: Dimension
    offset: Fraction = Fraction(0)
    is_difference: bool = False
    counts_turns: bool = False
    has_degrees: bool = False
    """It is made with a difference in °C or °F, as µV/°C is."""
    origin: str = ""
    """The zero of a level or a gauge pressure. Values convert only where it is the same."""


def unit_of(text: str, *, field: str = "") -> Unit:
    """Return the unit that a text names.

    One that is unknown, or has two meanings, is refused under `field`.
    """
    try:
        return _unit(text)
    except Doubtful as doubt:
        raise _in_doubt(text, [doubt.usual, doubt.other], field) from None
    except (ValueError, ArithmeticError):
        if readings := _likely(text):
            raise _in_doubt(text, readings, field) from None
        raise DocumentError(
            say(
                'The unit "{unit}" is not known. Write it like mm, kg/m^3, W/(m^2*K), °C or %.',
                unit=text[:MAX_UNIT_LENGTH],
            ),
            field=field,
            code="unknown_unit",
        ) from None


def check_unit(unit: str, *, field: str = "") -> None:
    """Refuse a unit that is unknown or has two meanings."""
    unit_of(unit, field=field)


def check_symbols(unit: str, *, field: str = "") -> None:
    """Refuse a unit that Pint knows, but with a short symbol that is not listed. Stored records are spared this."""
    if is_unlisted(unit):
        raise _in_doubt(unit, _likely(unit), field)


def check_new_unit(unit: str, *, field: str = "") -> None:
    """Refuse whatever a user may not enter as a unit today."""
    check_unit(unit, field=field)
    check_symbols(unit, field=field)


@lru_cache(maxsize=4096)
def is_unlisted(unit: str) -> bool:
    """Tell whether a unit has a meaning only by Pint's word, which need not be the lab's."""
    if unit in SYMBOLS:  # Pint is slow to load, and a plain unit needs none of it.
        return False
    return _is_known(unit) and bool(spellings.doubtful_grams(_regular(unit)) or _unlisted_symbol(unit))


def _unlisted_symbol(unit: str) -> str:
    """Return the first symbol that is neither listed nor a full name, without the power that m3 has."""
    for token in _TOKEN.findall(_respelt(unit)):
        symbol: str = token[:-1] if token[-1].isdecimal() and not name_of(token) else token
        if symbol.isidentifier() and not (is_listed(symbol) or is_listed(token) or scale_named(token)):
            return symbol
    return ""


def _likely(unit: str) -> list[str]:
    """Return what may be meant by a unit that is refused, each as it can be typed."""
    if len(unit) > MAX_UNIT_LENGTH:
        return []
    text = _regular(unit)
    if readings := spellings.doubtful_grams(text):
        return readings
    symbol = _unlisted_symbol(unit)
    if not symbol:
        return []
    place = re.compile(rf"(?<![^\W\d]){symbol}(?![^\W\d])")
    typed = unicodedata.normalize("NFKC", unit) if not place.search(unit) else unit
    others = [place.sub(reading, typed.strip()) for reading in likely_readings(symbol)]
    return [other for other in others if _is_known(other)]


def _is_known(unit: str) -> bool:
    try:
        _unit(unit)
    except (ValueError, ArithmeticError):
        return False
    return True


def _in_doubt(unit: str, readings: list[str], field: str) -> DocumentError:
    if len(readings) > 1:
        message = say(
            'The unit "{unit}" could mean {usual} or {other}. Write the one that you mean.',
            unit=unit,
            usual=", ".join(readings[:-1]),
            other=readings[-1],
        )
    else:
        message = say(
            'The unit "{unit}" has a symbol that is not known. If you mean {meant}, write that.',
            unit=unit,
            meant="".join(readings) or "?",
        )
    return DocumentError(message, field=field, code="unknown_unit")


def is_reread(unit: str) -> bool:
    """Tell whether releases up to 1.1.0 took Pint's meaning of a unit that is now read as labs mean it."""
    if not _is_known(unit):
        return False
    text = _regular(unit)
    if spellings.with_pounds_as_forces(text) != text and not re.search("lbf|ozf|force|footpound", text):
        return True
    return bool(_REREAD.search(text)) or any("si_" in name for name, _ in _factors(unit))


def is_lab_spelling(unit: str) -> bool:
    """Whether it is read otherwise than Pint would, or refused for that."""
    text = _regular(unit[:MAX_UNIT_LENGTH])
    try:
        return as_labs_mean(text) != text
    except Doubtful:
        return True


def understood(unit: str) -> Message:
    """How a unit is read, in SI units, so that whoever typed it can see a misreading."""
    check_symbols(unit)
    found = unit_of(unit)
    if has_scale(unit):
        return say("A scale of its own, which converts to no SI unit.")
    if found.offset:
        return say("A temperature: 0 {unit} = {kelvins} K", unit=unit, kelvins=float(found.offset))
    si = si_unit(found.dimension)
    if found.counts_turns and found.dimension == _unit("Hz").dimension:
        si = "rad/s"
    return say(
        "1 {unit} = {size}",
        unit=unit,
        size=say("{figure} {unit}", figure=float(found.scale), unit=si),
    )


def has_angle(unit: str) -> bool:
    """Tell whether a unit is made with an angle or with turns."""
    return any(re.search("radian|^degree$|arc|turn|revolution|grade", name) for name, _ in _factors(unit))


def compatible(a: str, b: str) -> bool:
    """Tell whether values convert between two units. An unknown unit goes with itself alone."""
    try:
        first, second = unit_of(a), unit_of(b)
    except DocumentError:
        return a == b
    # A turn is 2π rad, so 60 rpm would come out as 6.28 Hz.
    if first.counts_turns != second.counts_turns and not re.search("rad|deg|°", a + b):
        return False
    return (first.dimension, first.origin) == (second.dimension, second.origin)


def convert(value: Values, from_unit: str, to_unit: str, *, difference: bool = False) -> Values:
    """Convert a number or an array to another unit, or refuse.

    With `difference`, as for an uncertainty, °C and °F convert without their offsets, and dB goes with dBm.
    """
    source, target = unit_of(from_unit), unit_of(to_unit)
    if not compatible(*(difference_unit(unit) if difference else unit for unit in (from_unit, to_unit))):
        raise DocumentError(
            say(
                'The unit "{source}" cannot be converted to "{target}".',
                source=from_unit or "1",
                target=to_unit or "1",
            ),
            code="incompatible_units",
        )
    ratio = source.scale / target.scale
    # Dividing by 1000 is correctly rounded; multiplying by 0.001 is not.
    scaled: Values = value / float(1 / ratio) if ratio.numerator == 1 else value * float(ratio)
    if difference or source.is_difference or target.is_difference or source.offset == target.offset:
        return scaled
    shifted: Values = scaled + float((source.offset - target.offset) / target.scale)
    return shifted


def parse_unit(unit: str) -> pint.Unit:
    """The same unit in Pint's terms, unless it `has_scale`. °C or °F inside a compound unit is a difference."""
    check_unit(unit)
    powers: dict[str, float] = {}
    for name, power in _factors(unit):
        powers[name] = powers.get(name, 0) + (int(power) if power.denominator == 1 else float(power))
    parsed: pint.Unit = registry().Unit(registry().UnitsContainer({n: p for n, p in powers.items() if p}))
    return parsed


def has_scale(unit: str) -> bool:
    """Whether it is made with a level, a gauge pressure or a hardness number."""
    check_unit(unit)
    return any(scale_named(name) for name, _ in _factors(unit))


def is_temperature_point(unit: str) -> bool:
    """Tell whether a unit is a temperature scale whose zero is not 0 K: °C or °F."""
    return unit_of(unit).offset != 0


def difference_unit(unit: str) -> str:
    """The unit of a difference of two values, which has the same size as the unit itself."""
    try:
        if unit_of(unit).origin and (scale := scale_named(_factors(unit)[0][0])):
            return scale.step
        if not is_temperature_point(unit):
            return unit
    except DocumentError:  # A mere label, from a budget whose units are not checked.
        return unit
    return "K" if unit_of(unit).scale == 1 else "Δ°F"


def combine(first: Dimension, second: Dimension, power: Fraction = Fraction(1)) -> Dimension:
    """The dimension of first × second^power."""
    if not second:
        return first
    powers = dict(first)
    for name, exponent in second:
        powers[name] = powers.get(name, Fraction(0)) + exponent * power
    return frozenset(item for item in powers.items() if item[1])


def si_unit(dimension: Dimension) -> str:
    """The coherent SI unit of a dimension."""
    for symbol in _SI_DERIVED:
        if _unit(symbol).dimension == dimension:
            return symbol
    powers = dict(dimension)
    present = [(symbol, powers[base]) for base, symbol in _SI_BASE.items() if base in powers]
    present += sorted((base, power) for base, power in dimension if base not in _SI_BASE)
    above = [_raised(symbol, power) for symbol, power in present if power > 0]
    below = [_raised(symbol, -power) for symbol, power in present if power < 0]
    if not below:
        return "*".join(above)
    return ("*".join(above) or "1") + "/" + (f"({'*'.join(below)})" if below[1:] else below[0])


def _raised(symbol: str, power: Fraction) -> str:
    if power == 1:
        return symbol
    return f"{symbol}^{power}" if power.denominator == 1 else f"{symbol}^({power})"


@lru_cache(maxsize=4096)
def _unit(text: str) -> Unit:
    factors = _factors(text)
    scale, dimension = Fraction(1), DIMENSIONLESS
    for name, power in factors:
        size, named_dimension = _named(name)
        scale *= Fraction(size**power)
        dimension = combine(dimension, named_dimension, power)
    if not 1e-100 < scale < 1e100:
        raise ValueError(text)
    alone = factors[0][0] if len(factors) == 1 else ""
    special = scale_named(alone)
    return Unit(
        scale,
        dimension,
        offset=_SCALE_ZEROS.get(alone, Fraction(0)),
        is_difference=alone.startswith("delta_"),
        counts_turns=any(name in _TURNS for name, _ in factors),
        has_degrees=any(name.startswith("delta_") for name, _ in factors),
        origin=special.origin if special else "",
    )


def _regular(text: str) -> str:
    """With one way of writing each power, degree and sign."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).strip()
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    return text


def _respelt(text: str) -> str:
    """Return a unit with only symbols, names, brackets and the signs * / ^."""
    text = spellings.in_plain_symbols(spellings.with_pounds_as_forces(_regular(text)))
    return _TIMES.sub("*", spellings.with_compounds_spelt_out(as_labs_mean(text)))


def _factors(text: str) -> _Factors:
    if len(text) > MAX_UNIT_LENGTH:
        raise ValueError(text)
    text = _respelt(text)
    if text in ("", "-", "dimensionless"):
        return []
    if _MISREAD.search(text):
        raise ValueError(text)
    tokens = _TOKEN.findall(text)[::-1]
    factors = _product(tokens)
    if tokens:
        raise ValueError(text)
    if len(factors) == 1 and factors[0][1] == 1:
        return factors
    return [(_in_compound(name), power) for name, power in factors]


def _in_compound(name: str) -> str:
    """There °C and psig stand for their steps. A level does not: dBm/GHz is a density, not dB/GHz."""
    scale = scale_named(name)
    if not (scale and scale.origin):
        return f"delta_{name}" if name in _SCALE_ZEROS else name
    if scale.origin != GAUGE:
        raise ValueError(name)
    return _lookup(scale.step)[0]


def _product(tokens: list[str]) -> _Factors:
    factors = _power(tokens)
    while tokens and tokens[-1] != ")":
        sign = -1 if tokens[-1] == "/" else 1
        if tokens[-1] in ("*", "/"):
            tokens.pop()
        factors += [(name, sign * power) for name, power in _power(tokens)]
    return factors


def _power(tokens: list[str]) -> _Factors:
    token = tokens.pop() if tokens else ""
    if token == "(":
        factors = _product(tokens)
        if not tokens:
            raise ValueError(token)
        tokens.pop()
    else:
        factors = [] if token == "1" else [_lookup(token)]
    if tokens and tokens[-1].startswith("^"):
        exponent = Fraction(re.sub(r"[\^()\s]", "", tokens.pop()))
        factors = [(name, power * exponent) for name, power in factors]
    if any(abs(power) > MAX_UNIT_POWER for _, power in factors):
        raise ValueError(token)
    return factors


def _lookup(token: str) -> tuple[str, Fraction]:
    """Pint's name for a symbol, and the power that m3 carries."""
    if scale := scale_named(token):
        return scale.name, Fraction(1)
    for symbol, power in [(token, "1"), (token[:-1], token[-1:])]:
        if power.isdecimal() and (name := name_of(symbol)):
            return name, Fraction(power)
    raise ValueError(token)


@lru_cache(maxsize=1024)
def _named(name: str) -> tuple[Fraction, Dimension]:
    if name == "decibel":  # Levels add, and convert to nothing else.
        return Fraction(1), LEVEL
    if scale := scale_named(name):
        own = frozenset({(scale.step, Fraction(1))})
        return _named(_lookup(scale.step)[0]) if scale.origin else (scale.size, own)
    name = f"delta_{name}" if name in _SCALE_ZEROS else name
    zero, one = (registry().Quantity(number, name).to_base_units() for number in (0.0, 1.0))
    # Non-linear scales, and Pint's units from outside physics
    if zero.magnitude != 0 or one.magnitude <= 0 or not set(one.dimensionality) <= set(_SI_BASE):
        raise ValueError(name)
    powers = {base: Fraction(power).limit_denominator(12) for base, power in one.dimensionality.items()}
    return _exact(float(one.magnitude)), frozenset(powers.items())


def _exact(size: float) -> Fraction:
    """Take the float noise out of a factor that is defined as a short decimal or a simple ratio."""
    for candidate in (Fraction(f"{size:.12g}"), Fraction(size).limit_denominator(100_000)):
        if math.isclose(candidate, size, rel_tol=1e-15):
            return candidate
    return Fraction(size)
