"""The engine's stated tables, for pages, paper and spreadsheets."""

from dataclasses import dataclass
from functools import cached_property, partial

from django.utils.html import format_html
from django.utils.safestring import SafeString

from labsite.presentation import figures
from labsite.presentation.breakdown import Breakdown
from labsite.presentation.tables import Column, Table
from labsite.presentation.wording import Words, words
from uncertainty.messages import Message
from uncertainty.stated.coverage import coverage_notes
from uncertainty.stated.printing import marked
from uncertainty.stated.tables import (
    Cell,
    Label,
    Number,
    StatedColumn,
    StatedTable,
    Statement,
    Verdict,
    Written,
)

_MOST_BUDGETS = 40


@dataclass(frozen=True)
class StatementView:
    statement: Statement

    @property
    def headline(self) -> str:
        summary = self.statement.summary
        text = marked(summary.line) if summary.line else summary.figure
        return figures.statement(text) if text else ""

    @property
    def main_tables(self) -> list[StatedTable]:
        """The first, and all that have certified figures or criteria."""
        tables = self.statement.tables
        return [
            table
            for table in tables
            if table is tables[0] or any(each.lines or each.judged for each in table.columns)
        ]

    @property
    def further_tables(self) -> list[StatedTable]:
        main = self.main_tables
        return [*(table for table in self.statement.tables if table not in main), *self.statement.rules]

    @property
    def coverage(self) -> list[Message]:
        columns = (column for table in self.statement.tables for column in table.columns)
        return coverage_notes([line for column in columns for line in column.lines])

    @cached_property
    def budgets(self) -> list[tuple[Message | None, Breakdown]]:
        """The first ones, which is what a page can hold."""
        return [(budget.place, Breakdown.of(budget)) for budget in self.statement.budgets[:_MOST_BUDGETS]]

    @property
    def widest_budget(self) -> tuple[Message | None, Breakdown] | None:
        widest = max(
            self.statement.budgets,
            key=lambda budget: (budget.line.expanded_uncertainty, budget.standard_uncertainty),
            default=None,
        )
        return (widest.place, Breakdown.of(widest)) if widest else None


def table_of(printed: StatedTable) -> Table[int]:
    """`printed` has its certified lines spread over columns already."""
    return Table(printed.title, [_column(column) for column in printed.columns], range(len(printed)))


def shown(cell: Cell) -> str:
    """Return a stated table's cell as pages and paper show it."""
    match cell:
        case Number():
            return figures.written(cell.digits)
        case Label():
            return figures.point_label(cell.text)
        case Written():
            return figures.statement(cell.statement)
        case Verdict():
            return badge(cell)
        case Message():
            return words(cell)
    return "–"


def badge(verdict: Verdict) -> SafeString:
    """Return a verdict's words as a badge in its colour."""
    return format_html('<span class="verdict badge {}">{}</span>', verdict.tone, words(verdict.words))


def _column(column: StatedColumn) -> Column[int]:
    is_numeric = any(isinstance(cell, Number) for cell in column.cells)
    return Column(
        column.name or "",
        partial(_value, column),
        column.symbol,
        column.unit,
        shown=lambda row: shown(column.cells[row]),
        numeric=is_numeric,
        is_aligned=is_numeric,
    )


def _value(column: StatedColumn, row: int) -> "float | Words | None":
    match cell := column.cells[row]:
        case Number() | Label() | Written() | Verdict():
            return cell[0]
        case Message():
            return cell
    return None
