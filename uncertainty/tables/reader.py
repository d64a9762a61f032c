"""The one reader of tables, for uploads, pasted text, the API and the command line."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.tables.body import Body, RowFitter, check_widths, find_body, spaced_row_fault
from uncertainty.tables.decimal_marks import (
    Cells,
    Decision,
    ambiguous,
    decide_mark,
    plain_numbers,
    without_percent,
)
from uncertainty.tables.decoding import check_file_size, decode, with_plain_lines
from uncertainty.tables.faults import check_size, listed, refusal, shorten
from uncertainty.tables.gaps import gap_notices
from uncertainty.tables.grid import DASHES, STAMP, Grid, counts_up, is_comment, is_ruler, names_time
from uncertainty.tables.labels import label_notices, plain_labels
from uncertainty.tables.layout import SAMPLE_ROWS, Layout, find_layout
from uncertainty.tables.matching import ColumnChooser, FileColumn, guess_notices, unit_of
from uncertainty.tables.text import plain_grid, text_grid
from uncertainty.tables.types import Column, DecimalMark, Survey, Table
from uncertainty.tables.workbook import is_workbook, sheet_grids

_PREVIEW_ROWS = 10


def read_table(
    data: bytes | str,
    expected: Sequence[Column],
    *,
    filename: str = "",
    sheet: str | None = None,
    decimal_mark: DecimalMark | None = None,
    assignment: Mapping[str, str] | None = None,
    partial: bool = False,
) -> Table:
    """Read CSV, TSV, text columns or an .xlsx workbook. The content decides which, not the name.

    `assignment` maps a header, as `survey` gives it, to a column's name, or to "" to leave it out.
    With `partial`, required columns may be absent.
    """
    chooser = ColumnChooser(expected, assignment)
    found = _find(data, chooser, filename, sheet, decimal_mark)
    grid, layout, body = found.grid, found.layout, found.body()
    if not body.rows:
        raise refusal(say("There are no readings. Give a table with at least one row."), code="no_readings")
    if grid.source and layout.units_at is not None and len(found.units) != len(layout.headers):
        raise spaced_row_fault(grid.lines[layout.units_at])
    check_widths(body, grid, layout, found.positions(is_text=False))
    chooser.check(found.columns, partial=partial)
    cells = found.cells(body)
    decision = found.decide(cells, decimal_mark)

    order = {column.name: at for at, column in enumerate(expected)}
    read: list[tuple[Column, list[str]]] = []
    for column, its_cells in zip(found.columns, cells, strict=True):
        if (match := column.match) and match.column.is_text:
            read.append((match.column, plain_labels(its_cells, decision.mark)))
        elif match:
            numbers, is_percent = without_percent(its_cells)
            unit = unit_of(column, match, has_percent_cells=is_percent)
            read.append((replace(match.column, unit=unit), plain_numbers(numbers, decision.mark)))
    read.sort(key=lambda pair: order[pair[0].name])
    notices = [*_notices(found, cells, body, is_sheet_named=bool(sheet)), *decision.notices]
    # The grid is as large as the table that is about to be made.
    del found, grid, cells, body.rows
    rows = list(map(list, zip(*(texts for _, texts in read), strict=True)))
    return Table([column for column, _ in read], rows, notices, body.lines)


def survey(
    data: bytes | str,
    expected: Sequence[Column],
    *,
    filename: str = "",
    sheet: str | None = None,
    decimal_mark: DecimalMark | None = None,
    assignment: Mapping[str, str] | None = None,
) -> Survey:
    """What `read_table` would make of a file. Refuses only a file that cannot be opened."""
    chooser = ColumnChooser(expected, assignment)
    found = _find(data, chooser, filename, sheet, decimal_mark)
    body = found.body()
    cells = found.cells(body)
    try:
        mark, is_ambiguous = found.decide(cells, decimal_mark).mark, False
    except DocumentError as error:
        mark, is_ambiguous = decimal_mark, error.code == "ambiguous_decimal_mark"
    shown = [at for at, column in enumerate(found.columns) if column.header or any(cells[at].texts)]
    columns = [found.columns[at] for at in shown]
    return Survey(
        sheets=found.grid.sheets,
        sheet=found.grid.sheet,
        headers=[column.key for column in columns],
        matches=[column.match.column.name if column.match else "" for column in columns],
        units=[(column.match and column.match.unit) or column.unit for column in columns],
        missing=chooser.missing(columns),
        rows=[
            [str(cells[at].texts[row]) for at in shown] for row in range(min(_PREVIEW_ROWS, len(body.rows)))
        ],
        row_count=len(body.rows),
        encoding=found.grid.encoding,
        separator=(found.grid.separator or "")[:1],
        decimal_mark=mark,
        is_ambiguous=is_ambiguous,
    )


def read_cells(data: bytes | str, *, filename: str = "", sheet: str | None = None) -> list[list[str]]:
    """Any table's cells as text, all rows equally wide. Row i stands on line i + 1, so empty rows stay.

    A workbook's dates are in ISO form, and its numbers have a decimal point.
    """
    if isinstance(data, bytes) and _is_workbook(data, filename):
        grid = next((grid for grid in sheet_grids(data, sheet) if grid.rows), Grid([], []))
    else:
        grid = plain_grid(_text(data)[0])
    width, height = max(map(len, grid.rows), default=0), max(grid.lines, default=0)
    check_size(height, width)
    rows = [[""] * width for _ in range(height)]
    for line, row in zip(grid.lines, grid.rows, strict=True):
        rows[line - 1][: len(row)] = map(str, row)
    return rows


@dataclass(frozen=True)
class _Found:
    """A grid with its header found and its columns matched."""

    grid: Grid
    layout: Layout
    units: list[str]
    columns: list[FileColumn]

    def body(self) -> Body:
        numeric = self.positions(is_text=False) or range(len(self.columns))
        return find_body(self.grid, self.layout, numeric, self.positions(is_text=True))

    def positions(self, *, is_text: bool) -> list[int]:
        matches = (column.match for column in self.columns)
        return [at for at, match in enumerate(matches) if match and match.column.is_text == is_text]

    def cells(self, body: Body) -> list[Cells]:
        found = []
        for at, column in enumerate(self.columns):
            texts = [row[at] if at < len(row) and row[at] not in DASHES else "" for row in body.rows]
            found.append(Cells(column.match.column.name if column.match else column.key, texts, body.lines))
        return found

    def decide(self, cells: list[Cells], stated: DecimalMark | None) -> Decision:
        numbers, others = [], []
        for column, its_cells in zip(self.columns, cells, strict=True):
            if column.match and not column.match.column.is_text:
                numbers.append(without_percent(its_cells)[0])
            else:
                others.append(its_cells)
        if self.grid.comma_in_doubt and numbers and numbers[0].texts:
            raise ambiguous(numbers[0].at(0))
        return decide_mark(numbers, others, self.grid.separator, stated)


def _find(
    data: bytes | str, chooser: ColumnChooser, filename: str, sheet: str | None, mark: DecimalMark | None
) -> _Found:
    if mark not in (None, ".", ","):
        raise DocumentError(say("The decimal mark must be a point or a comma."), field="decimal_mark")
    if isinstance(data, str) or not _is_workbook(data, filename):
        text, encoding = _text(data)
        grid = text_grid(text, chooser.recognise, sole=chooser.sole, mark=mark)
        grid.encoding = encoding
        return _match(grid, chooser)

    best, best_score = _match(Grid([], []), chooser), (False, -1, False)
    for grid in sheet_grids(data, sheet):
        found = _match(grid, chooser)
        has_rows = len(grid.rows) > found.layout.start
        score = (has_rows and not chooser.missing(found.columns), found.layout.matches, has_rows)
        if score > best_score:
            best, best_score = found, score
        if score[0] and found.layout.matches:
            break
    return best


def _is_workbook(data: bytes, filename: str) -> bool:
    check_file_size(len(data), "readings")
    # A damaged workbook is better refused as one than as text that cannot be decoded.
    return is_workbook(data) or (filename.lower().endswith(".xlsx") and b"\0\0\0" in data)


def _text(data: bytes | str) -> tuple[str, str]:
    check_file_size(len(data), "readings")
    if isinstance(data, bytes):
        return decode(data, "readings")
    return with_plain_lines(data.encode(errors="replace").decode().replace("\0", "\ufffd")), ""


def _match(grid: Grid, chooser: ColumnChooser) -> _Found:
    layout = find_layout(grid.rows, chooser.recognise)
    fitter = RowFitter(grid, layout)
    top = map(fitter.fitted, range(layout.start, min(len(grid.rows), layout.start + SAMPLE_ROWS)))
    sample = [row for row in top if not is_comment(row) and not is_ruler(row)]
    width = max(map(len, grid.rows[layout.start :]), default=0) if not grid.source else 0
    headers = layout.headers + [""] * (width - len(layout.headers))
    check_size(len(grid.rows) - layout.start, len(headers))
    units = [] if layout.units_at is None else fitter.fitted(layout.units_at)
    return _Found(grid, layout, units, chooser.choose(headers, units, sample))


def _notices(found: _Found, cells: list[Cells], body: Body, *, is_sheet_named: bool) -> Iterator[Message]:
    grid = found.grid
    if len(grid.sheets) > 1 and not is_sheet_named:
        others = listed(name for name in grid.sheets if name != grid.sheet)
        yield say(
            "Sheet “{sheet}” was read. These were not: {others}.", sheet=shorten(grid.sheet), others=others
        )
    yield from body.notices
    yield from guess_notices(found.columns)
    paired = list(zip(found.columns, cells, strict=True))
    unused = [
        (column, its) for column, its in paired if not column.match and (column.header or any(its.texts))
    ]
    if unused:
        yield say(
            "These columns were left out: {columns}.", columns=listed(column.key for column, _ in unused)
        )
    if any(column.match and column.match.column.is_evenly_spaced for column in found.columns):
        yield from gap_notices([its for column, its in unused if _is_time(column)], body.lines)
    for at in found.positions(is_text=True):
        yield from label_notices(cells[at], grid.encoding)


def _is_time(column: FileColumn) -> bool:
    return (
        names_time(column.header) or column.mostly(STAMP) or (not column.header and counts_up(column.sample))
    )
