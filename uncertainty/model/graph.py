"""A model as a list of operations on pure numbers, each after its arguments."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from uncertainty.messages import Message
from uncertainty.model.syntax import Equation


class Node(NamedTuple):
    """A variable, a number, or an operation on earlier nodes."""

    operation: str
    """`variable`, `number`, or a key of `functions.UFUNCS`."""
    arguments: tuple[int, ...] = ()
    name: str = ""
    number: Fraction = Fraction(0)


class Step(NamedTuple):
    """One operation in a schedule."""

    node: int
    operation: str
    arguments: tuple[int, ...]
    spent: tuple[int, ...]
    """The arguments that no later step needs."""


class Graph:
    """A model's nodes, each known by its index. Equal operations are stored, and so computed, once."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.origins: list[Equation | None] = []
        """The equation in which each node first appeared."""
        self.origin: Equation | None = None
        self.numbers: dict[int, Fraction] = {}
        self._places: dict[tuple[object, ...], int] = {}

    def variable(self, name: str) -> int:
        """Return the node of an input or an unknown."""
        return self._add(("variable", name), Node("variable", name=name))

    def number(self, number: Fraction) -> int:
        """Return the node of an exact number."""
        node = self._add(("number", number), Node("number", number=number))
        self.numbers[node] = number
        return node

    def apply(self, operation: str, *arguments: int) -> int:
        """Return the node of an operation on these nodes."""
        return self._add((operation, *arguments), Node(operation, arguments))

    def ancestors(self, targets: Iterable[int]) -> set[int]:
        """The targets and all that they are computed from."""
        found = set(targets)
        waiting = list(found)
        while waiting:
            fresh = set(self.nodes[waiting.pop()].arguments) - found
            found |= fresh
            waiting += fresh
        return found

    def descendants(self, sources: Iterable[int]) -> set[int]:
        """Return the sources and all that is computed from them."""
        found = set(sources)
        for index, node in enumerate(self.nodes):
            if not found.isdisjoint(node.arguments):
                found.add(index)
        return found

    def schedule(self, nodes: Iterable[int], keep: Collection[int]) -> list[Step]:
        """The operations among `nodes`, in order. The values of `keep` are never spent."""
        needed = set(keep)
        steps = []
        for index in sorted(nodes, reverse=True):
            operation, arguments, _, _ = self.nodes[index]
            if arguments:
                steps.append(Step(index, operation, arguments, tuple(set(arguments) - needed)))
                needed.update(arguments)
        return steps[::-1]

    def _add(self, key: tuple[object, ...], node: Node) -> int:
        if key not in self._places:
            self._places[key] = len(self.nodes)
            self.nodes.append(node)
            self.origins.append(self.origin)
        return self._places[key]


def width(steps: Iterable[Step]) -> int:
    """How many results of these steps are held at once, at most."""
    held: set[int] = set()
    widest = 0
    for step in steps:
        held.add(step.node)
        widest = max(widest, len(held))
        held.difference_update(step.spent)
    return widest


@dataclass(frozen=True)
class Variable:
    """An unknown of the implicit equations, with the guess that its solution starts from."""

    node: int
    guess: float


@dataclass(frozen=True)
class Reported:
    """An output, whose node's value is in its unit."""

    node: int
    unit: str
    is_difference: bool
    """A difference of temperatures, even if its unit is written °C or °F."""
    adds_kelvins: bool
    """It is in °C or °F, and inputs in K were added to such temperatures as differences."""


@dataclass(frozen=True)
class ValidRange:
    """Where an argument of an empirical formula must lie."""

    node: int
    function: str
    argument: str
    unit: str
    low: float
    high: float


@dataclass(frozen=True)
class Model:
    """Equations as a graph, with its inputs, unknowns and outputs.

    Their nodes hold values in their own units.
    """

    graph: Graph
    inputs: dict[str, int]
    unknowns: dict[str, Variable]
    residuals: dict[int, Equation]
    """Nodes that are zero at the solution."""
    outputs: dict[str, Reported]
    ranges: list[ValidRange]
    notices: list[Message]

    def sources(self, targets: Iterable[int]) -> set[int]:
        """The targets' ancestors, also through the implicit equations that fix their unknowns."""
        found = self.graph.ancestors(targets)
        unknowns = {unknown.node for unknown in self.unknowns.values()}
        waiting = [self.graph.ancestors([residual]) for residual in self.residuals]
        while linked := [nodes for nodes in waiting if nodes & unknowns & found]:
            found.update(*linked)
            waiting = [nodes for nodes in waiting if nodes not in linked]
        return found
