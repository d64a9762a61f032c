"""The sheets of an OpenDocument spreadsheet."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from lxml import etree

from uncertainty.tables.faults import check_size
from uncertainty.tables.sheets import Sheet, cell_text

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_DURATION = re.compile(r"PT(\d+)H(\d+)M(\d+)(\.\d+)?S")


class OdsBook:
    """An .ods file, read as a stream of XML elements."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._formats: dict[str, str] = {}
        self._styles: dict[str, tuple[str, str]] = {}
        self.is_visible: dict[str, bool] = {}
        hidden = set()
        tags = (f"{_NUMBER}number-style", f"{_STYLE}style", f"{_TABLE}table", f"{_TABLE}table-row")
        for part in ("styles.xml", "content.xml"):
            for element in self._elements(part, tags) if part in self._archive.namelist() else ():
                name = element.get(f"{_STYLE}name")
                if element.tag == tags[0]:
                    self._formats[name] = "".join(map(_format_part, element))
                elif element.tag == tags[1]:
                    own, parent = (element.get(f"{_STYLE}{key}-style-name", "") for key in ("data", "parent"))
                    self._styles[name] = (own, parent)
                    if any(child.get(f"{_TABLE}display") == "false" for child in element):
                        hidden.add(name)
                elif element.tag == tags[2]:
                    self.is_visible[element.get(f"{_TABLE}name")] = (
                        element.get(f"{_TABLE}style-name") not in hidden
                    )

    def sheet(self, name: str) -> Sheet:
        """Read the sheet of this name."""
        sheet, line, cells = Sheet(), 1, 0
        column_styles: list[str] = []
        for element in self._elements("content.xml", (f"{_TABLE}table-column", f"{_TABLE}table-row")):
            if next(element.iterancestors(f"{_TABLE}table")).get(f"{_TABLE}name") != name:
                continue
            if element.tag == f"{_TABLE}table-column":
                count = min(_count(element, "columns-repeated"), 1024 - len(column_styles))
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden_columns.update(range(len(column_styles), len(column_styles) + count))
                column_styles += [element.get(f"{_TABLE}default-cell-style-name", "")] * count
                continue
            count = _count(element, "rows-repeated")
            # The empty rest of a sheet is written as one row, repeated a million times.
            if row := self._row(element, line, sheet, column_styles):
                cells += count * len(row)
                check_size(line + count - 1, math.ceil(cells / (line + count - 1)))
                sheet.rows |= {at: list(row) for at in range(line, line + count)}
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    sheet.hidden.update(range(line, line + count))
            line += count
        return sheet

    def _row(self, element: Any, line: int, sheet: Sheet, column_styles: list[str]) -> list[str]:
        row: list[str] = []
        position = 0
        for cell in element.iterchildren(*_CELLS):
            count = _count(cell, "columns-repeated")
            style = cell.get(f"{_TABLE}style-name") or next(iter(column_styles[position : position + 1]), "")
            text = self._text(cell, style) if cell.tag == _CELLS[0] else ""
            if formula := cell.get(f"{_TABLE}formula"):
                formula = re.sub(r"^\w+:|(?<=[\[:])\.", "", formula)
                formula = re.sub(r"[\[\]]", "", re.sub(r"\[[^\]]*\.[^\]]*\]", "elsewhere", formula))
                sheet.note_formula((line, position), formula, has_result=True)
                if not text and not len(cell) and cell.get(f"{_OFFICE}value-type") != "string":
                    text = "=" + formula.lstrip("=")
            if text:
                check_size(1, position + count)
                row += [""] * (position - len(row)) + [text] * count
                last = (
                    line + _count(cell, "rows-spanned") - 1,
                    position + _count(cell, "columns-spanned") - 1,
                )
                if last != (line, position):
                    sheet.merged.append(((line, position), last))
            position += count
        return row

    def _text(self, cell: Any, style: str) -> str:
        kind = cell.get(f"{_OFFICE}value-type")
        if any(key.endswith("}value-type") and value == "error" for key, value in cell.items()):
            return "#VALUE!"
        if kind in ("float", "currency", "percentage") and cell.get(f"{_OFFICE}value"):
            own, parent = self._styles.get(style, ("", ""))
            number_format = self._formats.get(own or self._styles.get(parent, ("", ""))[0], "")
            return cell_text(
                float(cell.get(f"{_OFFICE}value")), "0%" if kind == "percentage" else number_format
            )
        if kind == "date":
            return cell_text(datetime.datetime.fromisoformat(cell.get(f"{_OFFICE}date-value")), "")
        if kind == "time" and (time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
            return f"{time[1]}:{time[2]:0>2}:{time[3]:0>2}{time[4] or ''}"
        for space in cell.iter(f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            space.text = " " * min(int(space.get(f"{_TEXT}c", 1)), 100)
        return "\n".join(
            "".join(paragraph.itertext()) for paragraph in cell.iterchildren(f"{_TEXT}p")
        ).strip()

    def _elements(self, part: str, tags: tuple[str, ...]) -> Iterator[Any]:
        """One at a time, each dropped once it is read."""
        with self._archive.open(part) as file:
            for _, element in etree.iterparse(file, tag=tags, resolve_entities=False, remove_comments=True):
                yield element
                element.getparent().remove(element)


def _count(element: Any, name: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{name}", 1)), 1)


def _format_part(element: Any) -> str:
    """As Excel would write it."""
    if element.tag == f"{_NUMBER}text":
        return f'"{element.text or ""}"'
    if element.tag not in (f"{_NUMBER}number", f"{_NUMBER}scientific-number"):
        return ""
    digits = ["0"] * min(int(element.get(f"{_NUMBER}min-integer-digits", 1)), 100)
    for text in reversed(element):
        digits.insert(max(len(digits) - int(text.get(f"{_NUMBER}position", 0)), 0), f'"{text.text or ""}"')
    has_decimals: bool = element.get(f"{_NUMBER}decimal-places") != "0"
    if has_decimals:
        digits.append(".0")
    if float(element.get(f"{_NUMBER}display-factor", 1)) != 1:
        digits.append(",")
    return "".join(digits)
