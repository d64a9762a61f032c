"""Characters in a certificate's texts that its fonts cannot print."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from itertools import islice

from django.utils.translation import gettext as _
from pydantic import BaseModel

from certificates.content import CertificateContent
from labsite.common.errors import Conflict
from labsite.common.pdf import without_glyph

_MOST_TEXTS = 10
_MOST_CHARACTERS = 8
_CONTEXT = 40  # characters quoted on each side of the first that is missing


def missing_glyphs(content: CertificateContent) -> Iterator[Conflict]:
    """One obstacle for each text that has any."""
    texts = dict.fromkeys(text for text in _texts(_printed(content)) if without_glyph(text))
    for text in islice(texts, _MOST_TEXTS):
        missing = without_glyph(text)[:_MOST_CHARACTERS]
        named = ", ".join(f"{character} (U+{ord(character):04X})" for character in missing)
        message = _("The certificate's fonts cannot print {characters} in “{text}”. Write it in another way.")
        yield Conflict(message.format(characters=named, text=_around(text, missing[0])), code="missing_glyph")


def _printed(content: CertificateContent) -> list[object]:
    """Without the scope, the documents and the wording in another language, which do not reach the paper."""
    wording = [text for code, text in content.lab.wording.items() if content.language in (code, "both")]
    lab = content.lab.model_copy(update={"wording": {}})
    return [
        content.model_copy(update={"lab": lab, "capabilities": [], "stages": []}),
        wording,
        [(stage.statement(), stage.certified.notices) for stage in content.stages],
    ]


def _texts(part: object) -> Iterator[str]:
    if isinstance(part, str):
        if not part.isascii():
            yield part
    elif isinstance(part, list | tuple):
        for item in part:
            yield from _texts(item)
    elif isinstance(part, Mapping):
        yield from _texts(list(part.values()))
    elif isinstance(part, BaseModel) or is_dataclass(part):
        yield from _texts(vars(part))


def _around(text: str, character: str) -> str:
    at = text.index(character)
    start, end = max(at - _CONTEXT, 0), at + _CONTEXT + 1
    return "…" * (start > 0) + " ".join(text[start:end].split()) + "…" * (end < len(text))
