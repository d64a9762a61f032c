"""Readings that roll over: a counter's phase, and directions either side of north."""

import math
import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from uncertainty.messages import Message, say
from uncertainty.units import convert
from uncertainty.units.measures import same_kind

_ANGLE = re.compile(r"°|deg(?:rees?)?|m?rad(?:ians?)?|gon|grade?")


def phase_jumps(phase: NDArray[np.float64]) -> Iterator[Message]:
    """Warn of a wrap in a counter's phase: one step that crosses most of the range, far above the noise."""
    with np.errstate(all="ignore"):
        steps = np.diff(phase)
        is_jump = np.abs(steps) > np.ptp(phase) / 2
        calm = steps[~is_jump]
        if len(calm) < 3 or not is_jump.any():
            return
        usual = np.median(calm)
        # A steady counter that flickers by its last digit has no noise to be judged by but that digit.
        digit = 0.0 if usual else np.abs(calm[calm != 0]).min(initial=np.inf)
        noise = max(np.quantile(np.abs(calm - usual), 0.9, method="higher"), digit)
        # A few steps may be small by chance.
        if not np.abs(steps[is_jump] - usual).min() > (10 if len(calm) > 8 else 40) * noise:
            return
    at = int(is_jump.argmax())
    yield say(
        "The phase jumps by {jump} s between readings {before} and {after}. If the counter wrapped, "
        "the offset is wrong: unwrap the readings.",
        jump=float(f"{steps[at]:.3g}"),
        before=at + 1,
        after=at + 2,
    ).coded("wrap")


def full_turn(unit: str) -> float | None:
    """Return 360° in this unit, or None where the unit is not one of direction."""
    if _ANGLE.fullmatch(unit.strip()) and same_kind(unit, "rad"):
        return float(convert(2 * math.pi, "rad", unit))
    return None


def straddles(readings: ArrayLike, turn: float) -> bool:
    """Whether repeated readings lie close together on the circle, but at both ends of the scale."""
    values = np.sort(np.asarray(readings, dtype=float))
    values = values[np.isfinite(values)]
    return len(values) > 1 and np.diff(values).max() > turn / 2 and values[-1] - values[0] < 1.25 * turn


def angle_wrap(name: str, turn: float, unit: str) -> Message:
    """Return the warning that readings of a direction lie on both sides of a full turn."""
    return say(
        "The readings of {name} jump by nearly a full turn, so their mean points the wrong way. "
        "Unwrap them: add {turn} {unit} to the low ones.",
        name=name,
        turn=turn,
        unit=unit,
    ).coded("wrap")
