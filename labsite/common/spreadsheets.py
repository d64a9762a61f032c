"""CSV and .xlsx downloads, in which numbers are numbers and text is never a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.translation import get_language

from labsite.common.views import download
from uncertainty.messages import with_decimal_mark
from uncertainty.text.bidi import stripped

Cell = str | int | float | date | None

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


@dataclass(frozen=True)
class Sheet:
    title: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def spreadsheet_response(sheets: Sequence[Sheet], name: str, extension: str) -> HttpResponse:
    """Return the sheets as a CSV or XLSX download."""
    if extension == "csv":
        return download(to_csv(sheets), f"{name}.csv", "text/csv; charset=utf-8")
    if extension == "xlsx":
        return download(to_xlsx(sheets), f"{name}.xlsx", _XLSX)
    raise Http404


def to_csv(sheets: Sequence[Sheet]) -> bytes:
    """In the dialect that Excel expects in the active language. Several sheets follow one another."""
    mark = with_decimal_mark(".", get_language() or "en")
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if mark == "," else ",")
    for index, sheet in enumerate(sheets):
        if index:
            writer.writerow([])
        if len(sheets) > 1:
            writer.writerow([_csv_cell(sheet.title, mark)])
        writer.writerow([_csv_cell(title, mark) for title in sheet.header])
        writer.writerows([_csv_cell(cell, mark) for cell in row] for row in sheet.rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell, mark: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, int | float):
        return str(cell).replace(".", mark)
    text = stripped(str(_local(cell)))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r") else text


def to_xlsx(sheets: Sequence[Sheet]) -> bytes:
    """Return a workbook in which text stays text, also where it looks like a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def xlsx_cell(page: Any, value: Cell, *, bold: bool = False) -> Any:
        if value is None or isinstance(value, int | float | date):
            return _local(value)
        cell = WriteOnlyCell(page, _CONTROL_CHARACTERS.sub(" ", stripped(str(value))))
        cell.data_type = "s"
        if bold:
            cell.font = Font(bold=True)
        return cell

    book = Workbook(write_only=True)
    for sheet in sheets:
        page = book.create_sheet(re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", stripped(str(sheet.title)))[:28])
        page.freeze_panes = "A2"
        for index, title in enumerate(sheet.header, 1):
            page.column_dimensions[get_column_letter(index)].width = max(16, len(title) + 2)
        page.append([xlsx_cell(page, title, bold=True) for title in sheet.header])
        for row in sheet.rows:
            page.append([xlsx_cell(page, cell) for cell in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _local(cell: Cell) -> Cell:
    """Spreadsheets know no time zones."""
    if isinstance(cell, datetime):
        return timezone.localtime(cell).replace(tzinfo=None, microsecond=0)
    return cell
