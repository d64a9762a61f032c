"""Stated tables as plain text in English."""

from collections.abc import Iterable, Iterator, Sequence

from uncertainty.calibration.types import CertifiedLine
from uncertainty.results.base import BudgetRow
from uncertainty.stated.printing import printed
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

Lines = Iterator[str]


def statement_lines(statement: Statement) -> Lines:
    """Yield a statement's summary and tables as text, and its budget if it has only one."""
    summary = statement.summary
    yield str(summary.subject)
    yield from (f"  {_text(cell)}" for cell in (summary.line, summary.verdict_in_full) if cell)
    for table in (*statement.tables, *statement.annex):
        yield from stated_lines(table)
    if len(statement.budgets) == 1:
        yield from budget_lines(statement.budgets[0].rows)


def stated_lines(table: StatedTable) -> Lines:
    """Without the marks of a certificate, as there is no lab whose scope could apply."""
    columns = printed(table, with_marks=False).columns
    yield from ("", str(table.title))
    if table.is_facts:
        for column in columns:
            name = " ".join(filter(None, [str(column.name or ""), column.symbol]))
            yield f"  {name}: {_text(column.cells[0])} {column.unit}"
    else:
        rows = zip(*([_text(cell) for cell in column.cells] for column in columns), strict=True)
        yield from table_lines([_header(column) for column in columns], rows)


def _header(column: StatedColumn) -> str:
    return "/".join(filter(None, [column.symbol or str(column.name or ""), column.unit]))


def _text(cell: Cell) -> str:
    match cell:
        case Number():
            return cell.digits
        case Label():
            return cell.text
        case Verdict():
            return str(cell.words)
        case CertifiedLine() | Written():
            return cell.statement
    return str(cell or "")


def budget_lines(rows: Sequence[BudgetRow]) -> Lines:
    """Return a budget's rows as a table of text."""
    headers = ["Input", "Source", "Type", "Distribution", "Unit", "Value", "u", "ν", "Sensitivity"]
    cells = (
        [
            *(row.input, str(row.label), row.type, row.distribution, row.unit),
            "" if row.estimate is None else f"{row.estimate:.10g}",
            *(brief(row.standard_uncertainty), dof_text(row.dof), brief(row.sensitivity)),
            *(brief(row.contribution), f"{100 * row.share:.1f} %"),
        ]
        for row in rows
    )
    return table_lines([*headers, "Contribution", "Share"], cells, left=5)


def table_lines(headers: list[str], rows: Iterable[Sequence[str]], left: int = 0) -> Lines:
    """The first `left` columns are aligned left. A column without cells is left out."""
    body = list(rows)
    shown = [at for at in range(len(headers)) if any(row[at] for row in body)]
    widths = {at: max(len(row[at]) for row in (headers, *body)) for at in shown}
    if body:
        yield ""
        for row in (headers, *body):
            yield "  " + "  ".join(f"{row[at]:{'<' if at < left else '>'}{widths[at]}}" for at in shown)


def brief(value: float) -> str:
    """Return a value to four significant digits."""
    return f"{value + 0.0:.4g}"


def dof_text(dof: float | None) -> str:
    """Return degrees of freedom as text, with ∞ for None."""
    return "∞" if dof is None else brief(dof)
