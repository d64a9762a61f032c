"""The procedure of a document or of a key."""

from collections.abc import Mapping
from typing import Any

from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.procedures.base import Calibration, Procedure
from uncertainty.procedures.keys import KEYS, procedure_type


def procedures() -> list[type[Procedure[Any]]]:
    return [_named(key) for key in KEYS]


def calibrations() -> dict[str, type[Calibration[Any]]]:
    """The procedures that give certificates, by key."""
    return {found.key: found for found in procedures() if issubclass(found, Calibration)}


def key_of(document: Mapping[str, Any]) -> Any:
    return document.get("procedure", "budget")


def procedure_of(document: Mapping[str, Any]) -> Procedure[Any]:
    if not isinstance(document, Mapping):
        raise DocumentError(say("A calculation document must be a table of keys and values."))
    return _named(key_of(document))(document)


def calibration_of(document: Mapping[str, Any]) -> Calibration[Any]:
    return calibration_named(key_of(document), document)


def calibration_named(key: str, definition: Mapping[str, Any] | None = None) -> Calibration[Any]:
    procedure = _named(key)(definition)
    if not isinstance(procedure, Calibration):
        message = say("The procedure {name} gives no certificate.", name=key)
        raise DocumentError(message, field="procedure")
    return procedure


def _named(key: Any) -> type[Procedure[Any]]:
    if not isinstance(key, str) or key not in KEYS:
        message = say(
            "There is no procedure “{name}”. Use one of these: {procedures}.",
            name=shorten(str(key)),
            procedures=", ".join(KEYS),
        )
        raise DocumentError(message, field="procedure")
    found: type[Procedure[Any]] = procedure_type(key)
    return found
