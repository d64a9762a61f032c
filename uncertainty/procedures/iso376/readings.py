"""A transducer's table: its columns, and its six series as deflections."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uncertainty.calibration.steps import Floats, check_zero_rows, first_row, rising_steps, sign_of
from uncertainty.messages import Message, say
from uncertainty.tables.faults import check_filled, check_finite, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column

_ANGLES = {"X1": 0, "X2": 0, "X3": 120, "X4": 120, "X5": 240, "X6": 240}
_RISING_BEFORE = {"X4": "X3", "X6": "X5"}
# In % of the deflection: well above the scatter of a good transducer.
_CLEAR_HYSTERESIS = 0.02


@dataclass(frozen=True)
class Deflections:
    forces: Floats
    series: Floats
    """A row for each of X1 to X6."""
    residuals: list[float]
    """The last zero less the first, of each series that has both."""
    has_negative_forces: bool
    notices: list[Message]


def series_columns(unit: str, signal_unit: str) -> list[Column]:
    columns = [Column("nominal", unit, say("Nominal force"), names_row=True)]
    for name, angle in _ANGLES.items():
        column = Column(name, signal_unit, say("{angle}°, increasing", angle=angle), series=name)
        if name in _RISING_BEFORE:
            column = replace(column, description=say("{angle}°, decreasing", angle=angle), runs="unloading")
        elif name in _RISING_BEFORE.values():
            column = replace(column, runs="loading")
        columns.append(column)
    return columns


def creep_columns(signal_unit: str) -> list[Column]:
    return [
        Column("at_30", signal_unit, say("Signal after {time} s", time=30)),
        Column("at_300", signal_unit, say("Signal after {time} s", time=300)),
    ]


def forces_of(nominal: Floats) -> Floats:
    check_zero_rows(nominal)
    return rising_steps(nominal[1:-1])


def read_deflections(readings: Any, unit: str, signal_unit: str) -> Deflections:
    table: dict[str, Floats] = read_rows(readings, series_columns(unit, signal_unit))
    forces = forces_of(table["nominal"])
    notices = [notice for falling in _RISING_BEFORE for notice in _unused(table, falling)]
    net = {}
    for name in _ANGLES:
        cells = table[name].copy()
        if rising := _RISING_BEFORE.get(name):
            cells[[0, -2]] = table[rising][[0, -2]]
        check_filled(cells[:-1] if name in _RISING_BEFORE.values() else cells, name)
        net[name] = cells - cells[0]
    series = np.array([cells[1:-1] for cells in net.values()])
    check_finite(series)
    sign = sign_of(series.ravel()) if series.any() else 1.0
    for name, deflections in zip(net, series, strict=True):
        _check_growing(sign * deflections, name)
    residuals = [float(cells[-1]) for cells in net.values() if not np.isnan(cells[-1])]
    return Deflections(
        forces, series, residuals, bool(table["nominal"][1] < 0), [*notices, *_swapped(series)]
    )


def _unused(table: dict[str, Floats], falling: str) -> Iterator[Message]:
    rising = _RISING_BEFORE[falling]
    for at in (0, len(table[falling]) - 2):
        if not np.isnan(table[falling][at]) and table[falling][at] != table[rising][at]:
            yield say(
                "Row {row}, column {column} was not used: a decreasing series takes this reading from {rising}.",
                row=at + 1,
                column=falling,
                rising=rising,
            )


def _check_growing(deflections: Floats, column: str) -> None:
    if (faulty := np.diff(deflections, prepend=0.0) <= 0).any():
        message = say(
            "Row {row}, column {column}: the deflection does not grow with the force from the row before. "
            "Check both readings and their signs. Each reading belongs in the row of its force.",
            row=first_row(faulty),
            column=column,
        )
        raise refusal(message, code="not_growing", row=first_row(faulty), column=column)


def _swapped(series: Floats) -> Iterator[Message]:
    """A transducer's hysteresis has one sign in every position."""
    low, high = sorted(100 * float(np.median(series[n + 1] / series[n] - 1)) for n in (2, 4))
    if low < -_CLEAR_HYSTERESIS and high > _CLEAR_HYSTERESIS:
        yield say(
            "The decreasing series lies above the increasing one in one position, and below it in the other. "
            "Check whether two of the columns X3 to X6 are swapped."
        )
