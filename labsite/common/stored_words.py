"""Labsite's own English where it was stored as finished text, shown in the active language.

The audit trail and issued certificates never change, so such a text is matched against the catalogues' templates.
"""

import gettext
import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.utils.translation import get_language

import uncertainty
from labsite.common.errors import authored

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_FEWEST_LETTERS = 3
"""A template with fewer, such as “{first}, {second}”, would match anybody's text."""
_LONGEST_TEXT = 5000


class _Template(NamedTuple):
    english: str
    translation: str
    longest_literal: str


def own_words(text: str) -> str:
    """Translate a name or sentence that Labsite wrote. What matches no template stays as it is."""
    return _catalogue(get_language()).get(text) or _sentences(text)


def _sentences(text: str) -> str:
    """The same for a text of several sentences, or for a value within one, which may be a user's."""
    if (in_library := authored(text)) != text or len(text) > _LONGEST_TEXT:
        return in_library
    for template in _templates(get_language()):
        if template.longest_literal in text and (match := _pattern(template.english).fullmatch(text)):
            values = {name: _sentences(value) for name, value in match.groupdict("").items()}
            rest = values.pop("_rest", "")
            return f"{template.translation.format(**values)} {rest}".strip()
    heading, colon, sentence = text.partition(": ")
    return f"{authored(heading)}: {_sentences(sentence)}" if colon else text


@cache
def _pattern(english: str) -> re.Pattern[str]:
    parts, seen = [], set()
    for index, part in enumerate(_PLACEHOLDER.split(english)):
        if index % 2 == 0:
            parts.append(re.escape(part))
        elif part in seen:
            parts.append(f"(?P={part})")
        else:
            # A value holds no whole sentence, unless it ends the template.
            parts.append(
                f"(?P<{part}>.+)" if english.endswith(f"{{{part}}}") else rf"(?P<{part}>(?:(?!\. ).)+?)"
            )
            seen.add(part)
    return re.compile("".join(parts) + (r"(?: (?P<_rest>.+))?" if english.endswith(".") else ""))


@cache
def _templates(language: str) -> list[_Template]:
    """Sentences, and names with a placeholder, those with the most words of their own first."""
    found = []
    for english, translation in _catalogue(language).items():
        literals = _PLACEHOLDER.split(english)[::2]
        is_sentence_or_name = english.endswith(".") or len(literals) > 1
        if is_sentence_or_name and sum(map(str.isalpha, "".join(literals))) >= _FEWEST_LETTERS:
            found.append(_Template(english, translation, max(literals, key=len)))
    return sorted(found, key=lambda template: -len(_PLACEHOLDER.sub("", template.english)))


@cache
def _catalogue(language: str) -> dict[str, str]:
    """The site's and the engine's translations. English has none."""
    folders = {
        "uncertainty": Path(uncertainty.__file__).parent / "locale",
        "django": settings.LOCALE_PATHS[0],
    }
    found: dict[str, str] = {}
    for domain, folder in folders.items():
        # gettext has no public way to list a catalogue. Django's own views read it in this way.
        entries: dict[Any, str] = getattr(
            gettext.translation(domain, folder, [language], fallback=True), "_catalog", {}
        )
        found |= {english: text for english, text in entries.items() if english and isinstance(english, str)}
    return found
