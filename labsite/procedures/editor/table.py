"""The table of points, which the editor holds as text that a spreadsheet can be pasted into."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.translation import gettext as _

from labsite.common.errors import explain
from labsite.presentation.wording import language
from labsite.procedures.editor.draft import Draft
from uncertainty.budget.limit_columns import limit_columns
from uncertainty.budget.schema import BudgetDocument, Input
from uncertainty.calibration.outliers import find_outliers
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, with_decimal_mark
from uncertainty.tables import Table, read_table
from uncertainty.tables.headers import split_header
from uncertainty.tables.rows import table_rows
from uncertainty.tables.types import DecimalMark

# An answer names the mark that it was about, so that it is never applied to a table with the other.
_DECIMAL_MARKS: dict[str, DecimalMark] = {".decimal": ".", ".group": ",", ",decimal": ",", ",group": "."}
_OUTLIERS_SHOWN = 5


@dataclass
class PastedTable:
    rows: list[dict[str, Any]] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    readings_of_marks: dict[str, str] = field(default_factory=dict)
    """The choices, where the table cannot tell what its points or commas mean."""

    @property
    def headers(self) -> list[str]:
        return _headers(self.rows)

    @property
    def names(self) -> set[str]:
        return {split_header(header)[0] for header in self.headers}


def table_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """Return a budget's stored rows as the text of the editor's table."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _headers(rows), delimiter="\t", lineterminator="\n")
    if rows:
        writer.writeheader()
        writer.writerows({header: _cell_text(cell) for header, cell in row.items()} for row in rows)
    return text.getvalue()


def read_pasted(draft: Draft) -> PastedTable:
    """Return the rows in the editor's table, with what the reader noticed."""
    settings, pasted = draft.settings, PastedTable()
    text = settings.typed.get("table", "")
    if not text.strip():
        return pasted
    stored = draft.original.get("readings") or []
    if text == table_text(stored):
        return PastedTable(stored)
    try:
        table = _read(draft, text, pasted)
    except DocumentError as error:
        settings.refuse("table", explain(error))
        return pasted
    if table:
        pasted.rows, pasted.notices = table_rows(table), remarks_on(table)
    return pasted


def remarks_on(table: Table) -> list[Message]:
    """What its reader left out or assumed, and the first readings that are far from their neighbours."""
    return [*table.notices, *(outlier.message for outlier in find_outliers(table)[:_OUTLIERS_SHOWN])]


def rename_column(draft: Draft, old: str, new: str) -> None:
    """In the header only, and not inside a unit's brackets: an input may be called m or s."""
    header, newline, body = draft.settings.typed.get("table", "").partition("\n")
    start = r"(?:^|(?<=[\t;,])|(?<=\b[uU]\()|(?<=\blower\()|(?<=\bupper\()|(?<= ))"
    name = re.compile(rf"{start}(?<!in ){re.escape(old)}(?![\w(])(?![^\[]*\])")
    if header:
        draft.settings.typed["table"] = name.sub(lambda found: new, header) + newline + body


def _cell_text(cell: Any) -> Any:
    """920.0 keeps its mark, which tells the reader what 1.125 beside it means."""
    return with_decimal_mark(repr(cell), language()) if isinstance(cell, float) else cell


def _headers(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(header for row in rows for header in row))


def _read(draft: Draft, text: str, pasted: PastedTable) -> Table | None:
    from uncertainty.budget.points import columns_of  # SciPy would slow the site's start.

    inputs = {quantity.name: Input(unit=quantity.text("unit")) for quantity in draft.inputs}
    expected = columns_of(BudgetDocument.model_construct(inputs=inputs))
    for name in dict.fromkeys(
        [*(each.name for each in draft.outputs), *(each.name for each in draft.criteria)]
    ):
        # A header keeps its own unit, which the engine converts once it knows the result's.
        expected += [replace(column, is_signal=True) for column in limit_columns(name, "")]
    try:
        return read_table(text, expected, partial=True)
    except DocumentError as error:
        if error.code != "ambiguous_decimal_mark":
            raise
    mark = "." if re.search(r"\d\.\d{3}", text) else ","
    pasted.readings_of_marks = {
        "": _("Choose…"),
        f"{mark}decimal": _("1{mark}250 is one and a quarter").format(mark=mark),
        f"{mark}group": _("1{mark}250 is over a thousand").format(mark=mark),
    }
    answer = draft.settings.text("mark")
    if answer and answer in pasted.readings_of_marks:
        return read_table(text, expected, partial=True, decimal_mark=_DECIMAL_MARKS[answer])
    draft.settings.ask("mark", _("Say how the table's numbers are to be read."))
    return None
