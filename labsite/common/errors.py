"""Why a service would not do what it was asked."""

from django.core.exceptions import ValidationError
from django.utils.functional import lazy
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, verbatim


class Refusal(Exception):
    """The request is wrong. The message names the cause and the mend, in the active language."""

    status = 400

    def __init__(self, message: str, *, code: str = "invalid", field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.code = code
        self.field = field


class Conflict(Refusal):
    """The request is sound, but the record is not in the state for it, or someone has changed it."""

    status = 409


BAD_INPUT = (Refusal, DocumentError, ValidationError)


def required_reason(text: str, field: str = "reason") -> str:
    """Return a typed reason without the spaces around it. Refuse an empty one."""
    if not text.strip():
        raise Refusal(_("Say why, for the record."), code="reason_required", field=field)
    return text.strip()


def in_words(message: Message) -> str:
    """Return one of the engine's messages in the active language."""
    return message.render(get_language() or "en")


lazy_words = lazy(in_words, str)
"""A message in whichever language is active when it is shown."""


def authored(text: str) -> str:
    """A document's own text, in the active language if it is one of the library's."""
    return in_words(verbatim(text))


def explain(error: Refusal | DocumentError | ValidationError) -> str:
    """Return what a refusal says, in the active language."""
    if isinstance(error, ValidationError):
        return " ".join(error.messages)
    return in_words(error.message) if isinstance(error, DocumentError) else error.message
