"""A run's batches of readings, put together as tables."""

from decimal import Decimal
from typing import Any

import numpy as np
from django.core.cache import cache
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from labsite.calibrations.models import ReadingBatch, Run, Section, Stage
from labsite.common.digests import digest_of
from labsite.common.errors import Refusal
from labsite.runs.notes import Note
from labsite.runs.procedures import accepted_columns, grid_columns, planned_table, table_keys
from uncertainty.tables.bulk import clean_columns
from uncertainty.tables.headers import is_limit
from uncertainty.tables.rows import in_unit
from uncertainty.tables.types import Column, Table
from uncertainty.text.numbers import parse_typed


class CellRefusal(Refusal):
    def __init__(self, message: str, *, code: str, row: int, column: str) -> None:
        super().__init__(message, code=code, field="readings")
        self.row = row
        self.column = column


def batches_of(section: Section, key: str = "") -> QuerySet[ReadingBatch]:
    """All that was ever entered into one table, at either stage."""
    return section.batches.filter(table=key)


def live_batches(section: Section, stage: str, key: str = "") -> QuerySet[ReadingBatch]:
    """Those that make up the table now."""
    batches = batches_of(section, key).filter(stage=stage)
    start = batches.filter(replaces_all=True).values_list("pk", flat=True).last()
    return batches.filter(pk__gte=start or 0)


def live_notes(section: Section, stage: str, key: str = "") -> list[Note]:
    """Return the import notes of the batches that still count in a table."""
    return [
        note for notes in live_batches(section, stage, key).values_list("notes", flat=True) for note in notes
    ]


def row_count(section: Section, stage: str, key: str = "") -> int:
    """Return how many rows a table has now, without loading them."""
    return batches_of(section, key).filter(stage=stage).values_list("total_rows", flat=True).last() or 0


def has_readings(section: Section, stage: str) -> bool:
    """Return whether anything was read in any table of a section at that stage."""
    return any(is_read(section, stage, key) for key in table_keys(section))


def is_read(section: Section, stage: str, key: str = "") -> bool:
    """Whether a table holds a reading. Steps, points or limits alone are only a plan."""
    if not row_count(section, stage, key):
        return False
    planned = {column.name for column in grid_columns(section, key=key) if column.names_row}
    if table := planned_table(section, key):
        for column, *cells in zip(table.columns, *table.rows, strict=True):
            if any(cells):
                planned.add(column.name)
    if not planned:
        return True
    # Remembered, as a page asks many times, and a long batch is slow to load.
    name = f"is-read-{table_version(section, stage, key)}"
    return bool(cache.get_or_set(name, lambda: _fills_other_columns(section, stage, key, planned)))


def _fills_other_columns(section: Section, stage: str, key: str, planned: set[str]) -> bool:
    for batch in live_batches(section, stage, key).iterator(1):
        for position, (name, _unit) in enumerate(batch.columns):
            if name not in planned and not is_limit(name) and any(row[position] for row in batch.rows):
                return True
    return False


def table_version(section: Section, stage: str, key: str = "") -> str:
    """Changes with one table's readings, columns or units, and with nothing else in the run.

    It begins with the number of the table's last batch, and a dash.
    """
    last = batches_of(section, key).filter(stage=stage).values_list("pk", "entered_at").last() or (0, "")
    headers = [column.header for column in grid_columns(section, key=key)]
    # An address that names no section comes to mean the next one, once the first is removed.
    return f"{last[0]}-{digest_of([section.pk, str(last[1]), headers])[:16]}"


def version_of(section: Section, stage: str) -> str:
    """Changes whenever the stage's tables may have. Batches are only ever added, so the last one tells."""
    last = section.batches.filter(stage=stage).values_list("pk", "entered_at").last()
    return digest_of([section.pk, stage, str(last), section.settings])


def stages_of(section: Section) -> list[Stage]:
    """As found, and as left where there are such readings."""
    return [Stage.AS_FOUND, *([Stage.AS_LEFT] if has_readings(section, Stage.AS_LEFT) else [])]


def all_stages(run: Run) -> list[tuple[Section, Stage]]:
    """Each of the run's calculations, in the certificate's order."""
    return [(section, stage) for section in run.sections() for stage in stages_of(section)]


def current_table(section: Section, stage: str, key: str = "") -> Table:
    """Return a table as it stands, from the batches that still count."""
    return assemble(section, list(live_batches(section, stage, key)), key)


def assemble(section: Section, batches: list[ReadingBatch], key: str = "") -> Table:
    """Cells stand as they were entered, unless they came in another unit than their column's."""
    accepted = {column.name: column for column in accepted_columns(section, key)}
    total = batches[-1].total_rows if batches else 0
    cells: dict[str, list[str]] = {}
    for batch in batches:
        for position, (name, unit) in enumerate(batch.columns):
            entered = in_column_unit([row[position] for row in batch.rows], unit, accepted[name])
            if name not in cells and any(entered):
                cells[name] = [""] * total
            if entered and all(entered):
                cells[name][batch.first_row - 1 : batch.first_row - 1 + len(entered)] = entered
                continue
            for index, text in enumerate(entered, batch.first_row - 1):
                if text:
                    cells[name][index] = text
    columns = grid_columns(section, cells, key)
    by_column = [cells.get(column.name) or [""] * total for column in columns]
    return Table(columns, [list(row) for row in zip(*by_column, strict=True)])


def in_column_unit(texts: list[str], unit: str, column: Column) -> list[str]:
    """Return cells that were entered in `unit`, converted to their column's."""
    if unit in ("", column.unit) or column.is_signal or column.is_text:
        return texts
    values = in_unit(np.array([float(parse_typed(text)) if text else np.nan for text in texts]), unit, column)
    # Fifteen digits leave out the noise of the conversion.
    return [f"{value:.15g}" if text else "" for text, value in zip(texts, values.tolist(), strict=True)]


def as_number(text: str) -> Decimal | None:
    """Return a typed cell's number, or None if it is none."""
    try:
        return parse_typed(text)
    except ValueError:
        return None


def document_rows(table: Table) -> list[dict[str, Any]]:
    """The table as a document's `readings`. Refuses the first cell that is not a number."""
    if clean := clean_columns(table):
        rows: list[dict[str, Any]] = [{} for _row in table.rows]
        for header, values in zip([column.header for column in table.columns], clean, strict=True):
            for row, value in zip(rows, values, strict=True):
                row[header] = value
        return rows
    columns = [(column.header, column) for column in table.columns]
    return [
        {header: _value(text, number, column) for (header, column), text in zip(columns, row, strict=True)}
        for number, row in enumerate(table.rows, 1)
    ]


def _value(text: str, row: int, column: Column) -> str | float | None:
    if column.is_text or not text:
        return text or None
    number = as_number(text)
    if number is None:
        raise not_a_number(text, row, column)
    return float(number)


def not_a_number(text: str, row: int, column: Column) -> CellRefusal:
    """Return the refusal of a cell that should hold a number."""
    message = _("Row {row}, column {column}: “{text}” is not a number. Correct it.")
    words = message.format(row=row, column=column.name, text=text[:40])
    return CellRefusal(words, code="not_a_number", row=row, column=column.name)
