"""Rows sent as JSON, made into a table whose cells keep their digits."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from django.utils.translation import gettext as _

from labsite.api.parsers import Digits
from labsite.common.errors import Refusal
from labsite.runs.readings import CellRefusal
from uncertainty.tables.faults import empty_cell, listed
from uncertainty.tables.headers import HeaderMatcher
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column, Table
from uncertainty.text.numbers import MINUS_SIGNS

MAX_LABEL_LENGTH = 200
# JSON numbers that are surely finite. Others get the full check.
_SOUND = re.compile(r"-?[0-9.]{1,50}(?:[eE][+-]?[0-9]{1,2})?")


def table_of_values(values: list[Any], accepted: Sequence[Column]) -> Table:
    """Return plain values as a table, for a procedure that has one column of numbers."""
    numeric = [column for column in accepted if not column.is_text]
    if len(numeric) != 1:
        message = _(
            "Plain values suit a run with one column. Send `readings`, with these columns: {columns}."
        )
        raise Refusal(message.format(columns=listed(column.name for column in accepted)), field="values")
    if all(map(_is_sound_number, values)):
        return Table(numeric, [[str(value)] for value in values])
    return table_of_rows([{numeric[0].name: value} for value in values], accepted)


def table_of_rows(rows: list[Any], accepted: Sequence[Column]) -> Table:
    """Any column may be absent, as a rig may send it later."""
    if not rows:
        return Table([], [])
    columns = [replace(column, required=False, any_header=False) for column in accepted]
    # For its refusals, which are then those of a document. It checks floats far quicker than text.
    read_rows([_with_floats(row) if isinstance(row, dict) else row for row in rows], columns)
    matcher = HeaderMatcher(columns)
    units: dict[str, str] = {}
    cells: dict[str, list[str]] = {}
    for key in dict.fromkeys(chain.from_iterable(rows)):
        match = matcher.match(key)
        assert match is not None
        column, unit = match.column, match.unit or match.column.unit
        if units.setdefault(column.name, unit) != unit:
            message = _(
                "Column {column} comes in two units. Send the rows of each in a request of their own."
            )
            row = next(number for number, row in enumerate(rows, 1) if key in row)
            raise CellRefusal(message.format(column=column.name), code="unit", row=row, column=column.name)
        texts = _texts([row.get(key) for row in rows], column)
        cells[column.name] = list(map(max, cells[column.name], texts)) if column.name in cells else texts
    given = [column for column in columns if column.name in cells]
    by_row = zip(*(cells[column.name] for column in given), strict=True) if given else [() for _row in rows]
    return Table([replace(column, unit=units[column.name]) for column in given], list(map(list, by_row)))


def refuse_empty_rows(table: Table, accepted: Sequence[Column]) -> None:
    """Refuse a table with a row in which no cell is filled."""
    for number, row in enumerate(table.rows, 1):
        if not any(row):
            raise empty_cell(number, (table.columns or accepted)[0].name)


def plain_number(text: str) -> str:
    """Return a typed number with a decimal point and an ASCII minus sign."""
    return text.strip().translate(MINUS_SIGNS).replace(",", ".")


def _is_sound_number(cell: Any) -> bool:
    return isinstance(cell, Digits) and _SOUND.fullmatch(cell) is not None


def _with_floats(row: dict[str, Any]) -> dict[str, Any]:
    return {key: float(cell) if _is_sound_number(cell) else cell for key, cell in row.items()}


def _texts(cells: list[Any], column: Column) -> list[str]:
    if column.is_text:
        return [_label(cell, row, column) for row, cell in enumerate(cells, 1)]
    return [str(cell) if isinstance(cell, Digits) else plain_number(cell or "") for cell in cells]


def _label(cell: str | None, row: int, column: Column) -> str:
    label = (cell or "").strip()
    if len(label) > MAX_LABEL_LENGTH:
        message = _("Row {row}, column {column} has more than {limit} characters. Shorten it.")
        message = message.format(row=row, column=column.name, limit=MAX_LABEL_LENGTH)
        raise CellRefusal(message, code="max_length", row=row, column=column.name)
    # The numbers 5 and 5.0 label one point, as they do in a document.
    is_fraction = isinstance(cell, Digits) and not label.lstrip("-").isdecimal()
    return repr(float(label)).removesuffix(".0") if is_fraction else label
