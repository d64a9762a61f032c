"""Documents and their tables from the disk. The server never uses this: it opens no path."""

from os import PathLike
from pathlib import Path
from typing import Any

from uncertainty.documents import parse_document
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures import columns
from uncertainty.tables.limits import MAX_FILE_BYTES
from uncertainty.tables.types import DecimalMark, ReadList


def load_document(
    path: str | PathLike[str],
    *,
    readings: str | PathLike[str] | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
) -> dict[str, Any]:
    """Read a TOML or JSON document, with the table that it names, or `readings` in that table's place.

    What the table's reader left out or assumed comes out in the warnings of `evaluate`.
    """
    path = Path(path)
    document = parse_document(_read(path, field=""), path.name)
    if readings is not None:
        table_path = Path(readings)
        if document.get("procedure") == "frequency":
            document.pop("values", None)
    elif isinstance(document.get("readings"), str):
        # A document written on Windows may have backslashes in the path.
        table_path = path.parent / document["readings"].replace("\\", "/")
    else:
        return document

    from uncertainty.tables import read_table
    from uncertainty.tables.rows import table_rows

    # The columns on offer may depend on there being a table.
    document["readings"] = str(table_path)
    expected = columns(document)
    data = _read(table_path, field="readings")
    table = read_table(data, expected, filename=table_path.name, sheet=sheet, decimal_mark=decimal_mark)
    document["readings"] = ReadList(table_rows(table), table.notices)
    return document


def _read(path: Path, field: str) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except (FileNotFoundError, ValueError):
        message = say("There is no file {path}. Check its name and folder.", path=str(path))
    except OSError:
        message = say("{path} cannot be read. Check that it is a file that you may open.", path=str(path))
    raise DocumentError(message, field=field, code="unreadable")
