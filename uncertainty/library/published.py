"""Published figures beside the ones that this installation computes.

Every expected figure is as its source prints it. Those that a source misprints are not here:
docs/methods.md lists them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from uncertainty.evaluation import evaluate
from uncertainty.procedures.examples import Published
from uncertainty.procedures.registry import procedures


@dataclass(frozen=True)
class Check:
    """A published figure beside the one that is computed here."""

    example: str
    source: str
    figure: str
    expected: float
    tolerance: float
    obtained: float

    @property
    def passed(self) -> bool:
        """Whether the two agree within the tolerance."""
        return abs(self.obtained - self.expected) <= self.tolerance


def run_published_examples() -> list[Check]:
    """Work out every procedure's published examples, and return a check of each figure."""
    checks = []
    for source, document, figures in _examples():
        result = evaluate(document).to_dict()
        for figure, path, digits, tolerance in figures:
            half_unit = 0.5 * 10.0 ** int(Decimal(digits).as_tuple().exponent)
            obtained = _figure_at(result, path)
            checks.append(
                Check(document["title"], source, figure, float(digits), tolerance or half_unit, obtained)
            )
    return checks


def published_texts() -> Iterator[str]:
    """All that the checks say in words, for translation."""
    for source, document, figures in _examples():
        yield from (document["title"], source, *(printed.figure for printed in figures))


def _examples() -> list[Published]:
    return [example for procedure in procedures() for example in procedure.published()]


def _figure_at(node: Any, path: str) -> float:
    for step in path.split("."):
        node = node[int(step) if isinstance(node, list) else step]
    return float(node)
