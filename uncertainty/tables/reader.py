"""The one reader of tables, for uploads, pasted text, the API and the command line."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypedDict, Unpack

import numpy as np

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.body import Body, RowFitter, check_widths, find_body, spaced_row_fault
from uncertainty.tables.decimal_marks import Cells, Decision, Exact, ambiguous, decide_mark, plain_numbers
from uncertainty.tables.decoding import check_file_size, decode, with_plain_lines
from uncertainty.tables.faults import check_no_overload, check_size, listed, refusal
from uncertainty.tables.grid import DASHES, Grid, is_comment, is_ruler, without_plus_minus
from uncertainty.tables.headers import is_uncertainty, split_header
from uncertainty.tables.labels import label_notices, plain_labels
from uncertainty.tables.layout import SAMPLE_ROWS, Layout, find_layout, is_second_header
from uncertainty.tables.matching import ColumnChooser, FileColumn, guess_notices, unmatch_commented_name
from uncertainty.tables.multiple_tables import (
    TableInFile,
    find_tables,
    no_such_table,
    one_table,
    several_tables,
)
from uncertainty.tables.series import one_below_another
from uncertainty.tables.signs import sign_column
from uncertainty.tables.stated_units import Measured, UnitFinder
from uncertainty.tables.text import text_grid
from uncertainty.tables.timing import Timing, timing_of
from uncertainty.tables.two_row_headers import with_one_header_row
from uncertainty.tables.types import Column, DecimalMark, Source, Survey, Table
from uncertainty.tables.workbook import is_workbook, sheet_grids

_PREVIEW_ROWS = 10
_HUGE_EXPONENTS = ("e3", "e+3", "e03", "e+03")


class Choices(TypedDict, total=False):
    """What the user says of a file."""

    filename: str
    sheet: str | None
    decimal_mark: DecimalMark | None
    assignment: Mapping[str, str] | None
    """Maps a header, as `survey` gives it, to a column's name, or to "" to leave it out."""
    units: Mapping[str, str] | None
    """Maps such a header to the unit that its cells are in."""
    table_number: int | None
    """Which of several tables, from 1. 0 reads them as one."""
    respell: Callable[[str], str] | None
    """Gives a header as the columns name it, for a kind of table that has other words for them."""


def read_table(
    data: bytes | str, expected: Sequence[Column], *, partial: bool = False, **choices: Unpack[Choices]
) -> Table:
    """Read CSV, TSV, text columns or a workbook. The content decides which, not the name.

    With `partial`, required columns may be absent.
    """
    chooser = _chooser(expected, choices)
    found = _find(data, chooser, choices)
    if found.tables and found.number is None:
        raise several_tables(found.tables)
    grid, layout, body = found.grid, found.layout, found.body()
    if not body.rows:
        raise refusal(say("There are no readings. Give a table with at least one row."), code="no_readings")
    if grid.source and layout.units_at is not None and len(found.units) != len(layout.headers):
        raise spaced_row_fault(grid.lines[layout.units_at])
    check_widths(body, grid, layout, found.positions(is_text=False))
    chooser.check(found.columns, partial=partial)
    cells = found.with_signs(found.cells(body), body)
    finder = UnitFinder(grid, layout, found.columns, cells)
    measured = {at: finder.measured(at) for at in found.positions(is_text=False)}
    decision = found.decide(cells, measured, choices.get("decimal_mark"))
    notices = [*_file_notices(found, is_sheet_named=bool(choices.get("sheet"))), *body.notices]

    read: list[tuple[Column, list[str]]] = []
    sources = []
    for at, column in enumerate(found.columns):
        if (match := column.match) and match.column.is_text:
            read.append((match.column, plain_labels(cells[at], decision.mark)))
            notices += [*guess_notices(column, match, ""), *label_notices(cells[at], grid.encoding)]
        elif match:
            its = measured[at]
            unit = its.unit or match.column.unit
            numbers = _numbers(its, match.column, decision.mark)
            read.append((replace(match.column, unit=unit), numbers))
            notices += [*guess_notices(column, match, unit), *its.notices]
            sources.append(Source(column.key, match.column.name, unit, its.origin, numbers[:3]))
    notices += [*_column_notices(found, cells, finder, measured), *decision.notices]
    timing = found.timing(cells, body)
    notices += [*timing.notices, *timing.check(found.interval)]
    if chooser.series and (side_by_side := chooser.side_by_side(found.columns)):
        headers = [found.columns[at].key for at in side_by_side]
        read = _stacked(read, headers, chooser.series, body)
    order = {column.name: at for at, column in enumerate(expected)}
    read.sort(key=lambda pair: order[pair[0].name])
    # The grid is as large as the table that is about to be made.
    del found, grid, cells, body.rows, finder, measured
    rows = list(map(list, zip(*(texts for _, texts in read), strict=True)))
    if timing.is_newest_first:
        rows.reverse()
        body.lines.reverse()
    step = timing.step if timing.is_unit_stated else None
    return Table([column for column, _ in read], rows, notices, body.lines, sources, step)


def survey(data: bytes | str, expected: Sequence[Column], **choices: Unpack[Choices]) -> Survey:
    """What `read_table` would make of a file. Refuses only a file that cannot be opened."""
    chooser = _chooser(expected, choices)
    found = _find(data, chooser, choices)
    body = found.body()
    cells = found.cells(body)
    finder = UnitFinder(found.grid, found.layout, found.columns, cells)
    measured = {}
    for at in range(len(cells)):
        measured[at] = Measured(cells[at], "")
        if at not in found.positions(is_text=True):
            with suppress(DocumentError):
                measured[at] = finder.measured(at)
    mark, is_ambiguous = choices.get("decimal_mark"), False
    try:
        mark = found.decide(cells, measured, mark).mark
    except DocumentError as error:
        is_ambiguous = error.code == "ambiguous_decimal_mark"
    timing = found.timing(cells, body)
    shown = [at for at, column in enumerate(found.columns) if column.header or any(cells[at].texts)]
    columns = [found.columns[at] for at in shown]
    stacked_count = sum(bool(text) for at in chooser.side_by_side(found.columns) for text in cells[at].texts)
    return Survey(
        sheets=found.grid.sheets,
        sheet=found.grid.sheet,
        headers=[column.key for column in columns],
        matches=[column.match.column.name if column.match else "" for column in columns],
        units=[measured[at].unit for at in shown],
        origins=[measured[at].origin for at in shown],
        missing=chooser.missing(columns),
        rows=[
            [str(cells[at].texts[row]) for at in shown] for row in range(min(_PREVIEW_ROWS, len(body.rows)))
        ],
        row_count=stacked_count or len(body.rows),
        encoding=found.grid.encoding,
        separator=(found.grid.separator or "")[:1],
        decimal_mark=mark,
        is_ambiguous=is_ambiguous,
        tables=[table.name for table in found.tables],
        step=timing.step if timing.clashes(found.interval) or not found.interval else None,
    )


@dataclass(frozen=True)
class _Found:
    """A grid with its header found and its columns matched."""

    grid: Grid
    layout: Layout
    units: list[str]
    columns: list[FileColumn]
    tables: list[TableInFile] = field(default_factory=list)
    """Where the file has several tables."""
    number: int | None = None
    """Which of them was chosen."""

    @property
    def interval(self) -> float | None:
        return next((its.match.column.interval for its in self.columns if its.match), None)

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
            if self.grid.merged and (
                column.match is None or column.match.column.is_text or column.match.column.names_row
            ):
                merged = (self.grid.merged.get((line, at), "") for line in body.lines)
                texts = [text or other for text, other in zip(texts, merged, strict=True)]
            if column.match and (
                column.match.column.is_half_width or is_uncertainty(column.match.column.name)
            ):
                texts = list(map(without_plus_minus, texts))
            found.append(Cells(column.match.column.name if column.match else column.key, texts, body.lines))
        return found

    def with_signs(self, cells: list[Cells], body: Body) -> list[Cells]:
        """Return the cells, with the signs that stand in a column of their own put before their numbers."""
        for at in self.positions(is_text=False):
            if signs := sign_column(self.columns, at, body.rows, is_spaced=bool(self.grid.source)):
                paired = zip(signs, cells[at].texts, strict=True)
                cells[at] = replace(cells[at], texts=[_signed(sign, text) for sign, text in paired])
                self.columns[at - 1].header, cells[at - 1] = (
                    "",
                    replace(cells[at - 1], texts=[""] * len(signs)),
                )
        return cells

    def timing(self, cells: list[Cells], body: Body) -> Timing:
        if not any(column.match and column.match.column.is_evenly_spaced for column in self.columns):
            return Timing()
        paired = zip(self.columns, cells, strict=True)
        return timing_of([(column, its) for column, its in paired if not column.match], body.lines)

    def decide(
        self, cells: list[Cells], measured: Mapping[int, Measured], stated: DecimalMark | None
    ) -> Decision:
        read = self.positions(is_text=False)
        numbers = [measured[at].cells for at in read]
        others = [its for at, its in enumerate(cells) if at not in read]
        if self.grid.comma_in_doubt and numbers and numbers[0].texts:
            raise ambiguous(numbers[0].at(0))
        return decide_mark(numbers, others, self.grid.separator, stated)


def _signed(sign: str, text: str) -> str:
    if not text or sign in ("", "+"):
        return text
    return Exact(f"-{text}") if type(text) is Exact and text[0] != "-" else f"-{text}"


def _chooser(expected: Sequence[Column], choices: Choices) -> ColumnChooser:
    return ColumnChooser(expected, choices.get("assignment"), choices.get("units"), choices.get("respell"))


def _stacked(
    read: list[tuple[Column, list[str]]], headers: list[str], series: Column, body: Body
) -> list[tuple[Column, list[str]]]:
    """Return series that stood side by side as a column of labels and one of readings, and renumber the lines."""
    labels = next((cells for column, cells in read if column.is_text), None)
    numbers = [pair for pair in read if not pair[0].is_text]
    named = [(header, *pair) for header, pair in zip(headers, numbers, strict=True)]
    labels, cells, body.lines = one_below_another(named, labels, body.lines)
    return [(series, labels), (numbers[0][0], cells)]


def _numbers(measured: Measured, column: Column, mark: DecimalMark | None) -> list[str]:
    plain = plain_numbers(measured.cells, mark)
    joined = "".join(plain).lower()
    if any(exponent in joined for exponent in _HUGE_EXPONENTS):
        check_no_overload(np.array([float(text or 0) for text in plain]), column.name)
    return measured.in_one_unit(plain, column)


def _find(data: bytes | str, chooser: ColumnChooser, choices: Choices) -> _Found:
    found = _find_sheet(
        data, chooser, choices.get("filename", ""), choices.get("sheet"), choices.get("decimal_mark")
    )
    tables = find_tables(found.grid, found.layout, chooser.recognise, found.positions(is_text=False))
    number = choices.get("table_number")
    if not tables and number not in (None, 0, 1):
        raise no_such_table(number or 0, 1)
    if tables and number != 0:
        found = _match(one_table(found.grid, found.layout, tables, number or 1), chooser)
    return replace(found, tables=tables, number=number)


def _find_sheet(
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
    if joined := with_one_header_row(grid, layout, chooser.recognise):
        grid, layout = joined, find_layout(joined.rows, chooser.recognise)
    fitter = RowFitter(grid, layout)
    top = map(fitter.fitted, range(layout.start, min(len(grid.rows), layout.start + SAMPLE_ROWS)))
    sample = [row for row in top if not is_comment(row) and not is_ruler(row)]
    width = max(map(len, grid.rows[layout.start :]), default=0) if not grid.source else 0
    headers = layout.headers + [""] * (width - len(layout.headers))
    check_size(len(grid.rows) - layout.start, len(headers))
    units = [] if layout.units_at is None else fitter.fitted(layout.units_at)
    if layout.units_at is not None:
        line = grid.lines[layout.units_at]
        labels = [
            at
            for at, header in enumerate(headers)
            if (its := chooser.recognise(header)) and its.column.is_text
        ]
        if is_second_header(units, labels):
            units = [split_header(cell)[1] for cell in units]
        elif grid.merged:
            # A header that is merged down into this row is no unit.
            own = dict(enumerate(units))
            merged = (grid.merged.get((line, at), own.get(at, "")) for at in range(len(headers)))
            units = ["" if text == header else text for text, header in zip(merged, headers, strict=True)]
    columns = chooser.choose(headers, units, sample, grid.hidden_columns)
    if layout.header_at is not None and is_comment(grid.rows[layout.header_at]):
        unmatch_commented_name(columns)
    return _Found(grid, layout, units, columns)


def _file_notices(found: _Found, *, is_sheet_named: bool) -> Iterator[Message]:
    grid = found.grid
    if len(grid.sheets) > 1 and not is_sheet_named:
        others = listed(name for name in grid.sheets if name != grid.sheet)
        yield say(
            "Sheet “{sheet}” was read. These were not: {others}.", sheet=shorten(grid.sheet), others=others
        )
    if found.tables and found.number:
        yield say(
            "Of the file's {count} tables, only number {number} was read: “{title}”.",
            count=len(found.tables),
            number=found.number,
            title=found.tables[found.number - 1].name,
        )
    elif found.tables:
        yield say("The file's {count} tables were read as one.", count=len(found.tables))


def _column_notices(
    found: _Found, cells: list[Cells], finder: UnitFinder, measured: Mapping[int, Measured]
) -> Iterator[Message]:
    for at, its in measured.items():
        if its.origin == "above" or (its.origin == "column" and finder.unit_columns[at] != at + 1):
            yield say(
                "Column “{column}” was read in {unit}, which the file states elsewhere.",
                column=shorten(found.columns[at].key),
                unit=shorten(its.unit),
            )
    unused = [
        column.key
        for at, column in enumerate(found.columns)
        if not column.match
        and not column.is_hidden
        and at not in finder.unit_columns.values()
        and (column.header or any(cells[at].texts))
    ]
    if unused:
        yield say("These columns were left out: {columns}.", columns=listed(unused))
    hidden = [column for column in found.columns if column.is_hidden and any(column.sample)]
    if read := [column.key for column in hidden if column.match]:
        yield say("These columns are hidden, and were read: {columns}.", columns=listed(read))
    if left_out := [column.key for column in hidden if not column.match]:
        yield say("These columns are hidden, and were left out: {columns}.", columns=listed(left_out))
