"""Cells that carry their unit, as a gauge's keyboard cable types them: `+050.01 mm`."""

import re

from django.utils.translation import gettext as _

from labsite.common.errors import Refusal
from labsite.runs.readings import as_number, in_column_unit
from uncertainty.errors import DocumentError
from uncertainty.tables.grid import split_amount
from uncertainty.tables.types import Column, Table

_PADDING = re.compile(r"^(?:\+|([-−]))? *(?:0+(?=\d)|(?=[\d.,]))")
"""A plus sign, spaces after the sign, and leading zeros."""
_SIGNAL_UNIT = "mV/V"


def in_own_units(table: Table) -> Table:
    """Return the table with a plain number for each cell that has a fitting unit. Other cells stay as typed."""
    rows = []
    for row in table.rows:
        cells = []
        for text, column in zip(row, table.columns, strict=True):
            try:
                cells.append(plain_number(text, column))
            except Refusal:
                cells.append(text)
        rows.append(cells)
    return Table(table.columns, rows)


def plain_number(text: str, column: Column) -> str:
    """Return the cell as a number in its column's unit, or as it is where it is no number with a unit.

    A unit that does not convert is refused. In the column's own unit, the digits stay as they were read.
    """
    if not text or column.is_text or as_number(text) is not None:
        return text
    own_unit = _SIGNAL_UNIT if column.is_signal else column.unit
    number = _unpadded(text.removesuffix(own_unit))
    if as_number(number) is not None:
        return number
    number, unit = split_amount(text)
    number = _unpadded(number)
    if not unit or as_number(number) is None:
        return text
    # Nothing says what a signal's unit is, so no other can be converted to it.
    if column.is_signal or not column.unit:
        raise Refusal(_("Type the number without its unit."), code="unit")
    try:
        converted = in_column_unit([number], unit, column)[0]
    except DocumentError:
        message = _("{unit} cannot be converted to {expected}.").format(unit=unit, expected=column.unit)
        raise Refusal(message, code="unit") from None
    return converted.replace(".", ",") if "," in number else converted


def _unpadded(number: str) -> str:
    return _PADDING.sub(r"\1", number.strip())
