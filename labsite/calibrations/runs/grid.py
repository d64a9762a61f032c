"""A table of readings laid out for typing or reading."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from labsite.calibrations.models import Run, Stage
from labsite.calibrations.runs.procedures import grid_columns
from labsite.calibrations.runs.readings import as_number, current_table, not_a_number
from labsite.common.errors import in_words
from labsite.common.forms import show_number
from uncertainty.calibration.plan import plan_of
from uncertainty.tables.outliers import find_outliers
from uncertainty.tables.types import Column, Outlier, Table

_FORCE_STEPS = 10
_EMPTY_ROWS = 10
_MOST_SUGGESTED_ROWS = 400


@dataclass(frozen=True)
class Mark:
    """Something to say about one cell."""

    row: int
    column: str
    message: str
    tone: str


def starting_table(run: Run, stage: Stage = Stage.AS_FOUND) -> Table:
    """Empty, but for the steps or points as found, or else the usual or suggested ones."""
    found = current_table(run, Stage.AS_FOUND) if stage == Stage.AS_LEFT else Table([], [])
    columns = grid_columns(run, [column.name for column in found.columns])
    labels = [""] * _EMPTY_ROWS
    if 0 < len(found.rows) <= _MOST_SUGGESTED_ROWS and found.columns[0].name in ("point", "nominal"):
        labels = [row[0] for row in found.rows]
    elif run.procedure == Run.Procedure.ISO7500:
        forces = [run.settings["capacity"] * step / _FORCE_STEPS for step in [*range(_FORCE_STEPS + 1), 0]]
        labels = [show_number(float(f"{force:.12g}")) for force in forces]
    elif run.budget_document:
        plan = plan_of(run.budget_document)
        repeats = min(plan.repeats, max(1, _MOST_SUGGESTED_ROWS // max(1, len(plan.points))))
        labels = [label for label in plan.points or ["1"] for _repeat in range(repeats)]
    return Table(columns, [[label, *[""] * (len(columns) - 1)] for label in labels] if columns else [])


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
    """Every cell that is not a number."""
    return [
        Mark(number, column.name, not_a_number(text, number, column).message, "bad")
        for number, row in enumerate(table.rows, first_row)
        for column, text in zip(table.columns, row, strict=True)
        if text and not column.is_text and as_number(text) is None
    ]


def outliers(table: Table) -> list[Outlier]:
    def plain(text: str, column: Column) -> str:
        number = None if column.is_text else as_number(text)
        return text if column.is_text else "" if number is None else str(number)

    rows = [
        [plain(text, column) for text, column in zip(row, table.columns, strict=True)] for row in table.rows
    ]
    return find_outliers(Table(table.columns, rows)) if rows else []


def outlier_marks(found: Iterable[Outlier]) -> list[Mark]:
    return [Mark(outlier.row, outlier.column, in_words(outlier.message), "warn") for outlier in found]


def layout(run: Run, table: Table, marks: Iterable[Mark] = (), first_row: int = 1) -> dict[str, Any]:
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
    by_series = run.procedure == Run.Procedure.ISO7500
    columns = [
        {"column": column, "series": column.name[1:] if by_series and column.name != "nominal" else ""}
        for column in table.columns
    ]
    return {"columns": columns, "rows": rows, "by_series": by_series}
