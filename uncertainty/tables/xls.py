"""The sheets of an Excel 97–2003 workbook."""

import io
import struct
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import xlrd
from xlrd.formula import FMLA_TYPE_CELL, decompile_formula

from uncertainty.tables.faults import check_size
from uncertainty.tables.sheets import CellAddress, Sheet, cell_text

_FORMULA, _END = 0x0006, 0x000A
_TOKENS_AT = 22


class XlsBook:
    """An .xls file, read by xlrd."""

    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        states = zip(self._book.sheet_names(), self._book._sheet_visibility, strict=False)
        self.is_visible = {name: state == 0 for name, state in states}

    def sheet(self, name: str) -> Sheet:
        """Read the sheet of this name."""
        page = self._book.sheet_by_name(name)
        check_size(page.nrows, page.ncols)
        sheet = Sheet({at + 1: [self._text(cell) for cell in page.row(at)] for at in range(page.nrows)})
        sheet.hidden = {at + 1 for at, row in page.rowinfo_map.items() if row.hidden}
        sheet.hidden_columns = {at for at, column in page.colinfo_map.items() if column.hidden}
        sheet.merged = [((top + 1, left), (end, right - 1)) for top, end, left, right in page.merged_cells]
        formulas = dict(self._formulas(page.number))
        # Excel and LibreOffice store results. Libraries that cannot work them out store 0 or an empty text.
        results = {page.cell_value(line - 1, position) for line, position in formulas}
        for place, formula in formulas.items():
            sheet.note_formula(place, formula, has_result=results not in ({0}, {""}))
        self._book.unload_sheet(name)
        return sheet

    def _text(self, cell: Any) -> str:
        book, value = self._book, cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            value = moment.time() if value < 1 else moment
            if cell.value >= 1 and "[h" in self._format(cell).lower():
                value = timedelta(days=cell.value)
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        return cell_text(value, self._format(cell))

    def _format(self, cell: Any) -> str:
        found = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
        return (found and found.format_str) or ""

    def _formulas(self, number: int) -> Iterator[tuple[CellAddress, str]]:
        """xlrd gives only a formula's result, though it can spell out the record."""
        book, at, code = self._book, self._book._sh_abs_posn[number], 0
        while code != _END and book.biff_version >= 50:
            code, size = struct.unpack_from("<HH", book.mem, at)
            record, at = book.mem[at + 4 : at + 4 + size], at + 4 + size
            if code == _FORMULA:
                row, position = struct.unpack_from("<HH", record)
                (length,) = struct.unpack_from("<H", record, _TOKENS_AT - 2)
                try:
                    text = decompile_formula(book, record[_TOKENS_AT:], length, FMLA_TYPE_CELL, row, position)
                except Exception:  # It does not know every token, and the result is still good.
                    text = ""
                yield (row + 1, position), text or ""
