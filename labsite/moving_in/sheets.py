"""A file as rows under headers: which sheet, which row has the headers, and which rows are no records."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from labsite.common.errors import Refusal
from labsite.common.search import fold
from labsite.common.uploads import Upload
from labsite.common.views import whole_number
from labsite.moving_in.columns import Column, header_key, recognise, takes_unit
from labsite.moving_in.rows import KEEP, Choices, Row
from uncertainty.tables.decimal_marks import Exact, Formatted
from uncertainty.tables.decoding import check_file_size, decode
from uncertainty.tables.grid import Grid
from uncertainty.tables.text import plain_grid
from uncertainty.tables.workbook import is_workbook, sheet_grids

MOST_ROWS = 50_000
MOST_COLUMNS = 200
_MOST_CELLS = 2_000_000
_TITLE_ROWS = 30

_COUNTED = r"(?:records?|rows?|items?|instruments?|gau?ges?|customers?|entries|adet|kayit|cihaz|musteri)"
_TOTAL = re.compile(
    rf"(?:.* )?(?:(?:sub|ara)?(?:totals?|toplami?)|sum|count|average|mean|summe|gesamt(?:summe)?|anzahl)"
    rf"(?: (?:number of )?{_COUNTED}(?: sayisi)?)?[ :=]*(?:\(?\d[\d.,]*\)? ?{_COUNTED}?)?|\(?\d+ {_COUNTED}(?: \w+)?\)?"
)
_FIGURE = re.compile(rf"[-+−]?[\d.,' ]+{_COUNTED}?|=.*|[-–—]")
_FOOTER = re.compile(
    r"(?:page|sayfa|seite) \d.*|(?:printed|exported|generated|created|source|end of|yazdirma|gedruckt|stand)\b.*"
    r"|(?:#|//|notes?:).*|[-=_*` ]{3,}\w{0,4}"
)


@dataclass
class Listing:
    """One sheet of a file, or its like."""

    headers: list[str]
    rows: list[Row]
    assigned: dict[int, Column] = field(default_factory=dict)
    kept: set[int] = field(default_factory=set)
    """The positions of the columns that go into the notes."""
    unread: set[int] = field(default_factory=set)
    """Those of assigned columns that this list has no use for. They go into the notes too."""
    header_row: int = 0
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    separator: str | None = None
    hidden_rows: int = 0

    @property
    def other_sheets(self) -> list[str]:
        return [name for name in self.sheets if name != self.sheet]

    def header_of(self, position: int) -> str:
        """Return a column's header, or its number where it has none."""
        return self.headers[position] or _("Column {number}").format(number=position + 1)

    def add_row(self, number: int, cells: list[str], choices: Choices) -> Row:
        """Add a row, with what the user has chosen for it."""
        row = Row(
            number, cells, is_accepted=f"accept-{number}" in choices, is_skipped=f"skip-{number}" in choices
        )
        for position, cell in enumerate(cells):
            typed = choices.get(f"cell-{number}-{position}")
            # A field of a form loses a cell's line breaks.
            if typed is not None and "".join(typed.split()) != "".join(cell.split()):
                cells[position] = plain_cell(typed)
                row.corrected.add(position)
        self.rows.append(row)
        return row


def read_listing(
    upload: Upload, columns: Sequence[Column], choices: Choices, usual_order: int = 0
) -> Listing:
    """Read the chosen sheet, or else the one with the most known headers.

    A list without headers is taken to have the first `usual_order` columns, in their order.
    """
    grid = _best_grid(upload, columns, choices.get("sheet"))
    width = max(map(len, grid.rows))
    if (
        len(grid.rows) > MOST_ROWS + _TITLE_ROWS
        or width > MOST_COLUMNS
        or len(grid.rows) * width > _MOST_CELLS
    ):
        message = _("A list may have {rows} rows, {columns} columns and {cells} cells. Split it.")
        raise Refusal(
            message.format(rows=MOST_ROWS, columns=MOST_COLUMNS, cells=_MOST_CELLS), code="too_large"
        )
    width = max(position for row in grid.rows for position, cell in enumerate(row, 1) if cell)
    header_row = whole_number(choices.get("header_row"))
    if header_row is None:
        known, header_row = _header_row(grid, columns)
        if usual_order and known < 2:
            header_row = 0
    start = sum(line <= header_row for line in grid.lines)
    headers, start = _headers(grid, start, width, columns)
    listing = Listing(headers, [], header_row=header_row, sheet=grid.sheet, sheets=grid.sheets)
    listing.separator = grid.separator
    listing.hidden_rows = len(grid.hidden.intersection(grid.lines[start:]))
    found = recognise(headers, columns) if start else dict(enumerate(columns[: min(usual_order, width)]))
    _assign(listing, columns, found, choices)
    for at in range(start, len(grid.rows)):
        cells = _cells(grid, at, width)
        if any(cells):
            listing.add_row(grid.lines[at], cells, choices)
    _mark_other_rows(listing, [_cells(grid, at, width) for at in range(start)])
    if start:
        _mark_shifted_rows(listing, grid, start)
    return listing


def plain_cell(cell: str) -> str:
    """Return a cell without what only protects it from a spreadsheet, and without invisible characters."""
    text = cell
    if not text.isascii() or not text.isprintable():
        text = re.sub("[\x00-\x08\x0b-\x1f\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]|_x000D_", "", text)
        text = unicodedata.normalize("NFC", re.sub("[\t\u00a0\u2009\u202f]", " ", text)).strip()
    if text.startswith(("=", "'")):
        text = re.sub(r'^="([^"]*)"$', r"\1", re.sub(r"^'(?=[=+\-@\d])", "", text)).strip()
    # A workbook's number says by its type that its point is a decimal mark.
    return cell if text == cell else text


def _best_grid(upload: Upload, columns: Sequence[Column], sheet: str | None) -> Grid:
    check_file_size(len(upload.content))
    if is_workbook(upload.content):
        grids = (grid for grid in sheet_grids(upload.content, sheet or None) if grid.rows)
        best = max(grids, key=lambda grid: _header_row(grid, columns)[0], default=None)
    else:
        best = plain_grid(decode(upload.content)[0])
    if best is None or not best.rows:
        raise Refusal(_("The file, or this sheet of it, is empty."), code="empty")
    return best


def _header_row(grid: Grid, columns: Sequence[Column]) -> tuple[int, int]:
    """The most headers that a row at the top has in common with the columns, and the number of that row."""
    top = [[plain_cell(cell) for cell in row[:MOST_COLUMNS]] for row in grid.rows[:_TITLE_ROWS]]
    known = [len(recognise(row, columns)) for row in top]
    filled = [sum(map(bool, row)) for row in top]
    # One known word may be a title, or a cell of a list whose headers are all unknown.
    at = known.index(max(known))
    is_first_of_its_width = 2 * filled[at] > max(filled) and not any(count > 1 for count in filled[:at])
    if max(known) < 2 and not (max(known) and is_first_of_its_width):
        at = next(at for at, count in enumerate(filled) if 2 * count > max(filled) or not max(filled))
    return known[at], grid.lines[at]


def _headers(grid: Grid, start: int, width: int, columns: Sequence[Column]) -> tuple[list[str], int]:
    """The headers, and where the records begin. “Range” above “from” and “to” makes two headers of two rows."""
    if not start:
        return [""] * width, 0
    upper = [" ".join(cell.split()) for cell in _cells(grid, start - 1, width)]
    lower = _cells(grid, start, width) if start < len(grid.rows) else []
    if not lower or any(re.search(r"\d", cell) for cell in lower):
        return upper, start
    found = recognise(upper, columns)
    below_figures = [at in found and takes_unit(found[at]) for at, cell in enumerate(lower) if cell]
    if all(below_figures) or all(re.fullmatch(r"[(\[].*[)\]]|", cell) for cell in lower):
        units = [cell.strip("()[]") for cell in lower]
        return [
            f"{above} ({unit})" if unit else above for above, unit in zip(upper, units, strict=True)
        ], start + 1
    joined = []
    for position, below in enumerate(lower):
        above = upper[position] or grid.merged.get((grid.lines[start - 1], position), "")
        joined.append(above if below == above else f"{above} {below}".strip())
    return (joined, start + 1) if len(recognise(joined, columns)) > len(found) else (upper, start)


def _cells(grid: Grid, at: int, width: int) -> list[str]:
    cells = [plain_cell(_as_shown(cell)) for cell in grid.rows[at][:width]]
    cells += [""] * (width - len(cells))
    line = grid.lines[at]
    for position in range(width) if grid.merged else ():
        # A cell that is merged downwards holds for each of its rows.
        text = grid.merged.get((line, position))
        if text and not cells[position] and grid.merged.get((line, position - 1)) is not text:
            cells[position] = plain_cell(text)
    return cells


def _as_shown(cell: str) -> str:
    """A workbook's number with the unit, or the zeros in front, that its format adds."""
    if not isinstance(cell, Formatted):
        return cell
    return Exact(f"{cell} {cell.unit}") if cell.unit else cell.shown


def _assign(listing: Listing, columns: Sequence[Column], found: dict[int, Column], choices: Choices) -> None:
    by_name = {column.name: column for column in columns}
    for position in range(len(listing.headers)):
        name = choices.get(f"column-{position}", found[position].name if position in found else "")
        if name in by_name:
            listing.assigned[position] = by_name[name]
        elif name == KEEP or "keep_rest" in choices:
            listing.kept.add(position)


def _mark_other_rows(listing: Listing, above: list[list[str]]) -> None:
    """Mark what a printed report has between its records, and a spreadsheet below them."""
    keys = [header_key(header) for header in listing.headers]
    is_wide = sum(map(bool, keys)) > 1
    for row in listing.rows:
        filled = [fold(cell) for cell in row.cells if cell]
        if not filled:
            row.no_record = _("It is empty.")
        elif row.cells in above or (is_wide and _repeats(row.cells, keys)):
            row.no_record = _("It repeats the headers or the title.")
        elif _is_total(filled):
            row.no_record = _("It is a total.")
        elif all(len(cell) < 200 and _FOOTER.fullmatch(cell) for cell in filled):
            row.no_record = _("It is a remark, or the foot of a page.")
        elif (
            len(filled) == 1 and len(listing.assigned) > 2 and row is listing.rows[-1] and _is_apart(listing)
        ):
            row.warnings.append(_("It stands apart below the list, and may be a remark."))


def _repeats(cells: list[str], keys: list[str]) -> bool:
    # A header has few digits, and most cells have some. That spares working out their keys.
    same = [
        key and not cell[-2:].isdigit() and header_key(cell[:200]) == key
        for cell, key in zip(cells, keys, strict=True)
    ]
    return 2 * sum(map(bool, same)) > sum(map(bool, keys))


def _is_total(filled: list[str]) -> bool:
    words = [cell for cell in filled if not _FIGURE.fullmatch(cell)] or filled[:1]
    return len(words) == 1 and len(words[0]) < 200 and _TOTAL.fullmatch(words[0]) is not None


def _is_apart(listing: Listing) -> bool:
    return len(listing.rows) > 1 and listing.rows[-1].number > listing.rows[-2].number + 1


def _mark_shifted_rows(listing: Listing, grid: Grid, start: int) -> None:
    """A separator too many or too few moves every later cell of its row under another header."""
    named = max((position for position, header in enumerate(listing.headers, 1) if header), default=0)
    unnamed = set(range(named, len(listing.headers))) - listing.assigned.keys()
    lengths = dict(zip(grid.lines[start:], map(len, grid.rows[start:]), strict=True))
    # Some programs end every record with a separator, and some leave out the empty cells at its end.
    usual = max(
        [len(grid.rows[start - 1]), *(length for length, _n in Counter(lengths.values()).most_common(1))]
    )
    writes_every_cell = any(not row[-1] for row in grid.rows[start:])
    for row in listing.rows:
        length = lengths[row.number] if grid.separator and not row.corrected else usual
        beyond = unnamed if grid.separator else unnamed - listing.kept
        if length > usual or any(row.cells[position] for position in beyond):
            row.warnings.append(
                _("It has more cells than the headers, so some may stand in the wrong column.")
            )
        elif length < named and writes_every_cell:
            row.warnings.append(
                _("It has fewer cells than the headers, so some may stand in the wrong column.")
            )
