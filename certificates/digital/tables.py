"""Stated tables as the results of a Digital Calibration Certificate."""

from collections.abc import Iterable, Sequence

from certificates.digital.certified import certified_quantity, criterion_conformity, kind_of, sides_of
from certificates.digital.dsi import DsiUnit, non_si_unit
from certificates.digital.markup import Element, Text, Writer, dcc, real, real_list, si, tokens
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message
from uncertainty.stated.tables import Cell, Number, StatedColumn, StatedTable
from uncertainty.units import difference_unit

_REF_TYPES = {
    "": "",
    "nominal": "basic_nominalValue",
    "reference": "basic_referenceValue",
    "indication": "basic_indicationValue",
    "value": "basic_measuredValue",
    "error": "basic_measurementError",
}
# By these PTB's reader finds a table, and the column that names its rows.
_TABLE, _INDEX = "basic_1IndexTable", "basic_tableIndex0"


def table_result(writer: Writer, table: StatedTable) -> Element:
    """Return a stated table as a `dcc:result`."""
    formula = writer.text("text", table.formula) if table.formula else None
    if table.is_facts and not any(column.lines for column in table.columns):
        data = [_fact(writer, column, 0) for column in table.columns]
    else:
        data = [element for rows in _like_rows(table) for element in _list(writer, table, rows)]
    notes = writer.text("description", *table.notes) if table.notes else None
    return writer.named("result", table.title, notes, dcc("data", formula, *data))


def _like_rows(table: StatedTable) -> Iterable[list[int]]:
    """A list has no gaps and one kind of figure in a column, so rows that differ go into separate lists."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for row in range(len(table)):
        cells = (column.cells[row] for column in table.columns)
        shape = tuple(kind_of(cell) if isinstance(cell, CertifiedLine) else _kind(cell) for cell in cells)
        shape += tuple(sides_of(column.judged[row]) for column in table.columns if column.judged)
        groups.setdefault(shape, []).append(row)
    return groups.values()


def _kind(cell: Cell) -> str:
    return "gap" if cell is None else "figure" if isinstance(cell, Number | CertifiedLine) else "words"


def _list(writer: Writer, table: StatedTable, rows: Sequence[int]) -> list[Element]:
    figures = [column for column in table.columns if _kind(column.cells[rows[0]]) == "figure"]
    worded = [column for column in table.columns if _kind(column.cells[rows[0]]) == "words"]
    if not figures:
        return [_fact(writer, column, row) for row in rows for column in worded]
    quantities = [_column(writer, column, rows, is_index=column is figures[0]) for column in figures]
    words = [writer.words(_name(column), (_words(column.cells[row]) for row in rows)) for column in worded]
    return [dcc("list", *quantities, dcc("measurementMetaData", *words) if words else None, refType=_TABLE)]


def _column(writer: Writer, column: StatedColumn, rows: Sequence[int], *, is_index: bool) -> Element:
    cells, unit = [column.cells[row] for row in rows], _unit(writer, column)
    ref_type = f"{_REF_TYPES[column.role]} {_INDEX if is_index else ''}".strip()
    if lines := [cell for cell in cells if isinstance(cell, CertifiedLine)]:
        return certified_quantity(writer, _name(column), unit, ref_type, lines)
    standard = None
    if column.standard_uncertainties:
        each = tokens(unit.difference(column.standard_uncertainties[row].digits) for row in rows)
        standard = si("standardMUXMLList", si("valueStandardMUXMLList", each))
    digits = [cell.digits for cell in cells if isinstance(cell, Number)]
    judged = [column.judged[row] for row in rows] if column.judged else []
    conformity = criterion_conformity(writer, judged, unit)
    return writer.quantity(_name(column), real_list(digits, unit, standard), conformity, refType=ref_type)


def _fact(writer: Writer, column: StatedColumn, row: int) -> Element:
    cell, unit = column.cells[row], _unit(writer, column)
    if not isinstance(cell, Number):
        return writer.quantity(_name(column), writer.text("noQuantity", _words(cell)))
    standard = None
    for u in column.standard_uncertainties:
        standard = si("standardMU", si("valueStandardMU", unit.difference(u.digits)))
    return writer.quantity(_name(column), real(cell.digits, unit, standard), refType=_REF_TYPES[column.role])


def _name(column: StatedColumn) -> Text:
    return column.name or column.symbol


def _unit(writer: Writer, column: StatedColumn) -> DsiUnit:
    """A difference in °F converts to SI without the scale's offset."""
    if not column.converts:
        return non_si_unit(column.unit)
    unit = writer.unit(column.unit)
    return writer.unit(difference_unit(column.unit)) if column.is_difference and unit.offset else unit


def _words(cell: Cell) -> Text:
    words = cell[0] if isinstance(cell, tuple) else cell
    return words if isinstance(words, Message | str) else ""
