"""A unit somewhere within a header, as in `Net, mg (S/N: 5521)`."""

import re
from typing import NamedTuple

from uncertainty.tables.headers import WIDE_BRACKETS, fits
from uncertainty.units import convert, is_unlisted
from uncertainty.units.names import likely_readings
from uncertainty.units.symbols import SYMBOLS

_LONGEST_HEADER = 200
_WORD = re.compile(r"[^\s,;:=_()\[\]{}<>|]+")
_AMOUNT = re.compile(r"[-+±]?[\d.,/]*\d(?:[eE^][-+]?\d+)?")
_FACTOR = re.compile(
    r"(?i)(?<![a-z])[x×*] ?(?:10{2,}(?![\d.,])|0[.,]0*1\b)|(?<![\d.])10(?:\^|\*\*|[⁻³⁶⁹])|\b1e[-+]?\d"
)
_OPENS = ",;:=_([{<|"
# They are also ordinary words.
_WORDS = ("in", "at", "min", "second", "point", "count")


class UnitInHeader(NamedTuple):
    """What a header says of its column's unit."""

    unit: str
    is_certain: bool


def unit_within(header: str, expected: str) -> UnitInHeader | None:
    """Return the unit of the expected kind that a header holds, or None if it holds none or the expected one.

    It is uncertain where it may be a name's letter or an amount's unit, or is one of several.
    """
    header = header[:_LONGEST_HEADER].translate(WIDE_BRACKETS)
    if not expected:
        return None
    if factor := _FACTOR.search(header):
        return UnitInHeader(factor[0], is_certain=False)
    found = [its for word in _WORD.finditer(header) if (its := _as_unit(word, expected))]
    certain = [its for its in found if its.is_certain]
    if len({its.unit for its in certain}) == 1:
        return certain[0]
    others = [its.unit for its in found if not _is_same_size(its.unit, expected)]
    return UnitInHeader(others[0], is_certain=False) if others else None


def _as_unit(word: re.Match[str], expected: str) -> UnitInHeader | None:
    before, after = word.string[: word.start()].rstrip(), word.string[word.end() :].lstrip()
    text = word[0].strip("\"'’.*-")
    if amount := _AMOUNT.match(text):
        text = text[amount.end() :]
    earlier = before.split()[-1:] or [""]
    is_amount = bool(amount) or (
        bool(_AMOUNT.fullmatch(earlier[0].lstrip("([=d"))) and before[-1] not in _OPENS
    )
    is_set_off = (before[-1:] in tuple(_OPENS) or earlier == ["in"]) and (
        not after or after[0] in f"{_OPENS})]}}>"
    )
    if not text or (text.lower() in _WORDS and not is_set_off):
        return None
    # `Net/mg` ends in its unit, and `m/s` is one.
    ending = re.split("[-.]", text)[-1]
    for unit in (text, text.partition("/")[2], ending, f"°{text}" if text in ("C", "F") else ""):
        if fits(unit, expected) and not is_unlisted(unit):
            return UnitInHeader(unit, not is_amount and (is_set_off or len(unit) > 1))
    # As in `NET MG` and `WeightMg`.
    for word_or_end in (text, *re.findall("(?<=[a-z]{3})[A-Z][a-zA-Z]{1,2}$", text)):
        readings = (word_or_end, *likely_readings(word_or_end))
        if (
            len(text) > 1
            and word_or_end.lower() != expected.lower()
            and any(fits(its, expected) for its in readings)
        ):
            return UnitInHeader(word_or_end, is_certain=False)
    # One of another kind, which stands where a unit does, shows that this is another column than the wanted one.
    if is_set_off and before[-1:] in (",", "[") and not is_amount and text in SYMBOLS:
        return UnitInHeader(text, is_certain=False)
    return None


def _is_same_size(unit: str, expected: str) -> bool:
    return fits(unit, expected) and convert(1.0, unit, expected) == 1
