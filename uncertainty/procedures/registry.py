"""The procedure of a document or of a key."""

from collections.abc import Mapping
from typing import Any

from uncertainty.calibration.fields import FIELDS
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.procedures.base import Calibration, Procedure
from uncertainty.procedures.keys import KEYS, procedure_type


def procedures() -> list[type[Procedure[Any]]]:
    """Return the type of every procedure. This imports them all."""
    return [_named(key) for key in KEYS]


def calibrations() -> dict[str, type[Calibration[Any]]]:
    """The procedures that give certificates, by key."""
    return {found.key: found for found in procedures() if issubclass(found, Calibration)}


def fields() -> dict[str, Message]:
    """Return the name of each field of measurement by its key, with those that procedures declare."""
    names = dict(FIELDS)
    for procedure in calibrations().values():
        if not procedure.is_written_by_the_lab and (field := procedure().field):
            names.setdefault(field.key, field.name)
    return names


def key_of(document: Mapping[str, Any]) -> Any:
    """Return the key of the procedure that a document names, which by default is `budget`."""
    return document.get("procedure", "budget")


def procedure_of(document: Mapping[str, Any]) -> Procedure[Any]:
    """Return the procedure that works a document out, or refuse an unknown one."""
    if not isinstance(document, Mapping):
        raise DocumentError(say("A calculation document must be a table of keys and values."))
    return _named(key_of(document))(document)


def calibration_of(document: Mapping[str, Any]) -> Calibration[Any]:
    """Return the document's procedure, or refuse one that gives no certificate."""
    return calibration_named(key_of(document), document)


def calibration_named(key: str, definition: Mapping[str, Any] | None = None) -> Calibration[Any]:
    """Return the procedure with this key, or refuse one that gives no certificate."""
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
