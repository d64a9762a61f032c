"""Words in the active language, or in two at once on a bilingual certificate."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

from django.utils import translation
from django.utils.functional import lazy
from django.utils.html import conditional_escape, escape, format_html
from django.utils.safestring import SafeString, mark_safe

from uncertainty.messages import Message, grouped
from uncertainty.model.typeset import symbol_html

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Words: TypeAlias = "StrOrPromise | Message"
"""Text that is not yet in any language: a lazy translation, a message, or a user's own words."""

_second_language: ContextVar[str | None] = ContextVar("second_language", default=None)
_is_grouped: ContextVar[bool] = ContextVar("is_grouped", default=False)


@contextmanager
def printed_in(first: str, second: str | None = None) -> Iterator[None]:
    """Inside, words appear in both languages, and figures take the decimal mark of the first."""
    token = _second_language.set(second)
    try:
        with translation.override(first):
            yield
    finally:
        _second_language.reset(token)


@contextmanager
def digits_in_groups() -> Iterator[None]:
    """Inside, long numbers are set in groups of three digits. That is for paper, from which nobody pastes."""
    token = _is_grouped.set(True)
    try:
        yield
    finally:
        _is_grouped.reset(token)


def in_groups(numbers: str) -> str:
    """Return numbers with their digits grouped, where the medium has them so."""
    return grouped(numbers) if _is_grouped.get() else numbers


def language() -> str:
    """Return the active language's two letters."""
    return (translation.get_language() or "en").partition("-")[0]


def in_each_language(write: Callable[[], str]) -> SafeString:
    """The markup that `write` gives, then the same in the second language where that differs."""
    first, second = _both(write)
    # A figure is written once, with the leading language's decimal mark.
    if second is None or second.replace(",", ".") == first.replace(",", "."):
        return conditional_escape(first)
    return format_html('{}<span class="second" lang="{}"> {}</span>', first, _second_language.get(), second)


def words(text: Words) -> SafeString:
    """Return a text as HTML, in each of the languages that are being printed."""
    return in_each_language(lambda: plain(text))


def one_line(text: Words) -> str:
    """Plain text in each language, for places that take no markup."""
    return " / ".join(filter(None, _both(lambda: plain(text))))


def translated(template: "StrOrPromise", **values: object) -> "StrOrPromise":
    """A lazy translation with its placeholders filled, still in no language."""
    return lazy(lambda: str(template) % values, str)()


def plain(text: Words) -> str:
    """Return a text in the active language, without markup."""
    return text.render(language(), is_grouped=_is_grouped.get()) if isinstance(text, Message) else str(text)


@lru_cache(maxsize=4096)
def symbol(text: str) -> SafeString:
    """Typeset each name in a symbol such as `rho_a` or `u(x_i)`."""
    parts = re.split(r"([^\W\d]\w*)", text)
    return mark_safe(
        "".join(f"<var>{symbol_html(part)}</var>" if i % 2 else escape(part) for i, part in enumerate(parts))
    )


def _both(write: Callable[[], str]) -> tuple[str, str | None]:
    other = _second_language.get()
    if other is None:
        return write(), None
    with printed_in(language()):
        first = write()
    with printed_in(other):
        second = write()
    return first, None if second == first else second
