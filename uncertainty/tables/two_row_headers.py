"""A header of two rows, in which some names are merged down and others across."""

import re
from dataclasses import replace

from uncertainty.limits import MAX_TITLE_LINES
from uncertainty.tables.grid import NUMBER, Grid, shape
from uncertainty.tables.headers import bare_unit, is_unit, split_header
from uncertainty.tables.layout import Layout, Recogniser


def with_one_header_row(grid: Grid, layout: Layout, recognise: Recogniser) -> Grid | None:
    """Return the grid with a whole name for each column in the header's lower row, or None if that is no better."""
    if grid.source:
        return None
    for at in range(min(len(grid.rows) - 2, MAX_TITLE_LINES)):
        upper, lower = grid.rows[at], grid.rows[at + 1]
        is_merged = any(_is_merged_down(grid, at, position) for position in range(len(upper)))
        # A sheet that was saved as text has only an empty cell in place of a merged one.
        is_next = layout.header_at in (at, at + 1) and NUMBER not in shape(upper) + shape(lower)
        is_next = is_next and any(
            cell and not any(lower[place : place + 1]) for place, cell in enumerate(upper)
        )
        if not (is_merged or is_next):
            continue
        names = _names(upper, lower, recognise)
        matches = len({match.column.name for name in names if (match := recognise(name))})
        has_names = any(cell and not is_unit(cell) for cell in lower)
        if matches > layout.matches or (is_merged and has_names and not layout.matches):
            # What is left of the upper row are the titles of groups, which may state their unit.
            groups = [cell if any(lower[place : place + 1]) else "" for place, cell in enumerate(upper)]
            if not any(groups):
                return replace(
                    grid, rows=[*grid.rows[:at], names, *grid.rows[at + 2 :]], lines=_without(grid, at)
                )
            return replace(grid, rows=[*grid.rows[:at], groups, names, *grid.rows[at + 2 :]])
    return None


def _without(grid: Grid, at: int) -> list[int]:
    return grid.lines[:at] + grid.lines[at + 1 :]


def _is_merged_down(grid: Grid, at: int, position: int) -> bool:
    """A label that is merged over rows of readings has numbers beside it. A header's upper row has none."""
    is_covered = (grid.lines[at + 1], position) in grid.merged and not any(
        grid.rows[at + 1][position : position + 1]
    )
    return is_covered and bool(grid.rows[at][position]) and NUMBER not in shape(grid.rows[at])


def _names(upper: list[str], lower: list[str], recognise: Recogniser) -> list[str]:
    names, group = [], ""
    for position in range(max(len(upper), len(lower))):
        above, own = ("".join(row[position : position + 1]) for row in (upper, lower))
        group = above or group
        names.append(_name(group, own, recognise) if own else above)
    return names


def _name(group: str, own: str, recognise: Recogniser) -> str:
    """Return F1 for `1` under `F`, and for `F` under `Series 1`."""
    (title, group_unit), (name, unit) = split_header(group), split_header(own)
    if recognise(group) and not recognise(own) and is_unit(own) and not own.isdecimal():
        return f"{group} [{bare_unit(own)}]" if not group_unit and bare_unit(own) else group
    number = "".join(re.findall(r"\d+", title)[-1:])
    suffix = f" [{unit or group_unit}]" if unit or is_unit(group_unit or "?") else ""
    for joined in (f"{name}{number}" if number else "", f"{title} {name}"):
        if joined and recognise(joined):
            return joined + suffix
    return f"{title} {name}{suffix}" if own.isdecimal() else own
