"""A table that comes to a level more than once, as on the way up and on the way down."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from labsite.common.errors import Refusal

# Two rows are at one level if they are nearer than this share of the steps that lead to them.
_NEAR = 0.1


class Row(NamedTuple):
    """A point of the reference, in its unit."""

    reading: float
    correction: float
    expanded: float


def rows_by_level(levels: Sequence[float]) -> list[list[int]]:
    """Return the rows at each level, the lowest level first. A standard is never set to quite the same value twice."""
    order = sorted(range(len(levels)), key=lambda row: levels[row])
    steps = [after - before for before, after in pairwise(levels)]
    if all(step > 0 for step in steps) or all(step < 0 for step in steps):
        is_one_level = len(levels) == 2 and abs(steps[0]) < 0.01 * abs(levels[0])
        return [order] if is_one_level else [[row] for row in order]
    sizes = [0.0, *map(abs, steps), 0.0]
    reach = [_NEAR * max(pair) for pair in pairwise(sizes)]
    groups = [[order[0]]]
    for before, row in pairwise(order):
        if levels[row] - levels[before] <= min(reach[row], reach[before]):
            groups[-1].append(row)
        else:
            groups.append([row])
    return [sorted(group) for group in groups]


def averaged(rows: Sequence[Row], k: float) -> list[Row] | None:
    """Return one row for each level, or None if the table comes to none twice.

    Its correction lies midway between the largest and the smallest there. Their difference h is the width of
    a rectangular distribution (JCGM 100, 4.3.7), so U becomes √(U² + k²h²/12).
    """
    levels = [row.reading + row.correction for row in rows]
    # Two rows alone may well be two points that are near one another.
    groups = rows_by_level(levels) if len(rows) > 2 or levels[0] == levels[-1] else [[0], [1]]
    _check_one_series(groups)
    other_way = _on_the_other_way(rows, groups)
    if len(groups) == len(rows) and not other_way:
        return None
    merged = []
    for group in groups:
        corrections = [rows[at].correction for at in group]
        corrections += [other_way[at] for at in group if at in other_way]
        low, high = min(corrections), max(corrections)
        expanded = math.hypot(max(rows[at].expanded for at in group), k * (high - low) / math.sqrt(12))
        merged.append(Row(fmean(rows[at].reading for at in group), (low + high) / 2, expanded))
    return merged


def _check_one_series(groups: list[list[int]]) -> None:
    """Refuse rows that pass through all their levels twice in the same order."""
    count = len(groups)
    if count > 1 and all(
        len(group) > 1 and {b - a for a, b in pairwise(group)} == {count} for group in groups
    ):
        raise Refusal(
            _(
                "The table passes through its points more than once in the same direction, so it may hold two "
                "channels, or results from before and after an adjustment. Enter the right rows by hand."
            )
        )


def _on_the_other_way(rows: Sequence[Row], groups: list[list[int]]) -> dict[int, float]:
    """Return the other direction's correction at each row, where the way back stops between the levels of the way there."""
    readings = [row.reading for row in rows]
    rises = [after > before for before, after in pairwise(readings)]
    turns = [at + 1 for at, (first, second) in enumerate(pairwise(rises)) if first != second]
    if len(turns) != 1:
        return {}
    turn = turns[0]
    there, back = sorted(rows[: turn + 1]), sorted(rows[turn:])
    found = {}
    for at in (group[0] for group in groups if len(group) == 1):
        other = back if at < turn else there
        if other[0].reading < readings[at] < other[-1].reading:
            along, corrections, _expanded = zip(*other, strict=True)
            found[at] = float(np.interp(readings[at], along, corrections))
    # One point that is added at the end, such as the ice point, is no way back.
    return found if len(back) > 2 and any(at > turn for at in found) else {}
