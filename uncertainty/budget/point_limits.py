"""The limits of an output or a criterion at each point: the document's, or the point's own from the table."""

import numpy as np

from uncertainty.budget.document import refusal
from uncertainty.budget.limit_columns import SIDES, criterion_unit, limit_columns
from uncertainty.budget.points import input_columns
from uncertainty.budget.problem import Problem
from uncertainty.budget.schema import Criterion, Limits
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.model.functions import Numbers
from uncertainty.tables.headers import is_limit
from uncertainty.tables.rows import read_rows
from uncertainty.units.measures import rescale

Ends = tuple[float | None, float | None]
"""A lower and an upper limit. None is an open side."""

NO_LIMITS: Ends = (None, None)


def without_noise(number: float) -> float:
    """Return the number to 14 digits, so that 3 × (0.145 / 3) rounds as 0.145 does."""
    return float(f"{number:.14g}")


class PointLimits:
    """`values` has a row for each output and a column for each point."""

    def __init__(self, problem: Problem, values: Numbers) -> None:
        self.problem, self.points = problem, problem.points
        self.values = dict(zip(problem.model.outputs, values, strict=True))
        self.columns = self._read_columns()

    def of_output(self, name: str) -> list[Ends]:
        """Return an output's limits at each point."""
        document = self.problem.document
        limits = self._at_points(name, document.outputs[name].limits, self.problem.model.outputs[name].unit)
        plan = document.calibration
        if plan and name == plan.certified and not plan.judge_mean and set(limits) != {NO_LIMITS}:
            fault = say(
                "The procedure does not judge the mean of {name}. Give its limits to a criterion.", name=name
            )
            raise refusal(f"outputs.{name}.limits", fault)
        if document.decision_rule.kind == "rss":
            for point, (lower, upper) in enumerate(limits):
                if (lower is None) != (upper is None):
                    fault = say(
                        "The root-sum-square rule needs two limits, and {name} has one. "
                        "Add the other, or choose another rule.",
                        name=name,
                    )
                    raise self.points.error(fault, point, "decision_rule.kind")
        return limits

    def of_criterion(self, criterion: Criterion) -> list[Ends]:
        """Return a criterion's limits at each point."""
        return self._at_points(criterion.name, criterion.limits, self.unit_of(criterion))

    def over_all_points(self, criterion: Criterion) -> Ends:
        """Return the one pair of limits of a range or an s over all points.

        A percentage is taken of the largest magnitude, and a column holds one value for the whole table.
        """
        widest = float(self._widths(criterion.limits, self.unit_of(criterion)).max())
        ends = list(_moved_outwards(criterion.limits, widest))
        for side, column in enumerate(f"{side}({criterion.name})" for side in SIDES):
            stated = _distinct(self.columns.get(column, np.empty(0)))
            if len(stated) > 1:
                message = say(
                    "{name} is one figure for all points, but column {column} gives it several limits. Keep one.",
                    name=criterion.name,
                    column=column,
                )
                raise DocumentError(message, field="readings", column=column)
            if stated:
                ends[side] = stated[0]
        if _is_crossed(*ends):
            raise refusal("readings", _crossed(criterion.name))
        return ends[0], ends[1]

    def unit_of(self, criterion: Criterion) -> str:
        """Return the unit of a criterion's values and limits."""
        return criterion_unit(criterion.measure, self.problem.model.outputs[criterion.outputs[0]].unit)

    def is_difference(self, criterion: Criterion) -> bool:
        """Return whether a criterion's values convert without an offset."""
        return criterion.measure != "each" or self.problem.model.outputs[criterion.outputs[0]].is_difference

    def notices(self, name: str, limits: list[Ends]) -> list[Message]:
        """Return a warning where some points are judged and others are not, since a verdict then says too much."""
        is_open = np.array([ends == NO_LIMITS for ends in limits])
        if is_open.all():
            return []
        message = say("{name} has no limit here, so it is not judged. Other points have one.", name=name)
        return self.points.notice(is_open, lambda point: message.coded("point_without_limits"))

    def _read_columns(self) -> dict[str, Numbers]:
        """Read the table again, since only the model knows whether an output in °C is a difference."""
        document = self.problem.document
        if not any(map(is_limit, self.points.cells)):
            return {}
        expected = input_columns(document)
        for name, reported in self.problem.model.outputs.items():
            expected += limit_columns(name, reported.unit, is_difference=reported.is_difference)
        for criterion in document.criteria:
            unit, is_difference = self.unit_of(criterion), self.is_difference(criterion)
            expected += limit_columns(criterion.name, unit, is_difference=is_difference)
        table = read_rows(document.readings, expected, convert_units=document.check_units)
        return {name: cells for name, cells in table.items() if is_limit(name)}

    def _at_points(self, name: str, limits: Limits | None, unit: str) -> list[Ends]:
        columns = [f"{side}({name})" for side in SIDES]
        if limits is None and self.columns.keys().isdisjoint(columns):
            return [NO_LIMITS] * len(self.points)
        found = []
        for point, width in enumerate(self._widths(limits, unit).tolist()):
            lower, upper = _moved_outwards(limits, width)
            lower, upper = self._own(columns[0], point, lower), self._own(columns[1], point, upper)
            if _is_crossed(lower, upper):
                raise self.points.error(_crossed(name), point, "readings")
            found.append((lower, upper))
        return found

    def _own(self, column: str, point: int, otherwise: float | None) -> float | None:
        if column not in self.columns:
            return otherwise
        stated = _distinct(self.columns[column][self.points.rows[point]])
        if len(stated) > 1:
            fault = say("Column {column} gives this point several limits. Keep one.", column=column)
            raise self.points.error(fault, point, "readings", column)
        return stated[0] if stated else otherwise

    def _widths(self, limits: Limits | None, unit: str) -> Numbers:
        """Return how far `percent` moves the limits outwards at each point, in `unit`."""
        if limits is None or limits.percent is None:
            return np.zeros(len(self.points))
        problem = self.problem
        if limits.of in self.values:
            base, base_unit = self.values[limits.of], problem.model.outputs[limits.of].unit
        else:
            base, base_unit = self.points.estimates[limits.of], problem.document.inputs[limits.of].unit
        widths = limits.percent / 100 * np.abs(base)
        if problem.document.check_units:
            widths = rescale(widths, base_unit, unit, difference=True)
        return np.broadcast_to(widths, len(self.points))


def _moved_outwards(limits: Limits | None, width: float) -> Ends:
    if limits is None:
        return NO_LIMITS
    lower, upper = limits.lower, limits.upper
    if limits.percent is None:
        return lower, upper
    if lower is None and upper is None:
        lower = upper = 0.0
    return (
        None if lower is None else without_noise(lower - width),
        None if upper is None else without_noise(upper + width),
    )


def _distinct(cells: Numbers) -> list[float]:
    """Return the different values of the filled cells, less the noise that a conversion of units leaves."""
    return list({without_noise(cell) + 0.0 for cell in cells[~np.isnan(cells)].tolist()})


def _is_crossed(lower: float | None, upper: float | None) -> bool:
    return lower is not None and upper is not None and lower > upper


def _crossed(name: str) -> Message:
    return say("The lower limit of {name} is above the upper. Swap them.", name=name)
