"""Every figure of a statement's results under a name of its own, so that two can be compared."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from uncertainty.calibration.certifying import LEAST_USUAL_COVERAGE
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.stated.digits import percent
from uncertainty.stated.limits import limits_of, stated_limits
from uncertainty.stated.printing import VERDICTS
from uncertainty.stated.tables import (
    Cell,
    Label,
    Number,
    StatedColumn,
    StatedTable,
    Statement,
    Verdict,
    joined,
    quantity,
)


def stated_figures(statement: Statement) -> list[tuple[Message, Message | None]]:
    """The certified figures and the verdicts come first, and the figures beside them after."""
    cells = [entry for table in statement.tables for entry in _named_cells(table)]
    cells.sort(key=lambda entry: isinstance(entry[1], Number))
    seen: Counter[str] = Counter()
    figures: list[tuple[Message, Message | None]] = []
    if verdict := statement.summary.verdict:
        figures.append((say("Verdict on the cover"), verdict.words))
    for name, cell, column in cells:
        seen[str(name)] += 1
        count = seen[str(name)]
        distinct = name if count == 1 else say("{result} ({verdict})", result=name, verdict=count)
        figures.append((distinct, _in_words(cell, column.unit)))
    return figures


def _named_cells(table: StatedTable) -> Iterator[tuple[Message, Cell, StatedColumn]]:
    if table.is_facts:
        for column in table.columns:
            yield say("{first}, {second}", first=table.title, second=_name(column)), column.cells[0], column
            for u in column.standard_uncertainties:
                yield say("{first}, {second}", first=table.title, second=f"u({column.symbol})"), u, column
        return
    first, *others = map(_with_verdicts, table.columns)
    for row, label in enumerate(first.cells):
        if len(table) == 1:
            yield from ((_name(column), column.cells[row], column) for column in (first, *others))
            return
        place = _in_words(label, first.unit) or verbatim("")
        if isinstance(label, Label):
            place = say("point {label}", label=place)
        for column in others:
            yield say("{symbol} at {place}", symbol=_name(column), place=place), column.cells[row], column
            for u in column.standard_uncertainties[row : row + 1]:
                yield say("{symbol} at {place}", symbol=f"u({column.symbol})", place=place), u, column


def _with_verdicts(column: StatedColumn) -> StatedColumn:
    """Return a criterion's column with each figure, its limits and its verdict in one sentence."""
    if not column.judged:
        return column
    cells = []
    for cell, judged in zip(column.cells, column.judged, strict=True):
        parts = [_in_words(cell, column.unit)]
        if judged.verdict:
            parts += [say("limits {limits}", limits=limits_of(judged)), VERDICTS[judged.verdict].words]
        cells.append(joined([part for part in parts if part]))
    return replace(column, cells=cells)


def _name(column: StatedColumn) -> Message:
    return verbatim(column.symbol) if column.symbol or not column.name else column.name


def _in_words(cell: Cell, unit: str) -> Message | None:
    match cell:
        case Number():
            return quantity(cell.digits, unit)
        case Verdict():
            return cell.words
        case CertifiedLine():
            return _line_in_words(cell, unit)
        case Message() | None:
            return cell
    return verbatim(cell[0])


def _line_in_words(line: CertifiedLine, unit: str) -> Message:
    value = line.rounded.value
    if line.is_interval and line.rounded_interval:
        stated = quantity("{} [{}; {}]".format(value, *line.rounded_interval), unit)
    else:
        stated = quantity(f"({value} ± {line.rounded.expanded_uncertainty})", unit)
    remarks = [] if line.accredited else [say("not accredited")]
    if line.coverage_probability < LEAST_USUAL_COVERAGE:
        remarks.append(numeral(f"p = {percent(line.coverage_probability)} %"))
    if judged := stated_limits(line):
        remarks += [
            say("limits {limits}", limits=limits_of(judged)),
            VERDICTS[judged.verdict].words,
        ]
    for remark in remarks:
        stated = say("{first}, {second}", first=stated, second=remark)
    return stated
