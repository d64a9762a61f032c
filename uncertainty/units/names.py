"""Pint's name for each symbol or word in a unit."""

from functools import cache, lru_cache
from typing import Any

from uncertainty.units.symbols import DEFINITIONS, LIKELY, SYMBOLS

_GAUSSIAN = ("gauss", "maxwell", "oersted")
_WORD_PREFIXES = (
    *("", "atto", "femto", "pico", "nano", "micro", "milli", "centi", "deci"),
    *("deca", "deka", "hecto", "kilo", "mega", "giga", "tera", "peta"),
)
_AFTER_A_SYMBOL = (
    *("meter", "metre", "gram", "second", "newton", "pascal", "liter", "litre", "radian"),
    *("volt", "ampere", "watt", "joule", "hertz", "farad", "henry", "tesla", "gauss"),
)
_SHORTEST_WORD = 5


def name_of(symbol: str) -> str:
    """Return Pint's name for a symbol or a word, or "" for one that names no unit.

    A symbol that is not listed keeps Pint's meaning here, because stored records may have it.
    """
    name = _pint_name(SYMBOLS.get(symbol) or _full_name(symbol) or symbol)
    for gaussian in _GAUSSIAN:
        if name.endswith(gaussian) and "si_" not in name:
            return name.replace(gaussian, f"si_{gaussian}")
    return name


def is_listed(symbol: str) -> bool:
    """Tell whether a symbol is one that labs write, or a unit's full name."""
    return symbol in SYMBOLS or bool(_full_name(symbol))


def likely_readings(symbol: str) -> list[str]:
    """Return what may be meant by a symbol that is not listed, each as it can be typed."""
    recased = {name: listed for listed, name in reversed(SYMBOLS.items()) if listed.lower() == symbol.lower()}
    readings = [*LIKELY.get(symbol, ()), *reversed(recased.values()), _pint_name(symbol)]
    return list(dict.fromkeys(filter(None, readings)))


@lru_cache(maxsize=4096)
def _full_name(word: str) -> str:
    """Return `Newtons` or `KILOGRAM` as Pint spells it, or "" for anything but a unit's name."""
    for spelling in dict.fromkeys([word, word.lower() if len(word) > 3 else word]):
        name = _pint_name(spelling)
        if not name:
            continue
        if spelling == name:
            return spelling
        # A prefix's symbol keeps its case: Mvolt is no millivolt.
        if spelling == word and word[0] in "pnμumckMG" and word[1:].startswith(_AFTER_A_SYMBOL):
            return word
        stems = {spelling.removeprefix(prefix) for prefix in _WORD_PREFIXES}
        if any(stem in _words() or stem.removesuffix("s") in _words() for stem in stems):
            return spelling
    return ""


def _pint_name(symbol: str) -> str:
    import pint

    try:
        return str(registry().get_name(symbol)) if symbol.isidentifier() else ""
    except pint.PintError:
        return ""


@cache
def _words() -> frozenset[str]:
    """Return the units' names, and those of their aliases that are too long to be symbols."""
    return frozenset(
        word
        for word in dir(registry())
        if (name := _pint_name(word)) and (word == name or len(word) >= _SHORTEST_WORD)
    )


@cache
def registry() -> Any:
    """Return Pint's registry, with the units that it lacks."""
    import pint

    units: Any = pint.UnitRegistry()
    for definition in DEFINITIONS:
        units.define(definition)
    return units
