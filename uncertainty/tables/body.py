"""The rows of readings under a header, parted from comments and footers and checked for shifted cells."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.decimal_marks import rough_value
from uncertainty.tables.faults import listed, refusal
from uncertainty.tables.grid import NUMBER, STAMP, TEXT, Grid, is_comment, is_ruler, kind, shape
from uncertainty.tables.headers import name_key, split_header
from uncertainty.tables.layout import SAMPLE_ROWS, Layout
from uncertainty.tables.spaces import SpacedColumns

_SUMMARY = re.compile(
    r"(?:(?:arith(?:metic|\.)?|sample|overall|grand|genel)?"
    r"(?:mean|average|avg|total|sum|count|median|st(?:andar)?d\.?(?:dev(?:iation)?|error)?|stdev|variance"
    r"|mittelw?|mw|summe|gesamt|durchschnitt|st(?:andar)?d\.?abw(?:eichung)?|stabw|spannweite"
    r"|ort|ortalama|toplam|medyan|st(?:andart|d)\.?sapma|x̄|ø|⌀))\.?(?:values?|wert|değeri?|of.*)?[.:=]?"
)
_EXTREME = re.compile(r"(?:min(?:imum)?|ma(?:x|ks)(?:imum)?|range|spread|sd|rsd|[σsn])[.:]?")
_MEAN_OF = re.compile(r"(?i)^.* (?:mean|average|avg|ort|ortalama(?:sı)?|mittelwert)\.?$")
_PROSE = re.compile(r"(?i)[^\W\d]{2}\W+(?:\d+\W+)?[^\W\d]{2}|[^\W\d]:|^\W*(?:end|eof|ende|son)\W*$|^\W{3}")
_WHOLE = re.compile(r"[+\-−]?\d+")
_DECIMALS = re.compile(r"\d+(?:\.\d+)?(?:[eE][+-]?\d+)?")
_LONGEST_FOOTER = 50
_DIGITS = frozenset("0123456789-+")


@dataclass
class Body:
    """The rows of readings, the file's line of each, and notices about what was left out."""

    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)


class RowFitter:
    """Gives each row of a text one cell for each header."""

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self._grid, self._width = grid, len(layout.headers)
        self._spaced = None
        if grid.source and grid.separator and layout.header_at is not None:
            below = range(layout.start, min(len(grid.rows), SAMPLE_ROWS))
            full = [self._line(at) for at in below if _is_full(grid.rows[at], self._width)]
            self._spaced = SpacedColumns(self._line(layout.header_at), grid.separator, full)

    def fitted(self, at: int) -> list[str]:
        """A row whose cells cannot be placed keeps its own width."""
        row = self._grid.rows[at]
        if self._spaced is None or len(row) == self._width:
            return row
        return self._spaced.place(self._line(at)) or row

    def _line(self, at: int) -> str:
        return self._grid.source[self._grid.lines[at] - 1]


def find_body(grid: Grid, layout: Layout, numeric: Sequence[int], labels: Sequence[int]) -> Body:
    """Return the rows of readings under the header, without comments, summaries and hidden rows.

    `numeric` and `labels` are the positions of the columns that the procedure reads.
    """
    fitter, body, skipped = RowFitter(grid, layout), Body(), []
    end = _footer_start(grid, layout, numeric, labels)
    heading = [grid.rows[at] for at in (layout.header_at, layout.units_at) if at is not None]
    summaries = {line for line, position in grid.summaries if position in numeric}
    marked, hidden = summaries | grid.hidden, []
    for at, line in enumerate(grid.lines[layout.start : end], layout.start):
        row = fitter.fitted(at) if grid.source else grid.rows[at]
        if marked and line in marked:
            if line in summaries:
                skipped.append(at)
            else:
                hidden.append(line)
            continue
        if row[0][:1] not in _DIGITS or row[0].startswith("--"):
            if is_ruler(row):
                continue
            if row in heading or _is_aside(row, numeric, labels):
                skipped.append(at)
                continue
        body.rows.append(row)
        body.lines.append(line)
    if hidden:
        lines = listed(map(str, hidden))
        body.notices.append(
            say("These rows are hidden or filtered out, and were left out: {lines}.", lines=lines)
        )
    body.notices += _unlabelled_mean(body, numeric)
    if layout.header_at is not None:
        settings = range(max(layout.header_at, layout.units_at or 0) + 1, layout.start)
        skipped = [*settings, *skipped]
    top = layout.start if layout.header_at is None else layout.header_at
    for left_out in (range(top), skipped, range(end, len(grid.rows))):
        if left_out:
            body.notices.append(_left_out(grid, left_out))
    return body


def check_widths(body: Body, grid: Grid, layout: Layout, numeric: Sequence[int]) -> None:
    """Refuse a row whose cells may stand under the wrong headers."""
    width, widths = len(layout.headers), set(map(len, body.rows))
    named = max((at + 1 for at, header in enumerate(layout.headers) if header), default=width)
    if grid.separator is None or widths == {width} == {named}:
        return
    # A logger may end every row with a comma. Split numbers would not come out so evenly.
    has_end_commas = len(widths) == 1 and (named - 1 in numeric or "." in "".join(body.rows[0]))
    short = None
    for number, (row, line) in enumerate(zip(body.rows, body.lines, strict=True), 1):
        if len(row) == width == named:
            continue
        if grid.source and len(row) != width:
            raise spaced_row_fault(line, number)
        is_long = any(row[named:]) or (len(row) > width and not has_end_commas)
        if grid.separator == "," and is_long and _has_split_number(row):
            message = say(
                "Line {line} has more cells than the header. If its numbers have commas in them, "
                "separate the cells with semicolons, or put the numbers in quotation marks.",
                line=line,
            )
            raise refusal(message, code="ragged_row", row=number)
        if NUMBER in shape(row[width:]):
            message = say(
                "Line {line} has more cells than the header. Name or remove the extra ones.", line=line
            )
            raise refusal(message, code="ragged_row", row=number)
        if len(row) < named and short is None:
            short = line
    if short is not None:
        body.notices.append(
            say(
                "Line {line} has fewer cells than the header. Its last cells were taken as empty.", line=short
            )
        )


def spaced_row_fault(line: int, row: int | None = None) -> DocumentError:
    """Return the refusal of a line whose cells, set apart by spaces, cannot be told to their columns."""
    message = say(
        "Line {line} does not have one cell for each column, and spaces do not show which is which. "
        "Write - in an empty cell, or separate the cells with semicolons or tabs.",
        line=line,
    )
    return refusal(message, code="ragged_row", row=row)


def _is_full(row: list[str], width: int) -> bool:
    return len(row) == width and NUMBER in shape(row) and not is_comment(row)


def _has_split_number(row: list[str]) -> bool:
    return any(_WHOLE.fullmatch(left) and _DECIMALS.fullmatch(right) for left, right in pairwise(row))


def _cells_at(row: list[str], positions: Sequence[int]) -> list[str]:
    return [row[at] for at in positions if at < len(row)]


def _word(cell: str) -> str:
    """`Mean (mm)` and `Series A mean` are both `mean`."""
    name = split_header(cell)[0] if cell.endswith((")", "]")) else cell
    return name_key(_MEAN_OF.sub("mean", name[:100]))


def _unlabelled_mean(body: Body, numeric: Sequence[int]) -> Iterator[Message]:
    """Warn of a last row that looks like the mean of the others. It may be a reading, so it stays."""
    if not 3 < len(body.rows) < SAMPLE_ROWS:
        return
    *rows, last = body.rows
    is_apart = body.lines[-1] - body.lines[-2] > body.lines[1] - body.lines[0]
    if not is_apart and shape(last) == shape(rows[-1]):
        return
    for at in numeric:
        if any(at >= len(row) for row in body.rows):
            continue
        values = [rough_value(row[at]) for row in rows]
        spread = max(values) - min(values)
        if math.isfinite(spread) and abs(sum(values) / len(values) - rough_value(last[at])) < spread / 50:
            yield say(
                "Line {line} looks like the mean of the rows above, but was read as a reading. "
                "If it is none, remove it.",
                line=body.lines[-1],
            )
            return


def _is_aside(row: list[str], numeric: Sequence[int], labels: Sequence[int]) -> bool:
    """A comment, a mean, or a remark on a row of its own. `#3` before readings is a label."""
    if _SUMMARY.fullmatch(_word(next(filter(None, row)))):
        return True
    if is_comment(row):
        return 0 in numeric or not re.fullmatch(r"#\w+", row[0]) or NUMBER not in shape(row)
    return not any(_cells_at(row, [*numeric, *labels])) and not {NUMBER, STAMP} & set(shape(row))


def _footer_start(grid: Grid, layout: Layout, numeric: Sequence[int], labels: Sequence[int]) -> int:
    """A footer is a sentence, a summary such as a mean, or text that an empty line sets apart."""
    first_rows = grid.rows[layout.start : layout.start + SAMPLE_ROWS]
    top = next((row for row in first_rows if NUMBER in shape(row) and not is_comment(row)), [])
    start = len(grid.rows)
    for at in range(len(grid.rows) - 1, layout.start, -1):
        row = grid.rows[at]
        position, first = next(cell for cell in enumerate(row) if cell[1])
        # Its label may also stand behind a mean, or after an empty first cell.
        behind = (at for at, cell in enumerate(row) if at not in labels and _SUMMARY.fullmatch(_word(cell)))
        if position in numeric and any(
            place > position and not any(top[place : place + 1]) for place in behind
        ):
            start = at
            continue
        above = list(filter(None, grid.rows[at - 1]))
        if kind(first) == NUMBER and len(above) == 1 == len(top) and _SUMMARY.fullmatch(_word(above[0])):
            start = at
            continue
        if kind(first) != TEXT and not is_ruler(row):
            break
        is_label, word = position in labels, _word(first)
        has_readings = NUMBER in shape(_cells_at(row, numeric))
        is_apart = grid.lines[at] > grid.lines[at - 1] + 1 and not _is_double_spaced(grid, layout)
        is_prose = _PROSE.search(" ".join(row) if grid.source else first) is not None
        # Among other words, S or N is as likely a name as a statistic.
        is_odd = not is_label and TEXT not in shape(top[position : position + 1])
        if _SUMMARY.fullmatch(word) or (_EXTREME.fullmatch(word) and not is_label and (is_odd or word[1:])):
            start = at
        elif has_readings and position not in numeric:
            # A last point may well be labelled Max: it is a summary only below another one.
            if not (_EXTREME.fullmatch(word) or is_comment(row) or (is_odd and start - at < _LONGEST_FOOTER)):
                break
        elif is_apart or (is_prose and (grid.source or not has_readings or ":" in first)):
            start = at
    return start


def _is_double_spaced(grid: Grid, layout: Layout) -> bool:
    lines = grid.lines[layout.start : layout.start + 3]
    return len(lines) == 3 and all(after > before + 1 for before, after in pairwise(lines))


def _left_out(grid: Grid, rows: Sequence[int]) -> Message:
    line, text = grid.lines[rows[0]], shorten(" ".join(filter(None, grid.rows[rows[0]])))
    if len(rows) == 1:
        return say("Line {line} is not a row of readings and was left out: “{text}”.", line=line, text=text)
    return say(
        "{count} lines are not rows of readings and were left out. The first is line {line}: “{text}”.",
        count=len(rows),
        line=line,
        text=text,
    )
