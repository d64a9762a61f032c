"""The procedures that there are. Each is a folder with `result.RESULT` and `procedure.PROCEDURE`.

A procedure is imported on first use, so that a force calibration does not wait for SciPy.
"""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.tables.faults import shorten

if TYPE_CHECKING:
    from uncertainty.procedures.base import Calibration, Procedure
    from uncertainty.results.base import BaseResult

KEYS = (
    "iso7500",
    "iso376",
    "iso9513",
    "balance",
    "pressure",
    "frequency",
    "budget",
    "repeatability",
)

DEFAULT_OF_A_RUN = "iso7500"


def result_types() -> list[type[BaseResult]]:
    return [import_module(f"{__package__}.{key}.result").RESULT for key in KEYS]


def procedures() -> list[type[Procedure[Any]]]:
    return [_named(key) for key in KEYS]


def calibrations() -> dict[str, type[Calibration[Any]]]:
    """The procedures that give certificates, by key."""
    from uncertainty.procedures.base import Calibration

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
    from uncertainty.procedures.base import Calibration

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
    found: type[Procedure[Any]] = import_module(f"{__package__}.{key}.procedure").PROCEDURE
    return found
