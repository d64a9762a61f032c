"""The one way to compute: a document in, a result out."""

from collections.abc import Mapping
from typing import Any

from uncertainty.procedures.registry import procedure_of
from uncertainty.results import Result
from uncertainty.tables.types import ReadList
from uncertainty.units.in_documents import check_document_symbols


def evaluate(
    document: Mapping[str, Any], *, simulate: bool = True, threads: int | None = None, stored: bool = False
) -> Result:
    """Work out a calculation document. Bad input raises DocumentError.

    `simulate=False` leaves out a Monte Carlo simulation that the document asks for. The number of
    `threads` that it runs on changes no figure. A document that a lab has `stored` keeps a unit's symbol
    that is refused in a new one.
    """
    procedure = procedure_of(document)
    if not stored:
        check_document_symbols(document)
    result: Result = procedure.evaluate(document, simulate=simulate, threads=threads)
    read = [notice for part in document.values() if isinstance(part, ReadList) for notice in part.notices]
    return result.model_copy(update={"notices": read + result.notices}) if read else result
