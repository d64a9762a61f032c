"""A model's values and derivatives at the inputs' estimates, for many points at once.

The caller silences NumPy's warnings: what has no value comes back as NaN.
"""

from collections.abc import Iterable, Mapping
from decimal import Context, Decimal, localcontext

import numpy as np

from uncertainty.figures.rounding import shortest_decimal
from uncertainty.messages import Message, say
from uncertainty.model import jets
from uncertainty.model.functions import UFUNCS, Numbers
from uncertainty.model.graph import Model, Step, width
from uncertainty.model.implicit import System
from uncertainty.model.jets import Jet
from uncertainty.work_limit import spend

_ARITHMETIC = {"+", "-", "*", "/", "negative"}
_DECIMAL = Context(prec=34, traps=[])


class Values(dict[int, Numbers]):
    """Every node's values. Those that take only arithmetic are decimal, so that 10.3 − 10 is 0.3."""

    def floats(self, node: int) -> Numbers:
        """Return a node's values as floats, and keep them so."""
        if self[node].dtype == object:
            self[node] = self[node].astype(float)
        return self[node]


class Evaluator:
    """Works a model out in three stages: before its implicit equations, their solution, and after."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.system = System(model)
        graph = model.graph
        outputs = {output.node for output in model.outputs.values()}
        self.needed = graph.ancestors([*outputs, *model.residuals])
        after = self.system.dependent & graph.ancestors(outputs)
        self.after = graph.schedule(after, outputs)
        """The steps that follow the solution of the implicit equations."""
        passed_on = {argument for step in self.after for argument in step.arguments} | self.system.feeds
        self.before = graph.schedule(self.needed - self.system.dependent, outputs | passed_on)
        self.operations = len(self.before) + 4 * len(self.system.steps) + len(self.after) + 1
        self.width = width(self.before) + width(self.system.steps) + width(self.after) + 1
        self.numbers = {node: np.float64(float(number)) for node, number in self._decimal_numbers().items()}

    def values(self, inputs: Mapping[str, Numbers], count: int) -> Values:
        """Return every needed node's values at `count` points. An input may have one value for all."""
        values = Values({node: np.array([number]) for node, number in self._decimal_numbers().items()})
        for name, node in self.model.inputs.items():
            if node in self.needed:
                values[node] = np.array([shortest_decimal(value) for value in inputs[name].tolist()])
        self.run(self.before, values)
        if self.model.unknowns:
            feeds = {node: values[node].astype(float) for node in self.system.feeds}
            values.update(zip(self.system.unknowns, self.system.from_guesses(feeds, count), strict=True))
            self.run([*self.system.steps, *self.after], values)
        return values

    def derivatives(self, seeds: Mapping[str, Jet], values: Values, *, higher: bool) -> dict[int, Jet]:
        """The jets of the outputs and the unknowns, from those of the inputs."""
        known = {node: Jet(number) for node, number in self.numbers.items()}
        known.update({node: seeds[name] for name, node in self.model.inputs.items()})
        jets.run(self.before, known, higher=higher)
        if self.model.unknowns:
            solution = np.array([values[node] for node in self.system.unknowns])
            self.system.differentiate(known, solution, higher=higher)
        unknowns = {node: known[node] for node in self.system.unknowns}
        jets.run(self.after, known, higher=higher)
        return known | unknowns

    def cause(self, values: Values, output: str, column: int) -> tuple[Message, str]:
        """Why an output has no finite value in this column, and the field of the equation at fault."""
        graph = self.model.graph
        sources = self.model.sources([self.model.outputs[output].node])
        # Unknowns come first in the graph, but fail through no fault of their own where their feeds do.
        order = sorted(sources & values.keys(), key=lambda node: (node in self.system.dependent, node))
        node = next(node for node in order if not np.isfinite(value_at(values.floats(node), column)))
        if node in self.system.unknowns:
            feeds = {feed: np.array([value_at(values.floats(feed), column)]) for feed in self.system.feeds}
            part = self.system.at_fault(feeds)
            equation = self.model.residuals[min(part.residuals, key=lambda residual: residual not in sources)]
            fault = say(
                "no solution for {names} was found from the guess in {equation}",
                names=", ".join(part.names),
                equation=equation.title,
            )
            return fault, f"equations.{equation.index}"
        origin = graph.origins[node]
        if origin is None:
            return say("{name} is too large", name=graph.nodes[node].name or output), f"outputs.{output}"
        operation, arguments, _, _ = graph.nodes[node]
        numbers = [value_at(values.floats(argument), column) for argument in arguments]
        fault = say("{fault} in {equation}", fault=_failure(operation, numbers), equation=origin.title)
        return fault, f"equations.{origin.index}"

    def run(self, steps: Iterable[Step], values: Values) -> None:
        """Add the steps' results to `values`, and keep them all."""
        with localcontext(_DECIMAL):
            for node, operation, arguments, _ in steps:
                operands = [values[argument] for argument in arguments]
                if operation not in _ARITHMETIC or any(operand.dtype != object for operand in operands):
                    operands = [operand.astype(float, copy=False) for operand in operands]
                spend(2 + max(operand.size for operand in operands) / 5)
                values[node] = UFUNCS[operation](*operands)

    def _decimal_numbers(self) -> dict[int, Decimal]:
        numbers = self.model.graph.numbers.items()
        return {node: _DECIMAL.divide(number.numerator, number.denominator) for node, number in numbers}


def value_at(values: Numbers, column: int) -> float:
    """A single value stands for all columns."""
    return float(values.flat[column if values.size > 1 else 0])


def _failure(operation: str, numbers: list[float]) -> Message:
    if operation == "/" and numbers[1] == 0:
        return say("there is a division by zero")
    if operation == "^":
        return say("({base})^{exponent} is not defined or too large", base=numbers[0], exponent=numbers[1])
    if operation.isidentifier() and len(numbers) == 1:
        return say(
            "{function}({argument}) is not defined or too large", function=operation, argument=numbers[0]
        )
    return say("a number is too large")
