"""Which names a set of equations defines, and which it needs."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from uncertainty.messages import Message, say
from uncertainty.model.syntax import Equation, parse_equations


@dataclass(frozen=True)
class Names:
    """The inputs of some equations and the names that they define, in order of appearance."""

    inputs: list[str]
    defined: list[str]
    implicit: int
    """How many equations define no name. Each needs an unknown."""


def free_names(equations: list[str], unknowns: Collection[str] = ()) -> Names:
    """Return the names that equations need as inputs, and those that they define."""
    parsed = parse_equations(equations)
    definitions, implicit = split_equations(parsed, unknowns)
    inputs = [name for name in names_in(parsed) if name not in definitions and name not in unknowns]
    return Names(inputs, list(definitions), len(implicit))


def split_equations(
    equations: Sequence[Equation], given: Collection[str]
) -> tuple[dict[str, Equation], list[Equation]]:
    """An equation defines the name on its left, unless that name is given or already defined."""
    definitions: dict[str, Equation] = {}
    implicit = []
    for equation in equations:
        name = equation.left.text
        if equation.left.kind == "name" and name != "pi" and name not in given and name not in definitions:
            definitions[name] = equation
        else:
            implicit.append(equation)
    return definitions, implicit


def names_in(equations: Sequence[Equation]) -> list[str]:
    """Return each name in the equations once, in order of appearance."""
    sides = (side for equation in equations for side in (equation.left, equation.right))
    return list(dict.fromkeys(name for side in sides for name in side.names()))


def with_suggestion(fault: Message, name: str, known: Iterable[str]) -> Message:
    """Return the fault with "Did you mean …?", if a known name is close to this one."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    close = get_close_matches(name[:100].casefold(), by_folded, n=1)
    return say("{fault} Did you mean {name}?", fault=fault, name=by_folded[close[0]]) if close else fault
