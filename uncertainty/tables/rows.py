"""A document's `readings`, a list of row objects, as columns of numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import chain, product
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.tables.faults import check_no_overload, check_size, listed, refusal
from uncertainty.tables.headers import HeaderMatcher, Match, nearest, sole_column, split_header
from uncertainty.tables.types import Column, Table
from uncertainty.text.numbers import parse_typed
from uncertainty.units import compatible, convert
from uncertainty.work_limit import spend

__all__ = ["in_unit", "read_rows", "split_header", "table_rows"]

Floats = NDArray[np.float64]

# Each has only this meaning in a column of its kind.
_MEANT = {"C": "°C", "F": "°F", "MG": "mg"}
_LONGEST_RECASED = 5
_MAYBE_GROUPED = re.compile(r"\W?[1-9][0-9]{0,2},[0-9]{3}")


def read_rows(readings: Any, expected: Sequence[Column], *, convert_units: bool = True) -> dict[str, Any]:
    """Return a document's readings by column name: floats in the expected unit, NaN where empty, or strings.

    Without `convert_units` a unit need not be a known one, and a column that expects none takes any.
    """
    matches = _match_keys(_checked(readings), expected)
    table: dict[str, Any] = {}
    for key, match in matches.items():
        spend(len(readings) / 4)
        column = match.column
        cells = [row.get(key) for row in readings]
        if column.is_text:
            values: Any = [_label(cell, row, key) for row, cell in enumerate(cells, 1)]
        else:
            values = _numbers(cells, key, readings)
            check_no_overload(values, column.name)
            if convert_units or column.unit:
                values = in_unit(values, match.unit, column)
        table[column.name] = _merge(table[column.name], values, column) if column.name in table else values
    return table


def table_rows(table: Table) -> list[dict[str, Any]]:
    """A file's table as a document's `readings`."""
    columns = [(column.header, str if column.is_text else float) for column in table.columns]
    return [
        {header: parse(cell) if cell else None for (header, parse), cell in zip(columns, row, strict=True)}
        for row in table.rows
    ]


def in_unit(values: Floats, unit: str, column: Column) -> Floats:
    """Values that a header gave in `unit`, in the unit that the column expects."""
    if not unit or unit == column.unit or column.is_signal:
        return values
    try:
        unit = _in_proper_case(unit, column.unit)
        with np.errstate(over="ignore"):
            converted = np.asarray(convert(values, unit, column.unit, difference=column.is_difference))
    except DocumentError as error:
        message = say("Column {column}: {fault}", column=column.name, fault=error.message)
        raise refusal(message, code="unit", column=column.name) from None
    if np.isinf(converted).any():
        row = int(np.isinf(converted).argmax()) + 1
        raise _not_a_number(values[row - 1], row, column.name)
    return converted


def _in_proper_case(unit: str, expected: str) -> str:
    """A header in capitals has KN for kN. Case is restored only where one spelling alone can be meant."""
    if unit in _MEANT and _converts(_MEANT[unit], expected):
        return _MEANT[unit]
    is_expected = unit.casefold() == expected.casefold()
    if _converts(unit, expected):
        if is_expected and convert(1.0, unit, expected) != 1:
            message = say(
                "The unit {unit} differs from the expected {expected} only in case, and by a large factor. "
                "Write {expected}, or convert the values.",
                unit=unit,
                expected=expected,
            )
            raise DocumentError(message)
        return unit
    if is_expected:
        return expected
    if not 1 < len(unit) <= _LONGEST_RECASED:
        return unit
    spellings = map("".join, product(*(sorted({char.lower(), char.upper()}) for char in unit)))
    sizes = {convert(1.0, text, expected): text for text in spellings if _converts(text, expected)}
    return next(iter(sizes.values())) if len(sizes) == 1 else unit


def _converts(unit: str, expected: str) -> bool:
    try:
        return compatible(unit, expected)
    except DocumentError:
        return False


def _checked(readings: Any) -> Sequence[Mapping[str, Any]]:
    if isinstance(readings, str):
        raise refusal(
            say(
                "readings names a file, which only the command line opens. "
                "Give the table as a list of rows, or upload the file."
            )
        )
    if readings is None or readings == []:
        raise refusal(say("There are no readings. Give a table with at least one row."), code="no_readings")
    if not isinstance(readings, list | tuple):
        raise refusal(say("readings must be a list of rows, each with its values by column name."))
    check_size(len(readings), 1)
    for number, row in enumerate(readings, 1):
        if type(row) is not dict and not isinstance(row, Mapping):
            message = say("Row {row} of the readings must give its values by column name.", row=number)
            raise refusal(message, row=number)
    return readings


def _match_keys(rows: Sequence[Mapping[str, Any]], expected: Sequence[Column]) -> dict[str, Match]:
    keys = dict.fromkeys(chain.from_iterable(rows))
    check_size(len(rows), len(keys))
    matcher = HeaderMatcher(expected)
    matches = {}
    for key in keys:
        spend()
        match = matcher.match(str(key))
        if match is None and len(keys) == 1 and (sole := sole_column(expected)):
            match = Match(sole, split_header(str(key))[1], looseness=0)
        if match is None:
            row = next(number for number, row in enumerate(rows, 1) if key in row)
            raise _unknown_column(str(key), row, [column.name for column in expected])
        matches[key] = match
    found = {match.column.name for match in matches.values()}
    missing = [column.name for column in expected if column.required and column.name not in found]
    if missing:
        message = say("The readings lack these columns: {columns}. Add them.", columns=listed(missing))
        raise refusal(message, code="missing_column", column=missing[0])
    return matches


def _unknown_column(key: str, row: int, names: list[str]) -> DocumentError:
    if meant := nearest(split_header(key)[0], names):
        message = say(
            "Row {row}: there is no column “{column}”. Did you mean {meant}?",
            row=row,
            column=shorten(key),
            meant=meant,
        )
    else:
        message = say(
            "Row {row}: there is no column “{column}”. Remove it, or use one of these: {columns}.",
            row=row,
            column=shorten(key),
            columns=listed(names),
        )
    return refusal(message, code="unknown_column", row=row, column=shorten(key))


def _numbers(cells: list[Any], key: str, rows: Sequence[Mapping[str, Any]]) -> Floats:
    if set(map(type, cells)) == {float}:
        values = np.array(cells, dtype=float)
        if np.isfinite(values).all():
            return values
    spend(1.5 * len(cells))
    name = split_header(key)[0]
    values = np.array([_number(cell, row, name) for row, cell in enumerate(cells, 1)], dtype=float)
    _check_commas(cells, name, rows)
    return values


def _number(cell: Any, row: int, column: str) -> float:
    if cell is None or (isinstance(cell, str) and not cell.strip()):
        return math.nan
    try:
        if isinstance(cell, str):
            return float(parse_typed(cell))
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and math.isfinite(cell):
            return float(cell)
    except (ValueError, OverflowError):
        pass
    raise _not_a_number(cell, row, column)


def _not_a_number(cell: Any, row: int, column: str) -> DocumentError:
    message = say(
        "Row {row}, column {column}: “{text}” is not a number. Correct it.",
        row=row,
        column=column,
        text=shorten(str(cell)),
    )
    return refusal(message, code="not_a_number", row=row, column=column)


def _check_commas(cells: list[Any], column: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Text such as "1,000" is taken for 1 only where another cell shows the comma to be decimal."""
    doubtful = (
        number
        for number, cell in enumerate(cells, 1)
        if isinstance(cell, str) and _MAYBE_GROUPED.fullmatch(cell.strip())
    )
    number = next(doubtful, None)
    if number is not None and not any(_has_decimal_comma(cell) for row in rows for cell in row.values()):
        message = say(
            "Row {row}, column {column}: the comma in “{text}” may be a decimal mark or may group thousands. "
            "Give it as a number, not as text.",
            row=number,
            column=column,
            text=cells[number - 1].strip(),
        )
        raise refusal(message, code="ambiguous_decimal_mark", row=number, column=column)


def _has_decimal_comma(cell: Any) -> bool:
    if not isinstance(cell, str) or "," not in cell or _MAYBE_GROUPED.fullmatch(cell.strip()):
        return False
    try:
        parse_typed(cell)
    except ValueError:
        return False
    return True


def _label(cell: Any, row: int, column: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, str | Real | Decimal) and not isinstance(cell, bool):
        return str(cell).strip()
    message = say("Row {row}, column {column} must be a text or a number.", row=row, column=column)
    raise refusal(message, row=row, column=column)


def _merge(first: Any, second: Any, column: Column) -> Any:
    """Rows may spell one column in several ways, say in two units, but each row in only one."""
    if column.is_text:
        filled = np.array([[bool(cell) for cell in cells] for cells in (first, second)])
        merged = [one or other for one, other in zip(first, second, strict=True)]
    else:
        filled = ~np.isnan([first, second])
        merged = np.where(filled[0], first, second).tolist()
    if filled.all(axis=0).any():
        row = int(filled.all(axis=0).argmax()) + 1
        message = say("Row {row} gives column {column} twice. Remove one.", row=row, column=column.name)
        raise refusal(message, code="duplicate_column", row=row, column=column.name)
    return merged if column.is_text else np.array(merged)
