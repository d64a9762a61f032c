"""The unit of a column's cells, wherever the file states it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.decimal_marks import Cells, Formatted, is_number, without_percent
from uncertainty.tables.faults import refusal
from uncertainty.tables.grid import NUMBER, TEXT, Grid, is_comment, shape, split_amount
from uncertainty.tables.header_units import unit_within
from uncertainty.tables.headers import bare_unit, fits, is_unit, name_key, split_header
from uncertainty.tables.layout import SAMPLE_ROWS, Layout
from uncertainty.tables.matching import FileColumn
from uncertainty.tables.prose import UNIT_WORD, is_setting, plain_line, stated_units
from uncertainty.tables.rows import in_unit
from uncertainty.tables.types import Column, UnitOrigin
from uncertainty.units import check_symbols, is_unlisted

_UNIT_OF = re.compile(
    r"(?:units?(?:ofmeasure\w*)?|uom|einheit|birimi?)\(?(.*?)\)?|(.+?)(?:units?|einheit|birimi?)"
)
_LIKE_A_QUOTIENT = re.compile("(?!n/a)[a-z]{1,3}/[a-z]{1,3}")
_LONGEST_NAME = 3
"""In words. What a longer phrase gives the unit of cannot be told."""


class Stated(NamedTuple):
    """A unit, and where in the file it stands."""

    unit: str
    origin: UnitOrigin


@dataclass
class Measured:
    """A column's numbers, parted from their units."""

    cells: Cells
    unit: str
    """Empty where the file states none."""
    origin: UnitOrigin = "assumed"
    each: list[str] = field(default_factory=list)
    """Each row's unit, where they differ."""
    notices: list[Message] = field(default_factory=list)

    def in_one_unit(self, plain: list[str], column: Column) -> list[str]:
        """Convert, in place, the plain numbers of rows that have another unit than the column's."""
        for unit in set(self.each) - {self.unit, ""}:
            rows = [at for at, its in enumerate(self.each) if its == unit and plain[at]]
            values = in_unit(
                np.array([float(plain[at]) for at in rows]), unit, replace(column, unit=self.unit)
            )
            for at, value in zip(rows, values, strict=True):
                plain[at] = f"{value:.15g}"
        return plain


class UnitFinder:
    """Looks for units in the header, a row or column of units, the cells, their formats and the title."""

    def __init__(self, grid: Grid, layout: Layout, columns: Sequence[FileColumn], cells: list[Cells]) -> None:
        self._grid, self._layout, self._columns, self._cells = grid, layout, columns, cells
        self.unit_columns = dict(self._unit_columns())
        """For a column of numbers, the position of the column that holds its units."""

    def measured(self, at: int) -> Measured:
        """Return the numbers and the unit of the column at this position. Units that clash are refused."""
        column = self._columns[at]
        cells, each, origin = self._row_units(at)
        if column.match is None:
            own = split_header(column.header)[1]
            column_units = [Stated(own if is_unit(own) else "", "header")]
        else:
            column_units = [Stated(column.match.unit, "name" if column.match.is_suffix else "header")]
        stated = [found for found in (*column_units, Stated(column.unit, "row")) if found.unit]
        distinct = list(dict.fromkeys(filter(None, each)))
        if column.chosen_unit:
            return self._chosen(column, cells, [found.unit for found in stated[:1]], distinct)
        if len(distinct) > 1 and not stated and column.match and not column.match.column.is_signal:
            message = say(
                "Column “{column}” has several units. All its readings were converted to {unit}.",
                column=shorten(column.key),
                unit=shorten(distinct[0]),
            )
            self._check_each_has_one(cells, each)
            return Measured(cells, distinct[0], origin, each, [message])
        if distinct and not stated:
            self._check_each_has_one(cells, each)
        stated += [Stated(unit, origin) for unit in distinct]
        if column.match and column.match.column.is_signal and distinct == ["%"]:
            stated.append(Stated("1", "header"))
        stated = stated or [*self._within_header(column), *self._above(at)]
        if not stated:
            return Measured(cells, "")
        first = stated[0].unit
        for other, _ in stated[1:]:
            if not _is_same(first, other) and not (first.startswith("%") and other == "%"):
                raise _two_units(column, first, other)
        if column.match and first != column.match.column.unit and fits(first, column.match.column.unit):
            _check_listed(first, column.match.column)
        return Measured(cells, *stated[0])

    def _within_header(self, column: FileColumn) -> Iterator[Stated]:
        """From a header that is more than the column's name."""
        if column.match is None or name_key(column.header) == name_key(column.match.column.name):
            return
        if column.match.column.is_signal or self._layout.header_at is None:
            return
        if found := unit_within(column.header, column.match.column.unit):
            if not found.is_certain:
                raise _unclear(self._grid.lines[self._layout.header_at], found.unit, column)
            yield Stated(found.unit, "header")

    def _over(self, index: int, at: int) -> str:
        """Return the unit that a row above the header gives a column, by standing over it."""
        grid, column = self._grid, self._columns[at]
        assert column.match
        row, line, wanted = grid.rows[index], grid.lines[index], column.match.column.unit
        over = grid.merged.get((line, at), row[at] if at < len(row) else "")
        is_alone = at == 0 and (line, at) not in grid.merged and not any(row[1:])
        unit = bare_unit(over)
        if is_unit(unit) and unit:
            # One letter may be a title or a setting's name, unless other cells beside it are words too.
            is_name = at == 0 and (
                NUMBER in shape(row) or (is_alone and len(unit) == 1 and len(self._columns) > 1)
            )
            is_plainly_a_unit = unit != over or ("/" in unit and not is_unlisted(unit) and not unit.isupper())
            if not is_name and (fits(unit, wanted) or (wanted and is_plainly_a_unit and not is_alone)):
                return unit
        if NUMBER in shape(row) or column.match.column.is_signal or (is_alone and len(self._columns) > 1):
            return ""
        # It is put in its proper case, or refused as unknown, like a unit in the header.
        if wanted and "/" in unit and (fits(unit.lower(), wanted) or _LIKE_A_QUOTIENT.fullmatch(unit)):
            return unit
        if is_setting(over) or (is_alone and is_comment(grid.rows[index + 1])):
            return ""
        # In text, a title that was merged over several columns stands over the first alone.
        group = over or ("" if grid.merged else next(filter(None, reversed(row[1:at] or row[:at])), ""))
        found = None if is_unit(group) and not over else unit_within(group, wanted)
        if found is None or (not over and not any(row[1:]) and len(row) <= at):
            return ""
        if over and found.is_certain:
            return found.unit
        if _is_same(found.unit, wanted) or not (found.is_certain or unit == found.unit):
            return ""
        raise _unclear(line, found.unit, column)

    def _chosen(self, column: FileColumn, cells: Cells, stated: list[str], in_cells: list[str]) -> Measured:
        if len(in_cells) > 1:
            raise _two_units(column, *in_cells[:2])
        found = Measured(cells, column.chosen_unit, "user")
        for unit in {*stated, *in_cells} - {column.chosen_unit}:
            message = say(
                "Column “{column}” was read in {unit}, as chosen, though the file says {stated}.",
                column=shorten(column.key),
                unit=shorten(column.chosen_unit),
                stated=shorten(unit),
            )
            found.notices.append(message)
        return found

    def _row_units(self, at: int) -> tuple[Cells, list[str], UnitOrigin]:
        """The bare numbers, and a unit for each row or none at all."""
        cells, is_percent = without_percent(self._cells[at])
        if is_percent:
            return cells, ["%"] * len(cells.texts), "cells"
        each: list[str] = []
        origin: UnitOrigin = "cells"
        if self._grid.separator is None and any(isinstance(text, Formatted) for text in cells.texts):
            each, origin = [getattr(text, "unit", "") for text in cells.texts], "format"
        if any(split_amount(text)[1] for text in cells.texts[:SAMPLE_ROWS]):
            parts = [split_amount(text) for text in cells.texts]
            each = [unit or getattr(number, "unit", "") for number, unit in parts]
            cells, origin = replace(cells, texts=[number for number, _ in parts]), "cells"
        if at in self.unit_columns:
            beside = list(map(bare_unit, self._cells[self.unit_columns[at]].texts))
            for own, other in zip(each, beside, strict=False):
                if own and other and not _is_same(own, other):
                    raise _two_units(self._columns[at], own, other)
            each, origin = beside, "column"
            if len(set(filter(None, each))) == 1 and each[0]:  # Written once, at the top.
                each = each[:1] * len(each)
        if each:
            each = [unit if text else "" for unit, text in zip(each, cells.texts, strict=True)]
        return cells, each, origin

    def _check_each_has_one(self, cells: Cells, each: list[str]) -> None:
        for at, (text, unit) in enumerate(zip(cells.texts, each, strict=True)):
            # Anything but a number is refused later, by its own name.
            if text and not unit and is_number(text):
                cell = cells.at(at)
                message = say(
                    "Line {line}, column {column}: “{text}” has no unit, though other readings have. "
                    "Give every reading its unit, or name the unit in the header.",
                    line=cell.line,
                    column=shorten(cell.column),
                    text=shorten(text),
                )
                raise refusal(message, code="unit", row=cell.row, column=cell.column)

    def _unit_columns(self) -> Iterator[tuple[int, int]]:
        """Such a column serves the one that it names, or else the numbers before it that it fits."""
        columns = self._columns
        read = {at: its.match for at, its in enumerate(columns) if its.match and not its.match.column.is_text}
        holders = [at for at, column in enumerate(columns) if _holds_units(column, is_first=at == 0)]
        for before, at in zip([-1, *holders], holders, strict=False):
            named = _UNIT_OF.fullmatch(name_key(columns[at].header).partition("#")[0])
            if name := named and (named[1] or named[2]):
                yield from (
                    (its, at) for its in read if name_key(split_header(columns[its].header)[0]) == name
                )
                continue
            served = [its for its in read if before < its < at]
            if not served and len(holders) == 1 and not any(its.mostly(NUMBER) for its in columns[1:at]):
                served = list(read)
            first = bare_unit(next(filter(None, columns[at].sample)))
            for its in served:
                has_own = read[its].unit or columns[its].unit
                is_beside = its == at - 1 and (columns[at].header or read[its].column.unit)
                if is_beside or (not has_own and fits(first, read[its].column.unit)):
                    yield its, at

    def _above(self, at: int) -> Iterator[Stated]:
        """From the lines above the readings, and the comments among the first of them."""
        grid, layout, column = self._grid, self._layout, self._columns[at]
        if column.match is None:
            return
        wanted = column.match.column
        names = {"", name_key(wanted.name), name_key(split_header(column.header)[0])}
        for index, row in enumerate(grid.rows[: layout.start + SAMPLE_ROWS]):
            if index in (layout.header_at, layout.units_at) or (
                index >= layout.start and not is_comment(row)
            ):
                continue
            is_by_position = row[0] == "Y_Unit_Label" or len(list(filter(None, row))) > 2 or not any(row[1:2])
            if UNIT_WORD.fullmatch(row[0]) and is_by_position and not grid.source:
                if 0 < at < len(row) and bare_unit(row[at]):
                    yield Stated(bare_unit(row[at]), "above")
                continue
            # Without a header, names may still stand over the readings, above a remark.
            is_unnamed = (
                layout.header_at is None and index < layout.start and len(row) == len(layout.headers) > 1
            )
            is_over = (
                index + 1 == layout.header_at
                or (is_unnamed and not grid.source and not is_setting(" ".join(row)))
                or (
                    index < (layout.header_at or 0)
                    and len(row) == len(layout.headers) > 2
                    and is_unit(row[at])
                )
            )
            if is_over and not is_comment(row) and (unit := self._over(index, at)):
                yield Stated(unit, "above")
                continue
            is_split_comment = (
                is_comment(row) and grid.separator in (",", ";") and not UNIT_WORD.fullmatch(row[0])
            )
            for name, unit in stated_units(plain_line(row, ", " if is_split_comment else " ")):
                if not fits(unit, wanted.unit):
                    continue
                is_free = wanted.any_header and not _names_time(name)
                is_named = name_key(name) in names or name_key(name.rpartition(" ")[2]) in names
                if is_named or (is_free and not column.header and len(name.split()) <= _LONGEST_NAME):
                    yield Stated(unit, "above")
                elif is_free and not _is_same(unit, wanted.unit):
                    raise _unclear(grid.lines[index], unit, column)


def _names_time(name: str) -> bool:
    return name_key(name) in ("t", "time", "times", "timestamp", "timestamps", "elapsedtime", "zeit", "zaman")


def _holds_units(column: FileColumn, *, is_first: bool) -> bool:
    cells = [bare_unit(cell) for cell in column.sample if bare_unit(cell)]
    if column.match or column.is_dismissed or not cells or not column.mostly(TEXT):
        return False
    if not column.header:
        return not is_first and all(map(is_unit, set(cells)))
    # "Unit" may also be the unit under test.
    is_named = _UNIT_OF.fullmatch(name_key(column.header)) is not None
    return is_named and any(is_unit(cell) or cell.islower() for cell in set(cells))


def _is_same(first: str, second: str) -> bool:
    if first == second:
        return True
    try:
        return bool((in_unit(np.array([1.0, 2.0]), first, Column("", second)) == [1.0, 2.0]).all())
    except DocumentError:
        return False


def _check_listed(unit: str, column: Column) -> None:
    """Refuse a symbol that converts only by Pint's meaning of it, such as ML for megalitres."""
    try:
        if unit.casefold() != column.unit.casefold():
            check_symbols(unit)
    except DocumentError as error:
        message = say("Column {column}: {fault}", column=column.name, fault=error.message)
        raise refusal(message, code="unit", column=column.name) from None


def _two_units(column: FileColumn, first: str, second: str) -> DocumentError:
    message = say(
        "Column {column} is given in both {first} and {second}. Keep one unit.",
        column=shorten(column.key),
        first=shorten(first),
        second=shorten(second),
    )
    return refusal(message, code="unit", column=column.match.column.name if column.match else column.key)


def _unclear(line: int, unit: str, column: FileColumn) -> DocumentError:
    message = say(
        "Line {line} names the unit {unit}, which may or may not be that of column “{column}”. "
        "State the column's unit in its header.",
        line=line,
        unit=shorten(unit),
        column=shorten(column.key),
    )
    return refusal(message, code="unit", column=column.match.column.name if column.match else column.key)
