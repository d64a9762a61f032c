"""Which saved readings a new table changes. Those need a reason."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from labsite.runs.readings import as_number
from uncertainty.tables.types import Table

Row = dict[str, str]
"""The cells that are filled, by column."""


@dataclass(frozen=True)
class ChangedReading:
    row: int
    column: str
    before: str
    after: str


def corrections(before: Table, after: Table, *, rows_may_move: bool = True) -> list[ChangedReading]:
    """The readings that changed or went. Filling an empty cell, or mending a slip that is no number, is none."""
    old, new = _named_rows(before), _named_rows(after)
    labels = {column.name for column in before.columns if column.is_text}
    planned = {column.name for column in before.columns if column.names_row}
    if rows_may_move and len(old) != len(new):
        read = [row for row in old if row.keys() - planned]
        if _are_kept_in_order(read, new, labels):
            return []
        # Rows that only moved, because others were put in or taken out above them, are left out.
        while old and new and old[-1] == new[-1]:
            old.pop()
            new.pop()
    return [
        ChangedReading(number, name, old_row[name], new_row.get(name, ""))
        for number, (old_row, new_row) in enumerate(zip_longest(old, new, fillvalue=Row()), 1)
        if old_row != new_row and old_row.keys() - planned
        for name in _changed(old_row, new_row, labels)
    ]


def _are_kept_in_order(old: list[Row], new: list[Row], labels: Collection[str]) -> bool:
    left = iter(new)
    return all(any(row == other or not any(_changed(row, other, labels)) for other in left) for row in old)


def _changed(old: Row, new: Row, labels: Collection[str]) -> Iterator[str]:
    for name, text in old.items():
        now = new.get(name, "")
        if text != now and (name in labels or as_number(text) not in (None, as_number(now))):
            yield name


def _named_rows(table: Table) -> list[Row]:
    names = [column.name for column in table.columns]
    return [{name: text for name, text in zip(names, row, strict=True) if text} for row in table.rows]
