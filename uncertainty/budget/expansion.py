"""The outputs' Taylor series at each point: values, sensitivities and second-order terms."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from uncertainty import limits
from uncertainty.budget.problem import Problem
from uncertainty.messages import Message, say
from uncertainty.model.evaluation import Values, value_at
from uncertainty.model.functions import Numbers
from uncertainty.model.jets import Jet

_NUMBERS_HELD = 4_000_000
"""How many derivatives are held at once, unless a single point needs more."""
_MOST_NUMBERS_HELD = 40_000_000
_IMPOSSIBLE_HUMIDITY = 150


@dataclass(frozen=True)
class Expansion:
    """The outputs' Taylor series at all points. The axes are output, then input, then point."""

    values: Numbers
    sensitivities: Numbers
    """NaN where an exact input has no derivative, such as the exponent of a negative number."""
    second_order: Numbers
    """What the second-order terms add to the variance. NaN where they are not known."""
    notices: list[Message]


def expand(problem: Problem) -> Expansion:
    """Return the outputs' values and sensitivities, and the second-order terms (JCGM 100, 5.1.2)."""
    points, model = problem.points, problem.model
    values = np.empty((len(model.outputs), len(points)))
    sensitivities = np.zeros((len(model.outputs), len(model.inputs), len(points)))
    second_order = np.full(values.shape, np.nan)
    uncertain = problem.input_u.any(axis=1)
    square = int(uncertain.sum()) ** 2
    affordable = (
        len(points) * problem.evaluator.operations * square <= limits.MAX_SECOND_ORDER_WORK
        and problem.evaluator.width * square <= _MOST_NUMBERS_HELD
    )
    higher = affordable and not problem.correlations
    watch = _Watch(problem, uncertain)
    held = problem.evaluator.width * (len(model.inputs) + higher * square) + 14 * len(model.graph.nodes)
    for part in _slices(len(points), _NUMBERS_HELD // held):
        nodes, values[:, part], sensitivities[..., part] = expand_part(problem, part)
        watch.record(nodes, part)
        if higher:
            second_order[:, part] = _second_order(problem, nodes, uncertain, part)
    notices = watch.notices()
    if not affordable and not problem.correlations:
        notices.append(
            say("The budget is too large for its second-order terms, so they are left out.").coded(
                "nonlinear"
            )
        )
    return Expansion(values, sensitivities, second_order, notices)


def expand_part(problem: Problem, part: slice) -> tuple[Values, Numbers, Numbers]:
    """At some points: every node's values, the outputs' values, and their sensitivities."""
    model, count = problem.model, part.stop - part.start
    estimates = _estimates(problem, part)
    nodes = problem.evaluator.values(estimates, count)
    values = np.array(
        [np.broadcast_to(nodes.floats(output.node), count) for output in model.outputs.values()]
    )
    for name, row in zip(model.outputs, values, strict=True):
        if not np.isfinite(row).all():
            column = int(np.isfinite(row).argmin())
            cause, field = problem.evaluator.cause(nodes, name, column)
            fault = say("{name} has no value: {cause}. Check the inputs' values.", name=name, cause=cause)
            raise problem.points.error(fault, part.start + column, field)

    directions = np.eye(len(estimates))[..., None]
    seeds = {
        name: Jet(estimates[name], direction) for name, direction in zip(estimates, directions, strict=True)
    }
    jets = problem.evaluator.derivatives(seeds, nodes, higher=False)
    sensitivities = np.zeros((len(values), len(estimates), count))
    for row, output in zip(sensitivities, model.outputs.values(), strict=True):
        if jets[output.node].first is not None:
            row[:] = jets[output.node].first
    undefined = ~np.isfinite(sensitivities)
    for output_index, input_index, column in np.argwhere(undefined & (problem.input_u[:, part] > 0))[:1]:
        name = list(model.outputs)[output_index]
        fault = say(
            "{output} has no finite sensitivity to {input} at these values, so its uncertainty cannot be "
            "propagated. Look for a root of zero, or an argument at the end of a function's range.",
            output=name,
            input=list(estimates)[input_index],
        )
        raise problem.points.error(fault, part.start + int(column), f"outputs.{name}")
    return nodes, values + 0.0, np.where(undefined, np.nan, sensitivities + 0.0)


def _slices(count: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def _estimates(problem: Problem, part: slice) -> dict[str, Numbers]:
    return {
        name: array[part] if len(array) > 1 else array for name, array in problem.points.estimates.items()
    }


def _second_order(problem: Problem, nodes: Values, uncertain: Numbers, part: slice) -> Numbers:
    """JCGM 100, 5.1.2, note. Each input is measured in its own u, which takes u out of the sum."""
    directions = iter(np.eye(int(uncertain.sum()))[..., None])
    seeds = {
        name: Jet(estimate, next(directions) * u[part] if varies else None)
        for (name, estimate), u, varies in zip(
            _estimates(problem, part).items(), problem.input_u, uncertain, strict=True
        )
    }
    jets = problem.evaluator.derivatives(seeds, nodes, higher=True)
    added = np.zeros((len(problem.model.outputs), part.stop - part.start))
    for row, output in zip(added, problem.model.outputs.values(), strict=True):
        jet = jets[output.node]
        if jet.second is not None:
            row += np.square(jet.second).sum(axis=(0, 1)) / 2
        if jet.third is not None:
            row += (jet.first * jet.third).sum(axis=0)
    return np.where(np.isfinite(added), added, np.inf)


class _Watch:
    """Looks for arguments outside an empirical formula's range, and for corners such as abs(0)."""

    def __init__(self, problem: Problem, uncertain: Numbers) -> None:
        self.problem = problem
        model, needed = problem.model, problem.evaluator.needed
        moving = model.graph.descendants(
            [node for node, varies in zip(model.inputs.values(), uncertain, strict=True) if varies]
        )
        moving |= problem.evaluator.system.dependent
        self.corners = [
            index
            for index, node in enumerate(model.graph.nodes)
            if node.operation in ("abs", "sqrt") and index in moving and index in needed
        ]
        self.ranges = {valid: np.full(len(problem.points), np.nan) for valid in model.ranges}
        self.corner_at = np.full(len(problem.points), -1)

    def record(self, nodes: Values, part: slice) -> None:
        for valid, values in self.ranges.items():
            if valid.node in nodes:
                values[part] = nodes.floats(valid.node)
        for node in self.corners:
            self.corner_at[part] = np.where(nodes.floats(node) == 0, node, self.corner_at[part])

    def notices(self) -> list[Message]:
        notices = self.problem.points.notice(self.corner_at >= 0, self._corner)
        for valid, values in self.ranges.items():
            outside = (values < valid.low) | (values > valid.high)
            if valid.unit == "%" and (impossible := values > _IMPOSSIBLE_HUMIDITY).any():
                fault = say(
                    "The relative humidity {argument} comes to {value} %. Check its value, and give its unit as %.",
                    argument=valid.argument,
                    value=float(values[impossible][0]),
                )
                raise self.problem.points.error(fault, int(impossible.argmax()), "inputs")
            if outside.any():
                first = int(outside.argmax())
                message = say(
                    "{argument} is {value} {unit}, outside the range of {function}(), which is {low} to "
                    "{high} {unit}.",
                    argument=valid.argument,
                    value=value_at(values, first),
                    unit=valid.unit,
                    function=valid.function,
                    low=valid.low,
                    high=valid.high,
                )
                notices.append(self.problem.points.placed(message, first, int(outside.sum())))
        return notices

    def _corner(self, point: int) -> Message:
        graph = self.problem.model.graph
        equation = graph.origins[self.corner_at[point]]
        assert equation is not None
        return say(
            "{function}(0) has no derivative in {equation}. Its slope is taken as zero, which understates "
            "the uncertainty. Use Monte Carlo.",
            function=graph.nodes[self.corner_at[point]].operation,
            equation=equation.title,
        )
