"""Series that stand side by side, such as `Day 1`, `Day 2` and `Day 3`."""

import re
from collections.abc import Sequence
from math import isfinite
from statistics import median

import numpy as np

from uncertainty.tables.decimal_marks import rough_value
from uncertainty.tables.grid import split_amount
from uncertainty.tables.headers import name_key, split_header
from uncertainty.tables.rows import in_unit
from uncertainty.tables.types import Column

_NUMBERED = re.compile(r"(?i)(.*?)[\s_#.-]*(?:\d+|(?<![^\s_-])(?:[a-z]|[ivx]+))|\d+\.\s*(\D+)")
_DAY = re.compile(
    r"(?i)\d{1,4}[-./]\d\d?[-./]\d{1,4}|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|montag|dienstag|mittwoch|donnerstag|freitag|pazartesi|salı|çarşamba|perşembe|cuma"
)
_REPEAT = re.compile(
    r"(?:reading|trial|rep(?:eat|etition|licate)?|meas\w*|mess\w+|okuma|ölçüm|tekrar)(?:no|nr|#)?\.?"
)
_STATISTIC = re.compile(
    r"mean|average|avg|range|s|sd|st(?:andar)?d\.?dev\w*|stdev|min|max|mittelwert|ort\.?|ortalama"
)
# Series of one quantity differ by less than this share of their size, or by less than this many times their scatter.
_SHARE, _SCATTERS = 0.2, 10


def are_series(headers: Sequence[str], samples: Sequence[Sequence[str]]) -> bool:
    """Tell whether columns are named alike but for a number, a letter or a day, and hold readings of one size."""
    names = [split_header(header)[0] if not _DAY.fullmatch(header) else header for header in headers]
    stems = {_stem(name) for name in names}
    if len(set(names)) < len(names) or len(stems) != 1 or None in stems:
        return False
    units = {split_header(header)[1] for header in headers if not _DAY.fullmatch(header)}
    if len(units) > 1:
        return "" not in units
    values = [
        [value for cell in sample if isfinite(value := rough_value(split_amount(cell)[0]))]
        for sample in samples
    ]
    if not all(values):
        return False
    middles = [median(its) for its in values]
    scatter = max(max(its) - min(its) for its in values)
    return max(middles) - min(middles) <= max(_SHARE * max(map(abs, middles)), _SCATTERS * scatter)


def _stem(name: str) -> str | None:
    if _DAY.fullmatch(name):
        return "day"
    numbered = _NUMBERED.fullmatch(name[:100])
    return name_key(numbered[1] or numbered[2] or "") if numbered else None


def is_beside_series(header: str) -> bool:
    """Tell whether a column only counts the repeats, or sums up each row."""
    key = name_key(split_header(header)[0])
    return bool(_REPEAT.fullmatch(key) or _STATISTIC.fullmatch(key))


def one_below_another(
    series: Sequence[tuple[str, Column, list[str]]], labels: list[str] | None, lines: list[int]
) -> tuple[list[str], list[str], list[int]]:
    """Return the labels, the readings and the lines of series that stood side by side, in the first one's unit.

    Each has its header, its column and its cells. Where the rows have `labels`, the rows are the series.
    """
    first = series[0][1]
    stacked: list[tuple[str, str, int]] = []
    for header, column, cells in series:
        if column.unit != first.unit:
            values = in_unit(np.array([float(cell or 0) for cell in cells]), column.unit, first)
            cells = [cell and f"{value:.15g}" for cell, value in zip(cells, values, strict=True)]
        name = header if _DAY.fullmatch(header) else split_header(header)[0]
        rows = zip(labels or [name] * len(cells), cells, lines, strict=True)
        stacked += [row for row in rows if row[1]]
    if labels:
        stacked.sort(key=lambda row: row[2])
    return [row[0] for row in stacked], [row[1] for row in stacked], [row[2] for row in stacked]
