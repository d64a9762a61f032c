"""An .xlsx workbook's sheets as grids."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.tables.decimal_marks import Exact
from uncertainty.tables.faults import check_size, listed, refusal, shorten
from uncertainty.tables.grid import Grid
from uncertainty.tables.limits import MAX_CELLS, MAX_UNPACKED_BYTES

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].')
_ROW_OR_STRING = re.compile(rb"<(?:\w+:)?(?:row|si)[ >]")
_NEVER_PARSED = re.compile(r"^xl/(?:calcChain\.xml|(?:media|embeddings|pivotCache|charts|externalLinks)/)")
_CHUNK_BYTES = 2**20
_LONGEST_STRETCH = 16 * _CHUNK_BYTES


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def sheet_grids(data: bytes, sheet: str | None) -> Iterator[Grid]:
    """The named sheet, or else each visible one in turn."""
    with _refusing_damage():
        has_formulas = _inspect(data)
        book = _open(data, results=True)
        names = [page.title for page in book.worksheets if page.sheet_state == "visible"]
        if sheet:
            names = [page.title for page in book.worksheets if page.title in (*names, sheet)]
        for name in [_named(sheet, names)] if sheet else names:
            rows = _cells(book[name])
            if has_formulas and any(None in row for row in rows.values()):
                _show_formulas(rows, _open(data, results=False)[name])
            filled = {line: _trimmed(row) for line, row in rows.items() if any(row)}
            check_size(len(filled), max(map(len, filled.values()), default=0))
            yield Grid(list(filled.values()), list(filled), sheet=name, sheets=names)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except DocumentError:
        raise
    # openpyxl documents no exceptions: a damaged part fails wherever its parser happens to be.
    except Exception as error:
        message = say(
            "The file is not an .xlsx workbook that can be read. It may be damaged, protected by a password "
            "or of another format. Save it again as .xlsx or CSV."
        )
        raise refusal(message, code="unreadable") from error


def _inspect(data: bytes) -> bool:
    """Refuse a workbook that would unpack to too much, and tell whether it may have formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile reads no more of a part than the size that it declares.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            message = say(
                "The workbook unpacks to more than {limit} MiB. Save the sheet with the readings as CSV.",
                limit=MAX_UNPACKED_BYTES // 2**20,
            )
            raise refusal(message, code="too_large")
        parts = (part for part in archive.infolist() if not _NEVER_PARSED.search(part.filename))
        found = [_inspect_part(archive, part) for part in parts]
    return any(found)


def _inspect_part(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    has_formulas, end, unbroken = False, b"", 0
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK_BYTES):
            text, end = end + chunk, chunk[-20:]
            # Only rows and strings are parsed one by one. All else is held in memory at many times its size.
            unbroken = 0 if _ROW_OR_STRING.search(text) else unbroken + len(chunk)
            if unbroken > _LONGEST_STRETCH or b"<!ENTITY" in text:
                raise ValueError("no spreadsheet writes such XML")
            has_formulas = has_formulas or _FORMULA.search(text) is not None
    return has_formulas


def _open(data: bytes, *, results: bool) -> Any:
    # openpyxl rather than the faster calamine, which shows neither percent formats nor missing results.
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _named(sheet: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != sheet):
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    message = say(
        "The workbook has no sheet “{sheet}”. Choose one of these: {sheets}.",
        sheet=shorten(sheet),
        sheets=listed(names),
    )
    raise DocumentError(message, field="sheet", code="unknown_sheet")


def _numbered_rows(page: Any) -> Iterator[tuple[int, Any]]:
    # Some programs declare too small a size, which would cut the table short.
    page.reset_dimensions()
    cells = 0
    for line, row in enumerate(page.iter_rows(), 1):
        cells += len(row)
        check_size(line, 1 if cells <= MAX_CELLS else cells // line + 1)
        if row:
            yield line, row


def _cells(page: Any) -> dict[int, list[str | None]]:
    return {line: [_text(cell) for cell in row] for line, row in _numbered_rows(page)}


def _text(cell: Any) -> str | None:
    """None where the cell may be a formula whose result was never stored."""
    value = cell.value
    if value is None:
        return None if cell.data_type == "n" and hasattr(cell, "row") else ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if "%" in cell.number_format and "%" in _LITERAL_IN_FORMAT.sub("", cell.number_format):
            return Exact(f"{Decimal(repr(value)).scaleb(2):f}%")
        return Exact(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value).strip()


def _show_formulas(rows: dict[int, list[str | None]], page: Any) -> None:
    for line, row in _numbered_rows(page):
        for position, cell in enumerate(row):
            if cell.data_type == "f" and rows[line][position] is None:
                rows[line][position] = cell.value if isinstance(cell.value, str) else "=…"


def _trimmed(row: list[str | None]) -> list[str]:
    while not row[-1]:
        row.pop()
    return [cell or "" for cell in row]
