"""Documents and their tables from the disk. The server never uses this: it opens no path."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from uncertainty.calibration.outliers import find_outliers
from uncertainty.documents.parsing import parse_document
from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_FILE_BYTES
from uncertainty.messages import Message, say
from uncertainty.procedures.registry import procedure_of
from uncertainty.tables import read_table
from uncertainty.tables.faults import check_filled
from uncertainty.tables.rows import in_unit, table_rows
from uncertainty.tables.types import Column, DecimalMark, ReadList, Table

_OUTLIERS_LISTED = 10


def load_document(
    path: str | PathLike[str],
    *,
    readings: str | PathLike[str] | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
    table_number: int | None = None,
) -> dict[str, Any]:
    """Read a TOML or JSON document, with the table that it names, or `readings` in that table's place.

    What the table's reader left out or assumed comes out in the warnings of `evaluate`.
    """
    path = Path(path)
    document = parse_document(_read(path, field=""), path.name)
    read = partial(read_table, sheet=sheet, decimal_mark=decimal_mark, table_number=table_number)
    if isinstance(document.get("parts"), list):
        document["parts"] = _with_tables(document, path.parent, read)
    if readings is not None:
        table_path = Path(readings)
        document.pop(procedure_of(document).column_key, None)
    elif isinstance(document.get("readings"), str):
        table_path = _beside(path.parent, document["readings"])
    else:
        return document

    # The columns on offer may depend on there being a table.
    document["readings"] = str(table_path)
    procedure = procedure_of(document)
    expected = procedure.columns(document)
    data = _read(table_path, field="readings")
    table = read(data, expected, filename=table_path.name)
    notices = [*table.notices, *_outlier_notices(table)]
    if procedure.column_key and procedure.column_key not in document:
        # A million numbers take a tenth of the memory of a million row objects.
        del document["readings"]
        document[procedure.column_key] = ReadList(_values(table, expected[0]), notices)
    else:
        document["readings"] = ReadList(table_rows(table), notices)
    return document


def _with_tables(document: dict[str, Any], folder: Path, read: Callable[..., Table]) -> ReadList:
    """The document's parts, each with the table that it names. What is said of a table names its file."""
    parts = ReadList(document["parts"])
    for index, part in enumerate(parts):
        if not (isinstance(part, dict) and isinstance(part.get("readings"), str)):
            continue
        path, field = _beside(folder, part["readings"]), f"parts.{index}.readings"
        expected, data = procedure_of(document).columns(document | part), _read(path, field)
        try:
            table = read(data, expected, filename=path.name)
        except DocumentError as error:
            message = say("{field}: {fault}", field=path.name, fault=error.message)
            raise DocumentError(
                message, field=field, code=error.code, row=error.row, column=error.column
            ) from None
        part["readings"] = table_rows(table)
        for notice in (*table.notices, *_outlier_notices(table)):
            parts.notices.append(say("{field}: {fault}", field=path.name, fault=notice))
    return parts


def _beside(folder: Path, name: str) -> Path:
    # A document written on Windows may have backslashes in the path.
    return folder / name.replace("\\", "/")


def _outlier_notices(table: Table) -> list[Message]:
    messages = [outlier.message for outlier in find_outliers(table)]
    if len(messages) > _OUTLIERS_LISTED:
        messages[_OUTLIERS_LISTED:] = [
            say("More readings are far from their neighbours than are listed here.")
        ]
    return messages


def _values(table: Table, column: Column) -> list[float]:
    values = np.array([float(cell or "nan") for (cell,) in table.rows])
    check_filled(values, column.name)
    converted: list[float] = in_unit(values, table.columns[0].unit, column).tolist()
    return converted


def _read(path: Path, field: str) -> bytes:
    name = str(path).encode(errors="replace").decode()
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (FileNotFoundError, ValueError):
        message = say("There is no file {path}. Check its name and folder.", path=name)
    except OSError:
        message = say("{path} cannot be read. Check that it is a file that you may open.", path=name)
    raise DocumentError(message, field=field, code="unreadable")
