"""Sentences for people, kept apart from their values so that they can be stored and translated."""

from __future__ import annotations

import gettext
import re
from functools import cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

_LOCALE_FOLDER = Path(__file__).parent / "locale"
_DECIMAL_COMMA_LANGUAGES = {"tr"}
_VERBATIM = "{text}"
_NUMERAL = "{numeral}"
_QUANTITY = "{figure} {unit}"
_UNIT_POWER = re.compile(r"(?:\^|\*\*)(?:(-?\d{1,2})(?![\d.])|\((-?\d{1,2})\))")
_UNIT_TIMES = re.compile(r" ?(?<!\*)\*(?!\*) ?")
_TIMES_TEN = "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}10"
_DIGITS = re.compile(r"(\d+)(?:\.(\d+))?")
_MOST_UNGROUPED = 4
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LONGEST_QUOTE = 40


class Message(BaseModel):
    """An English `str.format` template and its values. `str(message)` is the English sentence."""

    model_config = ConfigDict(frozen=True)

    template: str
    values: dict[str, int | float | str | Message] = {}
    code: str = Field(default="", exclude_if=lambda code: not code)
    """What a deviation or an obstacle is, for programs. It stays when the sentence is reworded."""

    def coded(self, code: str) -> Message:
        """Return a copy with this `code`."""
        return self.model_copy(update={"code": code})

    def render(self, language: str = "en", *, is_grouped: bool = False) -> str:
        """Return the sentence in this language, with its values filled in and, if asked, its numerals `grouped`."""
        if self.template == _VERBATIM:
            return library_text(_show(self.values["text"], language), language)
        if self.template == _NUMERAL:
            digits = str(self.values["numeral"])
            return written(grouped(digits) if is_grouped else digits, language)
        values = {name: _show(value, language, is_grouped) for name, value in self.values.items()}
        if self.template == _QUANTITY:
            values["unit"] = printed_unit(values["unit"])
        return _catalogue("uncertainty", language).gettext(self.template).format(**values)

    def __str__(self) -> str:
        return self.render()


def say(template: str, /, **values: int | float | str | Message) -> Message:
    """Make a message. The template must be a literal, so that it is found for translation."""
    return Message(template=template, values=values)


def verbatim(text: str) -> Message:
    """A user's or a document's own words. They stay as they are, unless they are the library's."""
    return Message(template=_VERBATIM, values={"text": text})


def numeral(digits: str) -> Message:
    """A number with exactly these digits, such as `-0.50` or `1.2e-12`, which a float would lose."""
    return Message(template=_NUMERAL, values={"numeral": digits})


def written(digits: str, language: str) -> str:
    """A number as people read it: with the language's decimal mark, a minus sign and a power of ten."""
    raised = re.sub(r"e(-?\d+)", lambda power: _TIMES_TEN + superscript(int(power[1])), digits)
    return with_decimal_mark(raised, language).replace("-", "−")


def grouped(text: str) -> str:
    """Return numbers with their digits in threes, where a side of the decimal point has over four.

    The groups are parted by a space, which is no language's decimal mark, as the SI has it.
    """

    def in_threes(digits: str) -> str:
        if len(digits) <= _MOST_UNGROUPED:
            return digits
        return "\N{NO-BREAK SPACE}".join(digits[at : at + 3] for at in range(0, len(digits), 3))

    def number(found: re.Match[str]) -> str:
        whole = in_threes(found[1][::-1])[::-1]
        return f"{whole}.{in_threes(found[2])}" if found[2] else whole

    return _DIGITS.sub(number, text)


def printed_unit(unit: str) -> str:
    """Return `N*m` as N·m, and `kg/m^3` as kg/m³. Documents and results keep a unit as it was typed."""
    raised = _UNIT_POWER.sub(lambda power: superscript(int(power[1] or power[2])), unit)
    return _UNIT_TIMES.sub("·", raised)


def superscript(exponent: int) -> str:
    """Return a whole number in raised digits, such as ⁻¹²."""
    return str(exponent).translate(_SUPERSCRIPTS)


def library_text(text: str, language: str) -> str:
    """The translation of a text that is, letter for letter, one that Labsite ships. Any other is unchanged."""
    # For an empty text, gettext would give the catalogue's header.
    return text and _catalogue("library", language).gettext(text)


def with_decimal_mark(number: str, language: str) -> str:
    """Return a number's text with the language's decimal mark."""
    return number.replace(".", ",") if language in _DECIMAL_COMMA_LANGUAGES else number


def _show(value: int | float | str | Message, language: str, is_grouped: bool = False) -> str:
    if isinstance(value, Message):
        return value.render(language, is_grouped=is_grouped)
    if isinstance(value, float):
        return with_decimal_mark(f"{value:.6g}", language)
    return str(value)


@cache
def _catalogue(domain: str, language: str) -> gettext.NullTranslations:
    return gettext.translation(domain, _LOCALE_FOLDER, [language], fallback=True)


def shorten(text: str) -> str:
    """A user's text, made fit to quote in a message."""
    shown = "".join(char if char.isprintable() else " " for char in text[:_LONGEST_QUOTE])
    return f"{shown}…" if len(text) > _LONGEST_QUOTE else shown
