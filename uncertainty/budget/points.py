"""The inputs at each point: their estimates and components, from the document and its table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from uncertainty import limits
from uncertainty.budget.components import LABELS, InputTerm, decimal_means, mean_of_readings, term_of
from uncertainty.budget.document import refusal
from uncertainty.budget.limit_columns import criterion_unit, limit_columns
from uncertainty.budget.schema import BudgetDocument, Input
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, verbatim
from uncertainty.model.functions import Numbers
from uncertainty.model.syntax import quoted
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units.wraps import angle_wrap, full_turn, straddles
from uncertainty.work_limit import check_points, spend, spend_on_lines

_LABEL_COLUMN = "point"
_UNCERTAINTY_COLUMNS = {"u": (LABELS["standard"], 1.0), "U": (LABELS["expanded"], 2.0)}
_CLOSE = 0.05
"""Of a turn."""


@dataclass
class Points:
    """An array has one value for each point, or one for all."""

    labels: list[str]
    rows: list[Numbers]
    """Each point's rows in the table, from 0. Empty without a table."""
    estimates: dict[str, Numbers] = field(default_factory=dict)
    terms: list[InputTerm] = field(default_factory=list)
    tabled: dict[str, InputTerm | None] = field(default_factory=dict)
    """The inputs that have a column, each with the scatter of its repeated readings."""
    cells: dict[str, Numbers] = field(default_factory=dict)
    """The table's columns, with NaN in empty cells."""
    wraps: list[Message] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.labels)

    def spread(self, arrays: Sequence[Numbers]) -> Numbers:
        """A matrix with a row for each array and a column for each point."""
        matrix = np.empty((len(arrays), len(self)))
        for row, array in zip(matrix, arrays, strict=True):
            row[:] = array
        return matrix

    def notice(self, where: Numbers, word: Callable[[int], Message]) -> list[Message]:
        """One warning for all the points where it holds, with the figures of the first."""
        if not np.count_nonzero(where):
            return []
        indexes = np.flatnonzero(np.broadcast_to(where, len(self)))
        return [self.placed(word(int(indexes[0])), int(indexes[0]), len(indexes))]

    def placed(self, message: Message, index: int, count: int = 1) -> Message:
        """Return a warning with the point that it concerns, or with the first of `count`."""
        if not self.rows:
            return message
        point = quoted(self.labels[index])
        if count == 1:
            return say("At point {point}: {fault}", point=point, fault=message).coded(message.code)
        placed = say("At {count} points, first at {point}: {fault}", count=count, point=point, fault=message)
        return placed.coded(message.code)

    def error(self, message: Message, index: int, field: str, column: str | None = None) -> DocumentError:
        """Return a refusal that names the point and its row. Without a table, it names `field`."""
        if not self.rows:
            return DocumentError(message, field=field)
        row = int(self.rows[index][0]) + 1
        placed = say(
            "At point {point} (row {row}): {fault}", point=quoted(self.labels[index]), row=row, fault=message
        )
        return DocumentError(placed, field="readings", row=row, column=column)


def columns_of(document: BudgetDocument) -> list[Column]:
    """Return the columns that a document's table may have."""
    units = {}
    for name, output in document.outputs.items():
        given = document.inputs.get(name) or document.unknowns.get(name)
        units[name] = output.unit or (given.unit if given else "")
    for criterion in document.criteria:
        units[criterion.name] = criterion_unit(criterion.measure, units[criterion.outputs[0]])
    columns = input_columns(document)
    for name, unit in units.items():
        # Where the model decides the unit, that in a header is kept for `PointLimits` to convert.
        columns += [replace(column, is_signal=not unit) for column in limit_columns(name, unit)]
    return columns


def input_columns(document: BudgetDocument) -> list[Column]:
    """Return the columns of the points' labels, the inputs and their uncertainties."""
    if _LABEL_COLUMN in document.inputs:
        fault = say("In a table, point is the column of labels. Give this input another name.")
        raise refusal(f"inputs.{_LABEL_COLUMN}", fault)
    label = say("Rows with the same label are repeated readings")
    columns = [Column(_LABEL_COLUMN, description=label, required=False, is_text=True)]
    for name, given in document.inputs.items():
        description = verbatim(given.description) if given.description else None
        columns.append(Column(name, given.unit, description, required=not _has_own_value(given)))
    for name, given in document.inputs.items():
        for prefix, (label, _) in _UNCERTAINTY_COLUMNS.items():
            columns.append(Column(f"{prefix}({name})", given.unit, label, required=False, is_difference=True))
    return columns


def read_points(document: BudgetDocument) -> Points:
    """Group a budget's rows into points, and return each input's estimates and terms at them."""
    table: dict[str, Any] = {}
    points = Points([""], [])
    if document.readings is not None:
        table = read_rows(document.readings, columns_of(document), convert_units=document.check_units)
        points = _grouped(table.pop(_LABEL_COLUMN, []), len(document.readings))
    _check_size(document, len(points), len(table))
    points.cells = table
    cells = _Cells(points, table)
    for name, given in document.inputs.items():
        if cells.has(name) or (name in table and not _has_own_value(given)):
            points.estimates[name], points.tabled[name] = cells.readings(name)
        else:
            points.estimates[name] = np.array([_own_value(name, given)])
        if given.pooled and name in points.tabled:
            _check_study(name, given)
            points.tabled[name] = None
        if scatter := points.tabled.get(name):
            points.terms.append(scatter)
        for index, component in enumerate(given.components):
            spend(60 + sum(15 + 2 * len(series) for series in component.series or [component.readings or []]))
            place = f"inputs.{name}.components.{index}"
            points.terms.append(
                term_of(component, name, given.unit, points.estimates[name], len(points), place)
            )
        points.terms += cells.uncertainties(name)
    points.wraps = list(wrap_notices(document, points, table))
    return points


def _check_study(name: str, given: Input) -> None:
    if all(component.s is None for component in given.components):
        fault = say("{name} has no standard deviation from a study to cover its scatter. Add one.", name=name)
        raise refusal(f"inputs.{name}.pooled", fault)


def _has_own_value(given: Input) -> bool:
    read = (not part.relative and (part.readings, part.series) != (None, None) for part in given.components)
    return given.value is not None or any(read)


def _own_value(name: str, given: Input) -> float:
    value = given.value
    if value is None:
        value = mean_of_readings(given.components, given.unit, f"inputs.{name}")
    if value is None:
        fault = say("{name} has no value. Give it a value, readings, or a column in a table.", name=name)
        raise refusal(f"inputs.{name}.value", fault, "missing_key")
    return value + 0.0


def _grouped(labels: list[str], count: int) -> Points:
    if not any(labels):
        _check_count(count)
        return Points([str(row + 1) for row in range(count)], [[row] for row in range(count)])
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        if not label:
            message = say("Row {row}, column point is empty. Give each row its point's label.", row=row + 1)
            raise DocumentError(message, field="readings", row=row + 1, column=_LABEL_COLUMN)
        rows.setdefault(label, []).append(row)
    _check_count(len(rows))
    return Points(list(rows), list(rows.values()))


def _check_count(count: int) -> None:
    check_points(count)
    if count > limits.MAX_POINTS:
        fault = say(
            "The table has {count} points; the limit is {limit}.", count=count, limit=limits.MAX_POINTS
        )
        raise refusal("readings", fault, "limit")


def _check_size(document: BudgetDocument, points: int, columns: int) -> None:
    components = columns + sum(len(given.components) for given in document.inputs.values())
    outputs = len(document.outputs)
    lines = points * outputs * (len(document.inputs) + components + outputs)
    if lines > limits.MAX_RESULT_LINES:
        fault = say(
            "The result would have {lines} lines; the limit is {limit}. Use fewer points or outputs.",
            lines=lines,
            limit=limits.MAX_RESULT_LINES,
        )
        raise refusal("readings", fault, "limit")
    texts = [f"{name}{output.unit}{output.description}" * 2 for name, output in document.outputs.items()]
    for name, given in document.inputs.items():
        texts += [name + given.unit + part.label + part.reference for part in given.components] * outputs
        texts += [name + given.unit] * 4 * outputs
    # An output costs as much as five components, and an input or a correlation as a part of one.
    per_point = outputs * (5 + components + (len(document.inputs) + outputs) / 30) + len(document.inputs) / 4
    spend_on_lines(round(points * per_point), points * sum(len(text.encode()) for text in texts))


class _Cells:
    """A table's columns by point. An empty cell is a reading that was not taken."""

    def __init__(self, points: Points, table: dict[str, Any]) -> None:
        self.points = points
        self.table = table
        self.order = np.array([row for rows in points.rows for row in rows], dtype=int)
        self.owners = np.repeat(np.arange(len(points.rows)), [len(rows) for rows in points.rows])

    def has(self, column: str) -> bool:
        return column in self.table and not np.isnan(self.table[column]).all()

    def readings(self, name: str) -> tuple[Numbers, InputTerm | None]:
        means, counts = self._means(name)
        if counts.max() == 1:
            return means, None
        deviations = np.empty(len(self.order))
        deviations[self.order] = self.table[name][self.order] - means[self.owners]
        squares = np.bincount(self.owners, np.nan_to_num(deviations[self.order]) ** 2)
        dof = np.maximum(counts - 1.0, 1.0)
        s = np.sqrt(squares / dof)
        scatter = InputTerm(
            name, LABELS["readings"], "A", s, np.sqrt(counts), dof, deviations=deviations, present=counts > 1
        )
        return means, scatter

    def uncertainties(self, name: str) -> list[InputTerm]:
        terms = []
        for prefix, (label, divisor) in _UNCERTAINTY_COLUMNS.items():
            column = f"{prefix}({name})"
            if not self.has(column):
                continue
            if (negative := self.table[column] < 0).any():
                row = int(negative.argmax()) + 1
                message = say(
                    "Row {row}, column {column}: an uncertainty cannot be negative.", row=row, column=column
                )
                raise DocumentError(message, field="readings", row=row, column=column)
            terms.append(
                InputTerm(name, label, "B", self._means(column)[0], np.array([divisor]), np.array([np.inf]))
            )
        return terms

    def _means(self, column: str) -> tuple[Numbers, Numbers]:
        spend(len(self.order))
        cells = self.table[column][self.order]
        filled = ~np.isnan(cells)
        counts = np.bincount(self.owners[filled], minlength=len(self.points))
        if not counts.all():
            fault = say("Column {column} is empty. Fill it in, or remove the point.", column=column)
            raise self.points.error(fault, int(counts.argmin()), "readings", column)
        return decimal_means(cells[filled], counts) + 0.0, counts


def wrap_notices(document: BudgetDocument, points: Points, table: Mapping[str, Any]) -> Iterator[Message]:
    """Warn of readings of a direction that lie on both sides of a full turn."""
    in_turns = {}
    for name, given in document.inputs.items():
        for part in given.components:
            unit = part.unit or given.unit
            series = [part.readings] if part.readings else part.series or []
            if series and (turn := full_turn(unit)) and straddles(np.concatenate(series), turn):
                yield angle_wrap(name, turn, unit)
        if name in points.tabled and (turn := full_turn(given.unit)):
            in_turns[name] = points.estimates[name] / turn
            where = [at for at, rows in enumerate(points.rows) if straddles(table[name][rows], turn)]
            if where:
                yield points.placed(angle_wrap(name, turn, given.unit), where[0], len(where))
    for first, second in combinations(in_turns, 2):
        apart = np.abs(in_turns[first] - in_turns[second])
        is_wrapped = np.abs(apart - 1) < _CLOSE
        # Two that never agree, as the start and the end of a rotation, are meant to differ.
        if (
            is_wrapped.any()
            and (is_wrapped | (apart < _CLOSE)).all()
            and (len(apart) == 1 or not is_wrapped.all())
        ):
            message = say(
                "{first} and {second} are nearly a full turn apart. If they are one direction, "
                "unwrap the jump: add a turn (360°) to the lower.",
                first=first,
                second=second,
            )
            yield points.placed(message.coded("wrap"), int(is_wrapped.argmax()), int(is_wrapped.sum()))
