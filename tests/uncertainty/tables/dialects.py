"""Tables written as people, Windows and spreadsheets write them."""

import csv
import io
from decimal import Decimal

from openpyxl import Workbook


def delimited(rows, separator=",", *, quoting=csv.QUOTE_MINIMAL, line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def aligned(rows, align=str.rjust):
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(align, row, widths)).rstrip() + "\n" for row in rows)


def spelt(cell, mark=".", group="", minus="-"):
    if not cell:
        return cell
    text = f"{Decimal(cell):,f}" if group else cell
    return text.translate(str.maketrans({",": group, ".": mark, "-": minus}))


def respelt(rows, **spelling):
    return [rows[0], *([spelt(cell, **spelling) for cell in row] for row in rows[1:])]


def workbook(*sheets, formats=None):
    """Each sheet is a list of rows. They are named Sheet1, Sheet2 and so on."""
    book = Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        page = book.create_sheet(f"Sheet{number}")
        for row in rows:
            page.append(row)
    for address, number_format in (formats or {}).items():
        book.worksheets[0][address].number_format = number_format
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
