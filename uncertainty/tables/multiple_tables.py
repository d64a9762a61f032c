"""A file that holds several tables, one below another."""

import re
from dataclasses import dataclass, replace

from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.tables.faults import listed, refusal
from uncertainty.tables.grid import NUMBER, Grid, is_comment, shape, starts_like_number
from uncertainty.tables.layout import SAMPLE_ROWS, Layout, Recogniser, uncommented
from uncertainty.tables.prose import is_prose, plain_line

_AS_LEFT = re.compile(
    r"(?i)\W*(?:as[ -]left|after (?:adjust|repair)\w*|nach (?:der )?just\w+|ayar(?:dan)? sonra\w*)"
)
_MOST_TABLES = 1000


@dataclass(frozen=True)
class TableInFile:
    """One of a file's tables. Positions are indexes into the grid's rows."""

    top: int
    """Of its title, or else of its header."""
    header_at: int | None
    name: str


def find_tables(grid: Grid, layout: Layout, recognise: Recogniser, read: list[int]) -> list[TableInFile]:
    """Return the file's tables, or nothing if it has only one.

    `read` are the positions of the columns of numbers. A header that is only repeated starts no table.
    """
    if not grid.rows:
        return []
    rows, probe = grid.rows, max(read, default=len(layout.headers) - 1)
    first_read = min(read, default=probe)
    own = None if layout.header_at is None else rows[layout.header_at]
    odd = [at for at, row in enumerate(rows) if len(row) <= probe or not row[probe][:1].isdecimal()]
    wordy = [at for at in odd if not any(map(starts_like_number, rows[at][first_read : probe + 1]))]
    heads = [
        at
        for at in wordy
        if at == layout.header_at or rows[at] == own or _is_header(rows[at], layout, recognise)
    ]
    titles = [
        at
        for at in wordy
        if at > layout.start and _AS_LEFT.match(plain_line(rows[at])) and _is_title(rows[at])
    ]
    first = heads[0] if heads and heads[0] < layout.start else None
    tables = [TableInFile(0, first, _name(grid, first or 0))]
    readings = _next_readings(grid, 0 if first is None else first)
    for at in sorted({*heads, *titles})[:_MOST_TABLES]:
        below = _next_readings(grid, at)
        if at <= readings or below == len(rows):
            continue
        if at in heads:
            top = _title_start(grid, at)
            gap_above = grid.lines[at] - grid.lines[at - 1]
            usual_gap = grid.lines[below] - grid.lines[below - 1]
            is_apart = top < at or gap_above > usual_gap
            is_repeated = rows[at] == rows[tables[-1].header_at or first or 0]
            starts_again = rows[below][0] == rows[readings][0]
            if is_repeated and not is_apart and not starts_again:
                continue
            tables.append(TableInFile(top, at, _name(grid, at)))
        elif not any(at < head < below for head in heads):
            tables.append(TableInFile(at, None, _name(grid, at + 1)))
        else:
            continue
        readings = below
    return tables if len(tables) > 1 else []


def one_table(grid: Grid, layout: Layout, tables: list[TableInFile], number: int) -> Grid:
    """The table of that number, from 1, under what the top of the file says of them all."""
    if not 1 <= number <= len(tables):
        raise no_such_table(number, len(tables))
    table = tables[number - 1]
    kept = list(range(table.top, tables[number].top if number < len(tables) else len(grid.rows)))
    if number > 1 and table.header_at is None:
        kept[:0] = range(layout.start)
    elif number > 1 and table.header_at is not None:
        below = table.header_at + 1
        is_alike = grid.rows[table.header_at] == grid.rows[layout.header_at or 0]
        if layout.units_at is not None and is_alike and below == _next_readings(grid, table.header_at):
            kept.insert(kept.index(below), layout.units_at)
        kept[:0] = range(tables[0].header_at or 0)
    return replace(grid, rows=[grid.rows[at] for at in kept], lines=[grid.lines[at] for at in kept])


def several_tables(tables: list[TableInFile]) -> DocumentError:
    """Return the refusal that asks which of the file's tables to read."""
    message = say(
        "The file holds {count} tables: {tables}. Choose one by its number, or 0 to read them as one: "
        "--table on the command line, table_number in the API.",
        count=len(tables),
        tables=listed(f"{number} ({table.name})" for number, table in enumerate(tables, 1)),
    )
    return refusal(message, code="several_tables")


def no_such_table(number: int, count: int) -> DocumentError:
    """Return the refusal of a table's number that the file does not have."""
    message = say("There is no table {number}: the file holds {count}.", number=number, count=count)
    return DocumentError(message, field="table_number", code="unknown_table")


def _is_header(row: list[str], layout: Layout, recognise: Recogniser) -> bool:
    if len(row) < min(layout.matches, 2) or NUMBER in shape(row) or is_prose(row, is_comment=is_comment(row)):
        return False
    names = {match.column.name for cell in uncommented(row) if (match := recognise(cell))}
    needed = 2 if layout.matches > 1 else 1
    filled = [cell for cell in row if cell]
    return len(names) >= needed and len(names) >= len(filled) / 2


def _title_start(grid: Grid, at: int) -> int:
    while at and _is_title(grid.rows[at - 1]):
        at -= 1
    return at


def _is_title(row: list[str]) -> bool:
    return NUMBER not in shape(row) or (is_comment(row) and not re.fullmatch(r"#\w+", row[0]))


def _next_readings(grid: Grid, at: int) -> int:
    following = range(at, min(at + SAMPLE_ROWS, len(grid.rows)))
    return next((i for i in following if not _is_title(grid.rows[i])), len(grid.rows))


def _name(grid: Grid, at: int) -> str:
    """The title above a row, or else the row itself."""
    above = plain_line(grid.rows[at - 1]).strip("-=*_ ") if at and _is_title(grid.rows[at - 1]) else ""
    return shorten(above or plain_line(grid.rows[at]))
