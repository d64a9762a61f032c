"""What a chart shows, as plain values that can be compared, so that each is drawn only once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message, say

MOST_MARKS = 600
Scale = Literal["linear", "log", "date", "day", "count"]


class Mark(NamedTuple):
    """A point, with the ends of its bar if it has one."""

    x: float
    y: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Series:
    """Marks that are drawn alike, under one label."""

    marks: tuple[Mark, ...]
    label: Message | str = ""
    look: Literal["points", "joined", "line", "faint", "steps", "band"] = "points"
    colour: int = 0


@dataclass(frozen=True)
class Rules:
    """Lines across the whole chart: limits, or the ends of an interval."""

    positions: tuple[float, ...]
    label: Message | str = ""
    vertical: bool = False
    colour: int = 3
    dashes: Literal["solid", "dashed", "dotted", "dashdot"] = "dashed"


@dataclass(frozen=True)
class Axis:
    """An axis with its title, unit and scale."""

    name: Message | str
    symbol: str = ""
    unit: str = ""
    scale: Scale = "linear"
    """Dates are days since 1970. `date` names months, and `day` suits marks that are only days apart."""


@dataclass(frozen=True)
class Plot:
    """The axes of a chart and all that is drawn in it."""

    x: Axis
    y: Axis
    series: tuple[Series, ...]
    rules: tuple[Rules, ...] = ()


@dataclass(frozen=True)
class Chart:
    """A chart that a result offers. Its plot is worked out only when it is drawn."""

    name: str
    caption: Message
    plot: Callable[[], Plot]
    subject: str = ""
    thinned: bool = False
    point: str = ""


ZERO_LINE = Rules((0.0,), colour=4, dashes="solid")


def days_since_1970(day: date) -> int:
    """Return a day's place on an axis of dates."""
    return (day - date(1970, 1, 1)).days


def line_mark(x: float, line: CertifiedLine) -> Mark:
    """A certified figure, with the interval that the certificate states as its bar."""
    if line.is_interval and line.interval:
        return Mark(x, line.value, *line.interval)
    return Mark(x, line.value, line.value - line.expanded_uncertainty, line.value + line.expanded_uncertainty)


def thinned(marks: Sequence[Mark]) -> tuple[Mark, ...]:
    """In order of x. Of very many, the lowest and highest of each stretch, so that no outlier hides."""
    ordered = sorted(marks, key=lambda mark: mark.x)
    if len(ordered) <= MOST_MARKS:
        return tuple(ordered)
    size = math.ceil(2 * len(ordered) / MOST_MARKS)
    kept: list[Mark] = []
    for start in range(0, len(ordered), size):
        stretch = sorted(ordered[start : start + size], key=lambda mark: mark.y)
        kept += sorted([stretch[0], stretch[-1]], key=lambda mark: mark.x)
    return tuple(kept)


def errors_plot(x: Axis, y: Axis, lines: Sequence[CertifiedLine]) -> Plot:
    """Certified figures against their levels, between their limits."""
    marks = thinned([line_mark(line.level or 0.0, line) for line in lines])
    series, rules = [Series(marks)], []
    if min(mark.low or 0.0 for mark in marks) <= 0 <= max(mark.high or 0.0 for mark in marks):
        rules.append(ZERO_LINE)
    judged = [line.conformity for line in lines]
    guarded = [each.acceptance if each and each.guard_band else None for each in judged]
    label: Message | str
    for label, ends, colour in (
        (say("Specification limits"), judged, 3),
        (say("Acceptance limits"), guarded, 2),
    ):
        for end in ("lower", "upper"):
            limits = [
                (line.level or 0.0, getattr(each, end, None)) for line, each in zip(lines, ends, strict=True)
            ]
            if edge := [Mark(level, limit) for level, limit in limits if limit is not None]:
                series.append(Series(thinned(edge), label, "line", colour))
                label = ""
    return Plot(x, y, tuple(series), tuple(rules))
