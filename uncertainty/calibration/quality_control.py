"""The statistics of comparisons and of control charts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean, stdev
from typing import Literal

from uncertainty.units.measures import at_most, difference

BASELINE = 10
"""The number of first values from which a control chart takes its lines."""
_IN_A_ROW = 7

Signal = Literal["", "beyond_3s", "one_side"]


def normalised_error(value: float, expanded: float, assigned: float, assigned_expanded: float) -> float:
    """Return En = (x − X)/√(U_x² + U_X²), as in ISO 13528. Both uncertainties are at about 95 %."""
    return difference(value, assigned) / math.hypot(expanded, assigned_expanded)


def is_satisfactory(en: float) -> bool:
    """Tell whether En is at most 1 in magnitude."""
    return at_most(abs(en), 1.0)


@dataclass(frozen=True)
class ControlLines:
    """The mean and the standard deviation from which a Shewhart chart of single values is drawn."""

    mean: float
    s: float

    def at(self, multiple: float) -> tuple[float, float]:
        """Return the mean ± that multiple of s."""
        return self.mean - multiple * self.s, self.mean + multiple * self.s


def control_lines(values: Sequence[float]) -> ControlLines | None:
    """Return the lines of the first ten values, or None while there are fewer."""
    if len(values) < BASELINE:
        return None
    return ControlLines(mean(values[:BASELINE]), stdev(values[:BASELINE]))


def signals(values: Sequence[float]) -> list[Signal]:
    """Mark each value that lies beyond 3 s, or is the seventh or later in a row on one side of the mean."""
    lines = control_lines(values)
    if lines is None:
        return [""] * len(values)
    found: list[Signal] = []
    last_side, in_a_row = 0, 0
    for value in values:
        # A value that equals the mean but for binary noise is on neither side.
        is_on_mean = math.isclose(value, lines.mean, rel_tol=1e-14, abs_tol=1e-9 * lines.s)
        side = 0 if is_on_mean else int(math.copysign(1, value - lines.mean))
        in_a_row = in_a_row + 1 if side == last_side else 1
        last_side = side
        if side and not at_most(abs(value - lines.mean), 3 * lines.s):
            found.append("beyond_3s")
        elif side and in_a_row >= _IN_A_ROW:
            found.append("one_side")
        else:
            found.append("")
    return found
