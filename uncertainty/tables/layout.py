"""Where in a grid the header, the units row and the readings are."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from uncertainty.errors import DocumentError
from uncertainty.tables.grid import DASHES, EMPTY, NUMBER, STAMP, TEXT, is_comment, is_ruler, kind, shape
from uncertainty.tables.headers import Match, bare_unit
from uncertainty.tables.limits import MAX_COLUMNS, MAX_TITLE_LINES
from uncertainty.units import check_unit

SAMPLE_ROWS = 2 * MAX_TITLE_LINES + 50
_LONGEST_UNIT = 20

Recogniser = Callable[[str], Match | None]
Rows = list[list[str]]


@dataclass(frozen=True)
class Layout:
    """Positions are indexes into the grid's rows."""

    headers: list[str]
    """Empty strings where there is no header."""
    start: int
    header_at: int | None = None
    units_at: int | None = None
    matches: int = 0


def find_layout(rows: Rows, recognise: Recogniser) -> Layout:
    if not rows:
        return Layout([], start=0)
    head = [row[: MAX_COLUMNS + 1] for row in rows[:SAMPLE_ROWS]]
    shapes = [shape(row) for row in head]
    named, is_certain = _by_names(head, shapes, recognise)
    if named and is_certain:
        return named
    shaped = _by_shape(head, shapes)
    if shaped is None or (named and shaped.header_at == named.header_at):
        return named or Layout(_uncommented(head[0]), start=1, header_at=0)
    return shaped


def is_unit(text: str) -> bool:
    try:
        check_unit(bare_unit(text))
    except DocumentError:
        return False
    return True


def _by_names(head: Rows, shapes: list[str], recognise: Recogniser) -> tuple[Layout | None, bool]:
    """The row that names the most columns. One name alone may as well be a title, or a setting's name."""
    best, best_score = None, (0, False)
    for at, row in enumerate(head[: MAX_TITLE_LINES + 1]):
        if TEXT not in shapes[at]:
            continue
        headers = _uncommented(row)
        found = [recognise(header) for header in headers]
        matches = len({match.column.name for match in found if match})
        if matches == 0 or matches < best_score[0] or (matches == 1 and NUMBER in shapes[at]):
            continue
        below = _next_row(head, at)
        has_units = below < len(head) and _may_be_units(head[below], found)
        start = below + 1 if has_units else at + 1
        first = _next_row(head, start - 1)
        score = (matches, first < len(head) and NUMBER in shapes[first])
        if score > best_score:
            best, best_score = Layout(headers, start, at, below if has_units else None, matches), score
    if best is None:
        return None, False
    has_unit = any(match.unit for header in best.headers if (match := recognise(header)))
    return best, best.matches > 1 or best_score[1] or has_unit


def _may_be_units(row: list[str], found: list[Match | None]) -> bool:
    cells = [cell for cell in row if cell and cell != "1"]
    if any(
        kind(cell.removeprefix("1/")) != TEXT or len(cell) > _LONGEST_UNIT or "[" in cell[1:]
        for cell in cells
    ):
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
    while start and _is_reading(shapes[start - 1]):
        start -= 1
    needed = usual.count(NUMBER) + (STAMP in usual)
    above = [at for at in range(start) if not is_ruler(head[at])]
    full = [at for at in above if NUMBER not in shapes[at] and len(shapes[at].replace(EMPTY, "")) >= needed]
    if not full or any(
        not is_comment(head[at]) and NUMBER not in shapes[at] for at in above if at > full[-1]
    ):
        return Layout([""] * len(usual), start)
    at = full[-1]
    if at - 1 in full and needed > 1 and all(map(is_unit, head[at])):
        return Layout(_uncommented(head[at - 1]), at + 1, at - 1, at)
    return Layout(_uncommented(head[at]), at + 1, at)


def _is_reading(row_shape: str) -> bool:
    return row_shape.lstrip()[0] != TEXT and (NUMBER in row_shape or row_shape == STAMP)


def _next_row(head: Rows, at: int) -> int:
    following = range(at + 1, len(head))
    return next((i for i in following if not is_comment(head[i]) and not is_ruler(head[i])), len(head))


def _uncommented(row: list[str]) -> list[str]:
    """NumPy and many loggers write the header as a comment."""
    first = row[0].lstrip("#/% ") if is_comment(row) else row[0]
    return [" ".join(cell.split()) for cell in (first or row[0], *row[1:])]
