"""The units that a document names."""

from collections.abc import Iterator, Mapping
from typing import Any

from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.units import check_symbols

_WITH_UNITS = ("inputs", "outputs", "unknowns")


def units_in(document: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the field and the text of each unit that the document calculates with. Mere labels are left out."""
    if document.get("check_units") is False or document.get("procedure") == "repeatability":
        return
    yield from _own_unit(document, "")
    yield from _own_unit(document.get("reference"), "reference.")
    for section in _WITH_UNITS:
        entries = document.get(section)
        for name, entry in entries.items() if isinstance(entries, Mapping) else ():
            field = f"{section}.{shorten(str(name))}."
            yield from _own_unit(entry, field)
            components = entry.get("components") if isinstance(entry, Mapping) else None
            for at, component in enumerate(components if isinstance(components, list) else ()):
                yield from _own_unit(component, f"{field}components.{at}.")


def check_document_symbols(document: Mapping[str, Any]) -> None:
    """Refuse a document with a symbol that is not listed. Any other fault is left to its procedure."""
    for field, unit in units_in(document):
        try:
            check_symbols(unit)
        except DocumentError as error:
            message = say("{field}: {fault}", field=field, fault=error.message)
            raise DocumentError(message, field=field, code=error.code) from None


def _own_unit(part: Any, field: str) -> Iterator[tuple[str, str]]:
    if isinstance(part, Mapping) and isinstance(part.get("unit"), str):
        yield f"{field}unit", part["unit"]
