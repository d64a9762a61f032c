"""The procedures: one document in, one result out.

Each is a module with `columns(document)` and `evaluate(document, *, simulate, threads)`.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, Protocol, cast

from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.results import Result
from uncertainty.tables.faults import shorten
from uncertainty.tables.types import Column, ReadList

# Imported on first use, so that a force calibration does not wait for SciPy.
PROCEDURES = {
    "budget": "uncertainty.procedures.budget",
    "iso7500": "uncertainty.procedures.iso7500",
    "repeatability": "uncertainty.procedures.repeatability",
    "frequency": "uncertainty.procedures.frequency",
}


class Procedure(Protocol):
    def columns(self, document: Mapping[str, Any]) -> list[Column]: ...

    def evaluate(self, document: Mapping[str, Any], *, simulate: bool, threads: int | None) -> Result: ...


def columns(document: Mapping[str, Any]) -> list[Column]:
    """The columns that the document's table of readings may have."""
    return _procedure(document).columns(document)


def evaluate(document: Mapping[str, Any], *, simulate: bool = True, threads: int | None = None) -> Result:
    """Work out a calculation document. Bad input raises DocumentError.

    `simulate=False` leaves out a Monte Carlo simulation that the document asks for. The number of
    `threads` that it runs on changes no figure.
    """
    result = _procedure(document).evaluate(document, simulate=simulate, threads=threads)
    read = [notice for part in document.values() if isinstance(part, ReadList) for notice in part.notices]
    return result.model_copy(update={"notices": read + result.notices}) if read else result


def _procedure(document: Mapping[str, Any]) -> Procedure:
    if not isinstance(document, Mapping):
        raise DocumentError(say("A calculation document must be a table of keys and values."))
    name = document.get("procedure", "budget")
    if not isinstance(name, str) or name not in PROCEDURES:
        message = say(
            "There is no procedure “{name}”. Use one of these: {procedures}.",
            name=shorten(str(name)),
            procedures=", ".join(PROCEDURES),
        )
        raise DocumentError(message, field="procedure")
    return cast(Procedure, import_module(PROCEDURES[name]))
