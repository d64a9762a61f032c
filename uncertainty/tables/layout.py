"""Where in a grid the header, the units row and the readings are."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from uncertainty.limits import MAX_COLUMNS, MAX_TITLE_LINES
from uncertainty.tables.grid import (
    DASHES,
    EMPTY,
    LONE_SIGNS,
    NUMBER,
    STAMP,
    TEXT,
    is_comment,
    is_ruler,
    kind,
    shape,
)
from uncertainty.tables.headers import Match, is_unit, split_header
from uncertainty.tables.prose import is_prose

SAMPLE_ROWS = 2 * MAX_TITLE_LINES + 50
_LONGEST_UNIT = 20
_ROW_NUMBER = re.compile(r"(?i)#(?: ?(?:no|nr|id|sample|scan|point|reading)\.?|\d+)?")
_SETTING = re.compile(r"[^\W\d][\w.)]* ?[=:]")

Recogniser = Callable[[str], Match | None]
Rows = list[list[str]]


@dataclass(frozen=True)
class Layout:
    """Where a table's header, units and first readings are, as indexes into the grid's rows."""

    headers: list[str]
    """Empty strings where there is no header."""
    start: int
    header_at: int | None = None
    units_at: int | None = None
    matches: int = 0


def find_layout(rows: Rows, recognise: Recogniser) -> Layout:
    """Find the header by the names in it or, failing that, by the shape of the rows below it."""
    if not rows:
        return Layout([], start=0)
    head = [row[: MAX_COLUMNS + 1] for row in rows[:SAMPLE_ROWS]]
    shapes = [shape(row) for row in head]
    if head[0][0] == "TOA5" and len(head) > 3:
        # Campbell Scientific: the station, the names, the units, and how each value was processed.
        names = {match.column.name for header in head[1] if (match := recognise(header))}
        return Layout(head[1], start=4, header_at=1, units_at=2, matches=len(names))
    named, is_certain = _by_names(head, shapes, recognise)
    if named and is_certain:
        return named
    shaped = _by_shape(head, shapes)
    if shaped is None or (named and shaped.header_at == named.header_at):
        return named or Layout(uncommented(head[0]), start=1, header_at=0)
    return shaped


def _by_names(head: Rows, shapes: list[str], recognise: Recogniser) -> tuple[Layout | None, bool]:
    """The row that names the most columns. One name alone may as well be a title, or a setting's name."""
    best, best_score = None, (0, False, False)
    for at, row in enumerate(head[: MAX_TITLE_LINES + 1]):
        if TEXT not in shapes[at]:
            continue
        headers = uncommented(row)
        found = [recognise(header) for header in headers]
        matches = len({match.column.name for match in found if match})
        if matches == 0 or matches < best_score[0] or (matches == 1 and NUMBER in shapes[at]):
            continue
        if matches == 1 and is_comment(row) and not _heads_readings(head, shapes, at):
            continue
        below = _next_row(head, at)
        while below < len(head) and head[below] == row:
            below = _next_row(head, below)
        has_units = below < len(head) and _may_be_units(head[below], found)
        start = _after_settings(head, shapes, below + 1 if has_units else at + 1)
        first = _next_row(head, start - 1)
        score = (matches, first < len(head) and NUMBER in shapes[first], not is_comment(row))
        if score > best_score:
            best, best_score = Layout(headers, start, at, below if has_units else None, matches), score
    if best is None:
        return None, False
    has_unit = any(match.unit for header in best.headers if (match := recognise(header)))
    return best, best.matches > 1 or best_score[1] or has_unit


def _heads_readings(head: Rows, shapes: list[str], at: int) -> bool:
    """Whether a comment has a name for each column below it. A date and a time may share one."""
    below = next((i for i in range(at + 1, len(head)) if NUMBER in shapes[i] and not is_comment(head[i])), at)
    spare = len(shapes[below]) - len(shapes[at])
    # In `#,x,Note` the # names the column that counts the rows, and the last cells below may be empty.
    if _ROW_NUMBER.fullmatch(head[at][0]) and len(shapes[at]) > 1 and spare <= 0:
        return below > at and (head[at][0] == "#" or len(head[below]) == len(head[at]))
    if spare < 0 and below > at and len(head[below]) == len(head[at]):
        spare = 0
    return 0 <= spare < max(shapes[below].count(STAMP), 1) and not is_prose(head[at], is_comment=True)


def _after_settings(head: Rows, shapes: list[str], start: int) -> int:
    """Some loggers put each channel's settings, such as `dt = 1 ms`, between the header and the readings."""
    end = next((at for at in range(start, len(head)) if {NUMBER, STAMP} & set(shapes[at])), start)
    cells = (list(filter(None, row[1:] or row)) for row in head[start:end] if not is_comment(row))
    return end if any(row and all(map(_SETTING.search, row)) for row in cells) else start


def is_second_header(row: list[str], labels: list[int]) -> bool:
    """Tell whether the row under the header has names again, as in another language, and not units."""
    is_named = all(len(cell) > 2 and not is_unit(cell) and cell[0].isupper() for cell in row)
    return is_named and (any(at < len(row) for at in labels) or any(split_header(cell)[1] for cell in row))


def _may_be_units(row: list[str], found: list[Match | None]) -> bool:
    cells = [cell for cell in row if cell and cell != "1"]
    if any(
        kind(cell.removeprefix("1/")) != TEXT or len(cell) > _LONGEST_UNIT or _SETTING.search(cell)
        for cell in cells
    ):
        return False
    if any("[" in cell[1:] for cell in cells) and not is_second_header(row, []):
        return False
    # A row that holds only a label or a remark is a point whose readings are missing.
    units = [cell for cell, match in zip(row, found, strict=False) if match and not match.column.is_text]
    is_marked = all(cell.startswith(("[", "(")) or cell in DASHES for cell in cells)
    return bool(cells) and (is_marked or any(cell in cells and cell not in DASHES for cell in units))


def _by_shape(head: Rows, shapes: list[str]) -> Layout | None:
    """The readings are the rows of the commonest shape, and the header is the row of text above them."""
    data = [at for at, row in enumerate(head) if NUMBER in shapes[at] and not is_comment(row)]
    if not data:
        return None
    usual = Counter(shapes[at] for at in reversed(data)).most_common(1)[0][0]
    start = next(at for at in data if shapes[at] == usual)
    # A damaged first reading belongs to the readings, where it is refused, and not to the title.
    while start and (_is_reading(shapes[start - 1]) or _has_a_sign_more(head[start - 1], head[start])):
        start -= 1
    needed = usual.count(NUMBER) + (STAMP in usual)
    above = [at for at in range(start) if not is_ruler(head[at]) and not _is_aside(head, shapes, at)]
    full = [at for at in above if NUMBER not in shapes[at] and len(shapes[at].replace(EMPTY, "")) >= needed]
    # A row of units leaves the cell of a row count or a label empty.
    if full and full[-1] == start - 2 and not head[start - 1][0] and all(map(is_unit, head[start - 1])):
        return Layout(uncommented(head[full[-1]]), start, full[-1], start - 1)
    if not full or any(
        not is_comment(head[at]) and NUMBER not in shapes[at] for at in above if at > full[-1]
    ):
        return Layout([""] * len(usual), start)
    for at in reversed(full):
        if at - 1 not in full:
            break
        is_marked = all(cell.startswith("[") for cell in head[at] if cell)
        is_units = (needed > 1 or is_marked or head[at][0].islower()) and all(map(is_unit, head[at]))
        below = _after_settings(head, shapes, at + 1)
        if is_units and (at == full[-1] or below > at + 1):
            return Layout(uncommented(head[at - 1]), below, at - 1, at)
    return Layout(uncommented(head[full[-1]]), _after_settings(head, shapes, full[-1] + 1), full[-1])


def _is_aside(head: Rows, shapes: list[str], at: int) -> bool:
    if is_comment(head[at]):
        return not _heads_readings(head, shapes, at)
    return is_prose(head[at], is_comment=False)


def _is_reading(row_shape: str) -> bool:
    return row_shape.lstrip()[0] != TEXT and (NUMBER in row_shape or row_shape == STAMP)


def _has_a_sign_more(row: list[str], below: list[str]) -> bool:
    """A balance prints a sign before some readings only."""
    words = {cell for cell in row if kind(cell) == TEXT} - set(below)
    return NUMBER in shape(row) and words <= LONE_SIGNS and not LONE_SIGNS.isdisjoint([*row, *below])


def _next_row(head: Rows, at: int) -> int:
    following = range(at + 1, len(head))
    return next((i for i in following if not is_comment(head[i]) and not is_ruler(head[i])), len(head))


def uncommented(row: list[str]) -> list[str]:
    """Return a header without its comment mark. NumPy and many loggers write the header as a comment."""
    first = row[0].lstrip("#/% ") if is_comment(row) and not row[0][1:].isdecimal() else row[0]
    return [" ".join(cell.split()) for cell in (first or row[0], *row[1:])]
