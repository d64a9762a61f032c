"""A table of readings laid out for typing or reading."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.models import Section, Stage
from labsite.common.errors import Refusal, in_words
from labsite.common.forms import show_number
from labsite.runs.evaluation import known_references, records_of
from labsite.runs.procedures import grid_columns, planned_table, table_keys
from labsite.runs.readings import as_number, current_table, not_a_number
from labsite.runs.typed_marks import doubtful_cells
from labsite.runs.typed_units import plain_number
from uncertainty.calibration.outliers import Outlier, find_outliers
from uncertainty.tables.bulk import clean_columns
from uncertainty.tables.headers import is_limit
from uncertainty.tables.types import Column, Table

_EMPTY_ROWS = 10
_MOST_COPIED_ROWS = 400


@dataclass(frozen=True)
class Mark:
    """Something to say about one cell."""

    row: int
    column: str
    message: str
    tone: str


def starting_table(section: Section, stage: Stage = Stage.AS_FOUND, key: str = "") -> Table:
    """A table without readings. Its steps are those as found, or of the run repeated, or else suggested.

    A specification's points come before all these.
    """
    if planned := planned_table(section, key):
        return planned
    earlier = _earlier_table(section, stage, key)
    columns = grid_columns(section, [column.name for column in earlier.columns], key)
    if not columns:
        return Table([], [])
    named = next((column for column in columns if column.names_row), columns[0])
    if named.names_row and named in earlier.columns and 0 < len(earlier.rows) <= _MOST_COPIED_ROWS:
        # Each point keeps its own limits too.
        kept = [column.name if column == named or is_limit(column.name) else "" for column in earlier.columns]
        return Table(columns, in_columns(columns, kept, earlier.rows))
    steps = section.calibration.first_column(records_of(section, known_references(section)), key)
    labels = [step if isinstance(step, str) else show_number(step) for step in steps]
    rows = [[label] for label in labels or [""] * _EMPTY_ROWS]
    return Table(columns, in_columns(columns, [named.name], rows))


def _earlier_table(section: Section, stage: Stage, key: str) -> Table:
    if stage == Stage.AS_LEFT:
        return current_table(section, Stage.AS_FOUND, key)
    for before in section.run.repeats.sections() if section.run.repeats else ():
        is_same = (before.number, before.procedure) == (section.number, section.procedure)
        if is_same and key in table_keys(before):
            return current_table(before, Stage.AS_FOUND, key)
    return Table([], [])


def as_rows(cells: list[str], width: int) -> list[list[str]]:
    """A browser sends a grid's cells as one list."""
    return (
        [[cell.strip() for cell in cells[at : at + width]] for at in range(0, len(cells), width)]
        if width
        else []
    )


def in_columns(columns: list[Column], names: list[str], rows: list[list[str]]) -> list[list[str]]:
    """Rows whose cells have these names, as rows of `columns`."""
    named = (dict(zip(names, row, strict=False)) for row in rows)
    return [[row.get(column.name, "") for column in columns] for row in named]


def as_typed(table: Table) -> Table:
    """For storing: without empty rows, and without units, since typed cells are in the run's own."""
    return Table(
        [replace(column, unit="") for column in table.columns], [row for row in table.rows if any(row)]
    )


def slips(table: Table, first_row: int = 1) -> list[Mark]:
    """Every cell that is not a number, or that can be read as two."""
    doubts = [Mark(its.row, its.column, its.message, "bad") for its in doubtful_cells(table, first_row)]
    return doubts + [
        Mark(number, column.name, _slip(text, number, column), "bad")
        for number, row in enumerate(table.rows, first_row)
        for column, text in zip(table.columns, row, strict=True)
        if text and not column.is_text and as_number(text) is None
    ]


def _slip(text: str, row: int, column: Column) -> str:
    try:
        plain_number(text, column)
    except Refusal as fault:
        message = _("Row {row}, column {column}: “{text}” has the wrong unit. {fault}")
        return message.format(row=row, column=column.name, text=text[:40], fault=fault.message)
    return not_a_number(text, row, column).message


def outliers(table: Table) -> list[Outlier]:
    """Return the readings of a typed table that stand far from the others."""

    def plain(text: str, column: Column) -> str:
        number = None if column.is_text else as_number(text)
        return text if column.is_text else "" if number is None else str(number)

    rows = list(table.rows)
    respelt: Sequence[int] = range(len(rows))
    if rows and clean_columns(table):
        # Clean numbers can be searched as they stand. Only those that a warning quotes need respelling.
        respelt = [outlier.row - 1 for outlier in find_outliers(table)]
    for at in respelt:
        rows[at] = [plain(text, column) for text, column in zip(rows[at], table.columns, strict=True)]
    return find_outliers(Table(table.columns, rows)) if respelt else []


def outlier_marks(found: Iterable[Outlier]) -> list[Mark]:
    """Return a mark for the cell of each outlier."""
    return [Mark(outlier.row, outlier.column, in_words(outlier.message), "warn") for outlier in found]


def layout(table: Table, marks: Iterable[Mark] = (), first_row: int = 1) -> dict[str, Any]:
    """What the templates of the grid and of the read-only table show."""
    tones = {(mark.row, mark.column): mark.tone for mark in reversed(list(marks))}
    rows = [
        {
            "number": number,
            "cells": [
                {"text": text, "column": column, "tone": tones.get((number, column.name), "")}
                for column, text in zip(table.columns, row, strict=True)
            ],
        }
        for number, row in enumerate(table.rows, first_row)
    ]
    return {
        "columns": table.columns,
        "rows": rows,
        "by_series": any(column.series for column in table.columns),
    }
