"""Results and budgets as spreadsheets."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from labsite.common.spreadsheets import Sheet
from labsite.presentation.tables import Table, text_column
from labsite.presentation.wording import plain
from uncertainty.messages import Message


def sheets_of(tables: Sequence[Table[Any]], notices: Sequence[Message]) -> list[Sheet]:
    """Every row, in the active language. Only the certified figures are rounded."""
    warnings: Table[Message] = Table(_("Warnings"), [text_column(_("Warning"), lambda n: n)], notices)
    return [_sheet(table) for table in (*tables, warnings) if table.items]


def _sheet(table: Table[Any]) -> Sheet:
    rows = [[_cell(column.value(item)) for column in table.columns] for item in table.items]
    title = " ".join(filter(None, [table.subject, plain(table.title)]))
    return Sheet(title, [column.heading for column in table.columns], rows)


def _cell(value: Any) -> float | str | None:
    return value if value is None or isinstance(value, int | float) else plain(value)
