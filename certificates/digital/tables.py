"""Stated tables as the results of a Digital Calibration Certificate."""

from collections.abc import Iterator, Sequence

from certificates.digital.certified import certified_quantity, kind_of, used_method
from certificates.digital.dsi import dsi_unit
from certificates.digital.markup import Element, Text, Writer, dcc, real, real_list, si, tokens
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message
from uncertainty.stated.tables import Cell, Number, StatedColumn, StatedTable, Verdict
from uncertainty.units import difference_unit

_REF_TYPES = {
    "": "",
    "nominal": "basic_nominalValue",
    "reference": "basic_referenceValue",
    "indication": "basic_indicationValue",
    "value": "basic_measuredValue",
    "error": "basic_measurementError",
}


def table_result(writer: Writer, table: StatedTable) -> Element:
    formula = writer.text("text", table.formula) if table.formula else None
    if table.is_facts and not any(column.lines for column in table.columns):
        data = [_fact(writer, column) for column in table.columns]
    else:
        data = list(_lists(writer, table))
    return writer.named("result", table.title, dcc("data", formula, *data))


def _lists(writer: Writer, table: StatedTable) -> Iterator[Element]:
    """A list has no gaps and one kind of uncertainty, so rows that differ in either go into separate lists."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for row in range(len(table)):
        groups.setdefault(tuple(_shape(column.cells[row]) for column in table.columns), []).append(row)
    for rows in groups.values():
        filled = [column for column in table.columns if column.cells[rows[0]] is not None]
        lines = [cell for column in filled if isinstance(cell := column.cells[rows[0]], CertifiedLine)]
        method = dcc("usedMethods", used_method(writer, lines[0])) if lines else None
        yield dcc("list", *(_column(writer, column, rows) for column in filled), method)


def _shape(cell: Cell) -> object:
    return kind_of(cell) if isinstance(cell, CertifiedLine) else cell is None


def _column(writer: Writer, column: StatedColumn, rows: Sequence[int]) -> Element:
    cells, ref_type = [column.cells[row] for row in rows], _REF_TYPES[column.role]
    if lines := [cell for cell in cells if isinstance(cell, CertifiedLine)]:
        return certified_quantity(writer, _name(column), _unit(column), ref_type, lines)
    if digits := [cell.digits for cell in cells if isinstance(cell, Number)]:
        return writer.quantity(_name(column), real_list(digits, _unit(column)), refType=ref_type)
    return writer.quantity(_name(column), dcc("charsXMLList", tokens(map(_word, cells))))


def _fact(writer: Writer, column: StatedColumn) -> Element:
    (cell,), unit = column.cells, _unit(column)
    if not isinstance(cell, Number):
        return _column(writer, column, [0])
    standard = None
    for u in column.standard_uncertainties:
        if not column.converts:
            words = f"{cell.digits} (u = {u.digits}) {unit}"
            return writer.quantity(_name(column), writer.text("noQuantity", words))
        standard = si("standardMU", si("valueStandardMU", dsi_unit(unit).difference(u.digits)))
    return writer.quantity(_name(column), real(cell.digits, unit, standard), refType=_REF_TYPES[column.role])


def _name(column: StatedColumn) -> Text:
    return column.name or column.symbol


def _unit(column: StatedColumn) -> str:
    """A difference in °F converts to SI without the scale's offset."""
    has_offset = column.is_difference and dsi_unit(column.unit).offset
    return difference_unit(column.unit) if has_offset else column.unit


def _word(cell: Cell) -> str:
    if isinstance(cell, Verdict):
        return str(cell.words)
    return str(cell[0]) if isinstance(cell, tuple) else str(cell) if isinstance(cell, Message) else ""
