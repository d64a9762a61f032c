"""A workbook's sheets as grids, whether it is .xlsx, .xls or .ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_UNPACKED_BYTES
from uncertainty.messages import say, shorten
from uncertainty.tables.faults import listed, refusal
from uncertainty.tables.grid import Grid
from uncertainty.tables.sheets import Sheet

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ROW_OR_STRING = re.compile(rb"<(?:\w+:)?(?:row|si|table-row)[ >]")
_NEVER_PARSED = re.compile(r"^xl/(?:calcChain\.xml|(?:media|embeddings|pivotCache|charts|externalLinks)/)")
_CHUNK_BYTES = 2**20
_LONGEST_STRETCH = 16 * _CHUNK_BYTES


class _Book(Protocol):
    is_visible: dict[str, bool]
    """By each sheet's name."""

    def sheet(self, name: str) -> Sheet: ...


def is_workbook(data: bytes) -> bool:
    """Tell by its first bytes whether a file is an .xlsx, .ods or .xls workbook."""
    return data.startswith((_ZIP, _OLD_OFFICE))


def sheet_grids(data: bytes, sheet: str | None) -> Iterator[Grid]:
    """The named sheet, or else each visible one in turn."""
    with _refusing_damage():
        book = _open(data)
        names = [name for name, is_visible in book.is_visible.items() if is_visible or name == sheet]
        for name in [_named(sheet, names)] if sheet else names:
            yield book.sheet(name).grid(name, names)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except DocumentError:
        raise
    # The libraries document no exceptions: a damaged part fails wherever its parser happens to be.
    except Exception as error:
        message = say(
            "The file is not a workbook that can be read. It may be damaged, protected by a password "
            "or of another format. Save it again as .xlsx or CSV."
        )
        raise refusal(message, code="unreadable") from error


def _inspect(data: bytes) -> list[str]:
    """The names of its parts. Refuses a workbook that would unpack to too much."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile reads no more of a part than the size that it declares.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            message = say(
                "The workbook unpacks to more than {limit} MiB. Save the sheet with the readings as CSV.",
                limit=MAX_UNPACKED_BYTES // 2**20,
            )
            raise refusal(message, code="too_large")
        for part in archive.infolist():
            if not _NEVER_PARSED.search(part.filename):
                _inspect_part(archive, part)
        return archive.namelist()


def _inspect_part(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
    end, unbroken = b"", 0
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK_BYTES):
            text, end = end + chunk, chunk[-20:]
            # Only rows and strings are parsed one by one. All else is held in memory at many times its size.
            unbroken = 0 if _ROW_OR_STRING.search(text) else unbroken + len(chunk)
            if unbroken > _LONGEST_STRETCH or b"<!ENTITY" in text:
                raise ValueError("no spreadsheet writes such XML")


def _open(data: bytes) -> _Book:
    # Each library is slow to import, and most tables are text.
    if data.startswith(_OLD_OFFICE):
        from uncertainty.tables.xls import XlsBook

        return XlsBook(data)
    if "content.xml" in _inspect(data):
        from uncertainty.tables.ods import OdsBook

        return OdsBook(data)
    from uncertainty.tables.xlsx import XlsxBook

    return XlsxBook(data)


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
