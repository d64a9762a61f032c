"""The sheets of an .xlsx workbook, transitional or strict."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from openpyxl import load_workbook

from uncertainty.limits import MAX_CELLS, MAX_COLUMNS
from uncertainty.tables.faults import check_size
from uncertainty.tables.sheets import Sheet, cell_text, column_position

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_COLUMN = re.compile(rb"<(?:\w+:)?col\b([^<>]*)>")
_END = re.compile(rb"""\s(min|max)=["'](\d{1,5})""")
_HIDDEN = re.compile(rb"""\shidden=["'](?:1|true)""")
_LINE = re.compile(rb"""\sr=["'](\d+)""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


class XlsxBook:
    """An .xlsx file, read by openpyxl. The faster calamine shows neither formats nor missing results."""

    def __init__(self, data: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._data = _transitional(archive) if _STRICT.search(_part(archive, "_rels/.rels")) else data
            self._is_uncalculated = bool(
                re.search(rb'fullCalcOnLoad="(1|true)', _part(archive, "xl/workbook.xml"))
            )
            # Excel leaves a chain of what it has worked out.
            has_chain = "xl/calcChain.xml" in archive.namelist()
            properties = _part(archive, "docProps/app.xml")[:9999]
            application = re.sub(rb"(?s).*<Application>|</Application>.*", b"", properties)
            self._shows_calculation = has_chain or b"Office" in application
        self._book = self._open(results=True)
        self.is_visible = {page.title: page.sheet_state == "visible" for page in self._book.worksheets}

    def sheet(self, name: str) -> Sheet:
        """Read the sheet of this name."""
        page, sheet = self._book[name], Sheet()
        with page._get_source() as file:
            xml = file.read()
        # openpyxl shows these only when it holds a whole sheet in memory.
        if _HIDDEN.search(xml):
            sheet.hidden = set(_hidden_lines(xml))
            sheet.hidden_columns = set(_hidden_columns(xml))
        for left, top, right, bottom in _MERGED.findall(xml):
            first, last = column_position(left.decode()), column_position(right.decode())
            sheet.merged.append(((int(top), first), (int(bottom), last)))
        has_formulas = _FORMULA.search(xml) is not None
        del xml
        unstored = set()
        for line, row in _numbered_rows(page):
            sheet.rows[line] = [cell_text(cell.value, cell.number_format or "") for cell in row]
            if has_formulas:
                unstored |= {
                    (line, at) for at, cell in enumerate(row) if cell.value is None and cell.data_type == "n"
                }
        if has_formulas:
            self._note_formulas(sheet, name, unstored)
        return sheet

    def _note_formulas(self, sheet: Sheet, name: str, unstored: set[tuple[int, int]]) -> None:
        """A program that cannot work a formula out stores 0 for it, or nothing."""
        formulas = {
            (line, at): cell.value if isinstance(cell.value, str) else getattr(cell.value, "text", "") or ""
            for line, row in _numbered_rows(self._open(results=False)[name])
            for at, cell in enumerate(row)
            if cell.data_type == "f"
        }
        zeros = {(line, at) for line, at in formulas if sheet.rows[line][at] in ("0", "0%")}
        if self._is_uncalculated or (len(zeros) == len(formulas) and not self._shows_calculation):
            unstored |= zeros
        for place, formula in formulas.items():
            sheet.note_formula(place, formula, has_result=place not in unstored)

    def _open(self, *, results: bool) -> Any:
        return load_workbook(io.BytesIO(self._data), read_only=True, data_only=results, keep_links=False)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A strict workbook differs in the names of its namespaces, and in ISO dates, which openpyxl reads."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(
                name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            )
    return file.getvalue()


def _hidden_lines(xml: bytes) -> Iterator[int]:
    line = 0
    for row in _ROW.finditer(xml):
        line = int(stated[1]) if (stated := _LINE.search(row[1])) else line + 1
        if _HIDDEN.search(row[1]):
            yield line


def _hidden_columns(xml: bytes) -> Iterator[int]:
    for column in _COLUMN.finditer(xml):
        ends = dict(_END.findall(column[1]))
        if _HIDDEN.search(column[1]) and len(ends) == 2:
            yield from range(int(ends[b"min"]) - 1, min(int(ends[b"max"]), MAX_COLUMNS))


def _numbered_rows(page: Any) -> Iterator[tuple[int, Any]]:
    # Some programs declare too small a size, which would cut the table short.
    page.reset_dimensions()
    cells = 0
    for line, row in enumerate(page.iter_rows(), 1):
        cells += len(row)
        check_size(line, 1 if cells <= MAX_CELLS else cells // line + 1)
        if row:
            yield line, row
