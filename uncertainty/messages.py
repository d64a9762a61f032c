"""Sentences for people, kept apart from their values so that they can be stored and translated."""

from __future__ import annotations

import gettext
from functools import cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict

_LOCALE_FOLDER = Path(__file__).parent / "locale"
_DECIMAL_COMMA_LANGUAGES = {"tr"}
_VERBATIM = "{text}"


class Message(BaseModel):
    """An English `str.format` template and its values. `str(message)` is the English sentence."""

    model_config = ConfigDict(frozen=True)

    template: str
    values: dict[str, int | float | str | Message] = {}

    def render(self, language: str = "en") -> str:
        if self.template == _VERBATIM:
            return library_text(_show(self.values["text"], language), language)
        values = {name: _show(value, language) for name, value in self.values.items()}
        return _catalogue("uncertainty", language).gettext(self.template).format(**values)

    def __str__(self) -> str:
        return self.render()


def say(template: str, /, **values: int | float | str | Message) -> Message:
    """Make a message. The template must be a literal, so that it is found for translation."""
    return Message(template=template, values=values)


def verbatim(text: str) -> Message:
    """A user's or a document's own words. They stay as they are, unless they are the library's."""
    return Message(template=_VERBATIM, values={"text": text})


def library_text(text: str, language: str) -> str:
    """The translation of a text that is, letter for letter, one that Labsite ships. Any other is unchanged."""
    # For an empty text, gettext would give the catalogue's header.
    return text and _catalogue("library", language).gettext(text)


def with_decimal_mark(number: str, language: str) -> str:
    return number.replace(".", ",") if language in _DECIMAL_COMMA_LANGUAGES else number


def _show(value: int | float | str | Message, language: str) -> str:
    if isinstance(value, Message):
        return value.render(language)
    if isinstance(value, float):
        return with_decimal_mark(f"{value:.6g}", language)
    return str(value)


@cache
def _catalogue(domain: str, language: str) -> gettext.NullTranslations:
    return gettext.translation(domain, _LOCALE_FOLDER, [language], fallback=True)
