"""The one way to compute: a document in, a result out."""

from collections.abc import Mapping
from typing import Any

from uncertainty.procedures.registry import procedure_of
from uncertainty.results import Result
from uncertainty.tables.types import ReadList


def evaluate(document: Mapping[str, Any], *, simulate: bool = True, threads: int | None = None) -> Result:
    """Work out a calculation document. Bad input raises DocumentError.

    `simulate=False` leaves out a Monte Carlo simulation that the document asks for. The number of
    `threads` that it runs on changes no figure.
    """
    result: Result = procedure_of(document).evaluate(document, simulate=simulate, threads=threads)
    read = [notice for part in document.values() if isinstance(part, ReadList) for notice in part.notices]
    return result.model_copy(update={"notices": read + result.notices}) if read else result
