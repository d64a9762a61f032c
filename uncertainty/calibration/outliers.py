"""Readings far from their neighbours. They are pointed out, and never dropped."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from statistics import median_low

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.tables.rows import in_unit
from uncertainty.tables.types import Column, Table

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]

MAX_OUTLIERS = 100

# In units of the usual scatter. A million normal readings stay within 6.
_FAR = 10
# Of the force. The worst class allows an error of 3 %.
_OFF_THE_LINE = 0.1
_ENOUGH_READINGS = 8
_SLIPS = (10.0, 100.0, 1000.0, 0.1, 0.01, 0.001)


@dataclass(frozen=True)
class Outlier:
    """A suspect cell, with the sentence that points it out."""

    row: int
    """From 1."""
    column: str
    message: Message


def find_outliers(table: Table) -> list[Outlier]:
    """The first `MAX_OUTLIERS` suspect cells, by row."""
    texts = {column.name: [row[at] for row in table.rows] for at, column in enumerate(table.columns)}
    numbers = {
        column.name: np.array([float(text or "nan") for text in texts[column.name]])
        for column in table.columns
        if column.is_screened and not column.is_text
    }
    labels = next((texts[column.name] for column in table.columns if column.is_text), [])
    steps = next((column for column in table.columns if column.names_row and not column.is_text), None)
    series = [column for column in table.columns if column.series and not column.is_text]
    found: list[Outlier] = []
    with np.errstate(all="ignore"):
        if series or (steps and len(numbers) == 1):
            # Without their steps, series have no line to be held to, and their zero rows are no spikes.
            far = {}
            if steps and series:
                far = _in_stepped_table(numbers, steps.name, series)
                found += _swapped_columns(numbers, steps, series)
        else:
            groups = np.unique(labels, return_inverse=True)[1] if len(set(labels)) < len(labels) else None
            far = {name: _in_column(values, texts[name], groups) for name, values in numbers.items()}
    for name, rows in far.items():
        found += (_far(int(at), name, texts[name][at]) for at in rows[:MAX_OUTLIERS])
    return sorted(found, key=lambda outlier: outlier.row)[:MAX_OUTLIERS]


def _far(at: int, column: str, text: str) -> Outlier:
    message = say(
        "Row {row}, column {column}: {value} is far from its neighbours. "
        "Check for a misplaced decimal mark or swapped columns.",
        row=at + 1,
        column=column,
        value=text,
    )
    return Outlier(at + 1, column, message)


def _in_column(values: Floats, texts: list[str], groups: Indexes | None) -> Indexes:
    filled = np.flatnonzero(np.isfinite(values))
    if len(filled) < 3:
        return filled[:0]
    exponents = (Decimal(texts[at]).as_tuple().exponent for at in filled[:: len(filled) // 1000 + 1])
    resolution = float(f"1e{median_low(map(int, exponents))}")
    if groups is None:
        return filled[_spikes(values[filled], resolution) | _out_of_order(values[filled])]
    return filled[_within_points(values[filled], groups[filled], resolution)]


def _within_points(values: Floats, groups: Indexes, resolution: float) -> NDArray[np.bool_]:
    """Against the other readings at the same point. A few may agree by chance, so ask more of them."""
    groups = np.unique(groups, return_inverse=True)[1]
    counts = np.bincount(groups)[groups]
    centres = _medians(values, groups)
    distances = np.abs(values - centres)
    own_scatter = 1.4826 * _medians(distances, groups)
    typical = np.quantile(own_scatter[counts > 1], 0.5, method="lower") if counts.max() > 1 else 0.0
    scatter = np.where(counts < _ENOUGH_READINGS, np.maximum(own_scatter, typical), own_scatter)
    ratios = values / centres
    is_slipped = (ratios > 5) | ((ratios > 0) & (ratios < 0.2))
    is_steady = np.abs(centres) > np.maximum(_FAR * scatter, 1.5 * resolution)
    is_far = distances > _FAR * np.maximum(scatter, resolution)
    is_gross = is_steady & (distances > np.abs(centres) / 4)
    # Of two readings a factor of ten apart, either may be wrong: the larger is named.
    is_odd_pair = (
        (counts == 2) & (np.abs(ratios - 10 / 5.5) < 0.02) & (distances > _FAR * max(resolution, typical))
    )
    return np.asarray(
        (is_far & ((counts >= _ENOUGH_READINGS) | is_gross)) | (is_slipped & is_steady) | is_odd_pair
    )


def _medians(values: Floats, groups: Indexes) -> Floats:
    """For each value, the median of its group."""
    ordered = values[np.lexsort((values, groups))]
    counts = np.bincount(groups)
    starts = np.cumsum(counts) - counts
    return np.asarray((ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2)[groups]


def _spikes(values: Floats, resolution: float) -> NDArray[np.bool_]:
    """Against the running median of five, which follows a trend or a step but not a spike."""
    if len(values) < 5:
        return np.zeros(len(values), dtype=bool)
    steps = np.abs(np.diff(values))
    usual = max(float(np.median(steps)), resolution)
    running = np.median(sliding_window_view(np.pad(values, 2, mode="reflect"), 5), axis=1)
    spikes = np.abs(values - running) > _FAR * usual
    # An end has neighbours on one side only, and may just carry on their trend.
    for end, near in ((0, steps[:2]), (-1, steps[:-3:-1])):
        spikes[end] = near[0] > 1.5 * _FAR * max(usual, near[1])
    spikes[1:-1] &= np.minimum(steps[:-1], steps[1:]) > 0
    spikes[[1, -2]] &= np.array([np.diff(values[:3]).prod(), np.diff(values[-3:]).prod()]) < 0
    return np.asarray(spikes)


def _out_of_order(values: Floats) -> NDArray[np.bool_]:
    """In a column that otherwise only rises or falls: a value that a moved decimal would put in order."""
    found = np.zeros(len(values), dtype=bool)
    signs = np.sign(np.diff(values))
    if len(values) < 5 or min((signs <= 0).sum(), (signs >= 0).sum()) > max(1, len(values) // 20):
        return found
    before, middle, after = values[:-2], values[1:-1], values[2:]
    direction = np.sign(signs.sum())

    def fits(value: Floats) -> NDArray[np.bool_]:
        return np.asarray((direction * (value - before) > 0) & (direction * (after - value) > 0))

    found[1:-1] = ~fits(middle) & np.any([fits(middle * slip) for slip in _SLIPS], axis=0)
    return found


def _in_stepped_table(numbers: dict[str, Floats], steps: str, series: list[Column]) -> dict[str, Indexes]:
    """Every series is close to a straight line against the nominal value."""
    far = {column.name: _off_the_line(numbers[column.name], numbers[steps]) for column in series}
    read = np.sum([np.isfinite(numbers[name]) for name in far], axis=0)
    is_nominal_wrong = (np.sum(list(far.values()), axis=0) == read) & (read > 2)
    rows = {name: np.flatnonzero(is_far & ~is_nominal_wrong) for name, is_far in far.items()}
    return {steps: np.flatnonzero(is_nominal_wrong), **rows}


def _off_the_line(values: Floats, nominal: Floats) -> NDArray[np.bool_]:
    loaded = np.isfinite(values / nominal)
    if loaded.sum() < 3:
        return np.zeros(len(values), dtype=bool)
    # Medians throughout, so that a wrong zero reading does not make every step look wrong.
    forces, readings = nominal[loaded], values[loaded]
    slope = _slope(forces, readings)
    expected = np.median(readings - slope * forces) + slope * nominal
    allowed = _OFF_THE_LINE * abs(slope) * np.maximum(np.abs(nominal), np.median(np.abs(forces)) / 5)
    # The line of an instrument that is not linear misses a true zero.
    is_zero = (nominal == 0) & (np.abs(values) <= allowed)
    return np.asarray((np.abs(values - expected) > allowed) & ~is_zero)


def _slope(forces: Floats, readings: Floats) -> float:
    """Theil and Sen's median of the slopes between pairs, on at most a hundred steps."""
    forces, readings = (values[:: len(values) // 100 + 1] for values in (forces, readings))
    slopes = np.subtract.outer(readings, readings) / np.subtract.outer(forces, forces)
    return float(np.median(slopes[np.isfinite(slopes)])) if np.isfinite(slopes).any() else np.nan


def _swapped_columns(numbers: dict[str, Floats], nominal: Column, series: list[Column]) -> Iterator[Outlier]:
    """A series begins with the indication, which is about the nominal value unless it is misplaced."""
    for column in {column.series: column for column in reversed(series)}.values():
        if column.is_signal:
            continue
        try:
            values = in_unit(numbers[column.name], column.unit, nominal)
        except DocumentError:
            continue
        loaded = np.isfinite(values / numbers[nominal.name])
        if loaded.sum() >= 3 and abs(abs(_slope(numbers[nominal.name][loaded], values[loaded])) - 1) > 0.25:
            message = say(
                "Column {column} does not follow the nominal value. Check for swapped columns or its unit.",
                column=column.name,
            )
            yield Outlier(int(loaded.argmax()) + 1, column.name, message)
