"""Criteria: single readings, their range or their standard deviation, judged by simple acceptance."""

import math
from collections.abc import Iterator, Sequence
from statistics import stdev

import numpy as np

from uncertainty import limits
from uncertainty.budget.document import refusal
from uncertainty.budget.point_limits import NO_LIMITS, Ends, PointLimits
from uncertainty.budget.problem import Problem
from uncertainty.budget.schema import Criterion
from uncertainty.errors import DocumentError
from uncertainty.figures.conformity import meets
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.messages import Message, say
from uncertainty.model.functions import Numbers
from uncertainty.results.budget import CriterionResult, CriterionValue, Verdict, worst_of
from uncertainty.units.measures import difference
from uncertainty.work_limit import spend

_NUMBERS_HELD = 500_000

Readings = dict[str, list[list[float]]]
"""By output: for each point, the model's value at each of its rows."""


def single_readings(problem: Problem) -> Readings:
    """Return the readings of the outputs that a criterion or the plan needs.

    An empty cell takes its column's mean at that point. A row in which nothing was read is no reading.
    """
    document, points = problem.document, problem.points
    wanted = {name for criterion in document.criteria for name in criterion.outputs}
    if document.calibration:
        wanted.update(document.calibration.shown_readings)
    names = [name for name in document.outputs if name in wanted]
    if not names:
        return {}
    inputs, owners, rows = _inputs_by_row(problem)
    if len(rows) * problem.evaluator.operations * 20 > limits.MAX_POINT_OPERATIONS:
        fault = say("The equations are too long for this many points, and over the limit. Split the table.")
        raise refusal("readings", fault, "limit")

    readings: Readings = {name: [[] for _ in range(len(points))] for name in names}
    size = max(1, _NUMBERS_HELD // len(problem.model.graph.nodes))
    for start in range(0, len(rows), size):
        part = slice(start, start + size)
        count = len(rows[part])
        spend(count * (len(inputs) + len(names)))
        some = {name: cells[part] if len(cells) > 1 else cells for name, cells in inputs.items()}
        nodes = problem.evaluator.values(some, count)
        for name in names:
            values = np.broadcast_to(nodes.floats(problem.model.outputs[name].node), count) + 0.0
            if not np.isfinite(values).all():
                column = int(np.isfinite(values).argmin())
                cause, _field = problem.evaluator.cause(nodes, name, column)
                raise _no_value(name, cause, points.labels[owners[start + column]], rows[start + column] + 1)
            for owner, value in zip(owners[part], values.tolist(), strict=True):
                readings[name][owner].append(value)
    return readings


def _inputs_by_row(problem: Problem) -> tuple[dict[str, Numbers], list[int], list[int]]:
    """Return each input's value in the rows that hold a reading, with each row's point and its place in the table."""
    points = problem.points
    if not points.tabled:
        return dict(points.estimates), list(range(len(points))), [0] * len(points)
    rows = np.concatenate(points.rows)
    owners = np.repeat(np.arange(len(points)), [len(some) for some in points.rows])
    is_read = ~np.isnan([points.cells[name][rows] for name in points.tabled]).all(axis=0)
    rows, owners = rows[is_read], owners[is_read]
    inputs = dict(points.estimates)
    for name in points.tabled:
        cells = points.cells[name][rows]
        inputs[name] = np.where(np.isnan(cells), points.estimates[name][owners], cells)
    return inputs, owners.tolist(), rows.tolist()


def _no_value(name: str, cause: Message, point: str, row: int) -> DocumentError:
    fault = say("{name} has no value: {cause}. Check the inputs' values.", name=name, cause=cause)
    message = say("At point {point} (row {row}): {fault}", point=point, row=row, fault=fault)
    return DocumentError(message, field="readings", row=row)


class Criteria:
    """A document's criteria, worked out and judged, with the warnings that they call for."""

    def __init__(self, problem: Problem, point_limits: PointLimits, readings: Readings) -> None:
        self.problem, self.points = problem, problem.points
        self.limits, self.readings = point_limits, readings
        self.notices: list[Message] = []
        self.results = [self._judged(index, each) for index, each in enumerate(problem.document.criteria)]
        self.notices += [*self._idle_rule(), *self._limits_not_given()]

    def _has_limits(self, output: str) -> bool:
        return set(self.limits.of_output(output)) != {NO_LIMITS}

    def _limits_not_given(self) -> Iterator[Message]:
        """Warn where the plan asks for limits at each point, none were given, and the rest gives a verdict."""
        document = self.problem.document
        if not (document.calibration and document.calibration.point_limits):
            return
        judged = [each.name for each in self.results if each.verdict]
        judged += filter(self._has_limits, document.outputs)
        for name in document.calibration.point_limits:
            if judged and name not in judged:
                yield say("No limits were given for {name}, so the verdict leaves it out.", name=name).coded(
                    "limits_not_given"
                )

    def _idle_rule(self) -> list[Message]:
        """Warn where a guard band was asked for, and only criteria, which have none, give a verdict."""
        document = self.problem.document
        if document.decision_rule.kind == "simple" or not any(each.verdict for each in self.results):
            return []
        if any(map(self._has_limits, document.outputs)):
            return []
        message = say(
            "The decision rule has a guard band, but no mean has limits for it to guard. "
            "The verdict rests on criteria alone, which are judged by simple acceptance."
        )
        return [message.coded("rule_not_applied")]

    def _judged(self, index: int, criterion: Criterion) -> CriterionResult:
        field = f"criteria.{index}"
        self._check_one_unit(criterion, field)
        if criterion.over == "point":
            values = self._at_each_point(criterion, field)
        else:
            values = [self._over_all_points(criterion, field)]
        if not all(math.isfinite(each.value) for each in values):
            raise refusal(field, say("Its numbers are too large to compute with. Check them."))
        return CriterionResult(
            name=criterion.name,
            label=criterion.label or criterion.name,
            of=criterion.outputs,
            measure=criterion.measure,
            over=criterion.over,
            unit=self.limits.unit_of(criterion),
            is_difference=self.limits.is_difference(criterion),
            verdict=worst_of(each.verdict for each in values),
            values=values,
        )

    def _check_one_unit(self, criterion: Criterion, field: str) -> None:
        if not self.problem.in_one_unit(criterion.outputs):
            fault = say(
                "These outputs are judged together, so give them one unit: {names}.",
                names=", ".join(criterion.outputs),
            )
            raise refusal(f"{field}.of", fault)

    def _at_each_point(self, criterion: Criterion, field: str) -> list[CriterionValue]:
        all_ends = self.limits.of_criterion(criterion)
        self.notices += [*self.limits.notices(criterion.name, all_ends), *self._unseen_readings(criterion)]
        if criterion.measure != "each":
            self._check_two_readings(criterion, field)
        values = []
        for point, (label, ends) in enumerate(zip(self.points.labels, all_ends, strict=True)):
            readings = [reading for name in criterion.outputs for reading in self.readings[name][point]]
            spend(10 + 3 * len(readings))
            values.append(_judged_value(label, _measured(criterion, readings, ends), ends))
        return values

    def _over_all_points(self, criterion: Criterion, field: str) -> CriterionValue:
        by_point = np.transpose([self.limits.values[name] for name in criterion.outputs]).tolist()
        spend(5 * len(by_point) * len(criterion.outputs))
        if criterion.measure == "each":
            all_ends = self.limits.of_criterion(criterion)
            self.notices += self.limits.notices(criterion.name, all_ends)
            candidates = [
                _judged_value(label, _measured(criterion, values, ends), ends)
                for label, values, ends in zip(self.points.labels, by_point, all_ends, strict=True)
            ]
            judged = [each for each in candidates if each.verdict] or candidates
            return min(
                judged,
                key=lambda each: (each.verdict != "fail", _margin(each.value, (each.lower, each.upper))),
            )
        values = [value for some in by_point for value in some]
        if len(values) < 2:
            fault = say(
                "The criterion {name} is taken over all points, and needs two or more. Add a point.",
                name=criterion.name,
            )
            raise self._too_few(fault, 0, field)
        ends = self.limits.over_all_points(criterion)
        return _judged_value(None, _measured(criterion, values, ends), ends)

    def _check_two_readings(self, criterion: Criterion, field: str) -> None:
        """Count only the rows in which something of the output was read: a mean in their place has no scatter."""
        counts = sum(self._rows_read(self.problem.inputs_of(name)) for name in criterion.outputs)
        for point in np.flatnonzero(np.less(counts, 2))[:1]:
            fault = say(
                "The criterion {name} needs two readings or more. Add rows with the same point.",
                name=criterion.name,
            )
            raise self._too_few(fault, int(point), field)

    def _too_few(self, fault: Message, point: int, field: str) -> DocumentError:
        error = self.points.error(fault, point, field)
        error.code = "too_few_readings"
        return error

    def _rows_read(self, inputs: set[str]) -> Numbers:
        """Return, for each point, in how many rows one of these inputs was read. A constant counts as read once."""
        columns = [self.points.cells[name] for name in self.points.tabled if name in inputs]
        if not columns:
            return np.ones(len(self.points), dtype=int)
        is_read: Numbers = ~np.isnan(columns).all(axis=0)
        return np.array([is_read[rows].sum() for rows in self.points.rows])

    def _unseen_readings(self, criterion: Criterion) -> Iterator[Message]:
        """Warn where a mean stands in for readings, which makes them look better than they are."""
        sources = set().union(*map(self.problem.inputs_of, criterion.outputs))
        rows = np.array([len(some) for some in self.readings[criterion.outputs[0]]])
        for name, given in self.problem.document.inputs.items():
            if name not in sources:
                continue
            if name not in self.points.tabled and any(
                part.readings or part.series for part in given.components
            ):
                yield say(
                    "The criterion {criterion} sees only the mean of {name}, whose readings are not in the table. "
                    "To judge them singly, give each a row.",
                    criterion=criterion.name,
                    name=name,
                ).coded("readings_not_judged")
            filled = self._rows_read({name})
            is_patchy = (filled > 1) & (filled < rows)
            if criterion.measure == "s" and is_patchy.any():
                message = say(
                    "Empty cells of {name} take its mean, which can make {criterion} too small. "
                    "Fill them in, or remove their rows.",
                    name=name,
                    criterion=criterion.name,
                ).coded("readings_filled_in")
                yield self.points.placed(message, int(is_patchy.argmax()), int(is_patchy.sum()))


def _measured(criterion: Criterion, values: Sequence[float], ends: Ends) -> float:
    """Return the criterion's figure. It is worked out in decimal, so that 10.3 − 10 is 0.3."""
    if criterion.measure == "each":
        return min(values, key=lambda value: _margin(value, ends))
    if criterion.measure == "range":
        return difference(max(values), min(values))
    return float(stdev(map(shortest_decimal, values)))


def _margin(value: float, ends: Ends) -> float:
    """Return how far a value lies within its nearer limit. Without limits, the largest magnitude has the least."""
    lower, upper = ends
    if ends == NO_LIMITS:
        return -abs(value)
    above = math.inf if lower is None else difference(value, lower)
    below = math.inf if upper is None else difference(upper, value)
    return min(above, below)


def _judged_value(point: str | None, value: float, ends: Ends) -> CriterionValue:
    verdict: Verdict | None = None
    if ends != NO_LIMITS:
        verdict = "pass" if meets(value, *ends) else "fail"
    # Built unchecked, so that an overflow is refused with the criterion's name.
    return CriterionValue.model_construct(
        point=point, value=value, lower=ends[0], upper=ends[1], verdict=verdict
    )
