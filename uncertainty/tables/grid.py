"""A file as rows of text, and what kind of thing a cell or a row holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from uncertainty.tables.decimal_marks import is_number, rough_value
from uncertainty.tables.faults import OVERLOAD_WORD
from uncertainty.tables.headers import is_unit, name_key, split_header

NUMBER, STAMP, TEXT, EMPTY = "n", "s", "t", " "
DASHES = frozenset("-–—")
"""A dash alone stands for an empty cell."""

LONE_SIGNS = frozenset("+-−–")
FAILED_READING = re.compile(r"(?i)[+-]?(?:nan|inf(?:inity)?|∞)|n/a|null|#[A-Z/0]+[!?]|#N/A|#+#|=[^=].*")
_PLUS_MINUS = re.compile(r"(?:±|\+/?[-−])\s*(?=[\d.,])")
_RULER = re.compile(r"[-=_+:*─ ]{3,}")
_INDEX_WORDS = re.compile(r"#|n|i|no\.?|nr\.?|id|index|sample|row|record|scan|sira(?:no)?")
_TIME_WORDS = re.compile(
    r"t|ts|tms|mjd|epoch|utc|sec(?:ond)?s?|elapsed.*|date.*|xvalue|datum(?:uhr)?(?:zeit)?|tarih(?:saat)?|saat"
    r"|(?:(?:unix|rel(?:ative)?)?time(?:stamp|ofday)?|(?:uhr)?zeit(?:stempel)?|zaman|süre)(?:m?s|sec|min|h|utc)?"
)
_AMOUNT = re.compile(
    r"([+\-−]?)[ \u00a0]*([\d.,][\d.,' \u00a0\u202f]{0,60}?(?:[eE][+-]?\d+)?)\s*([^\s\d.,:+\-/'].{0,19})"
)
_STAMP = re.compile(
    r"\d:\d\d|\d+([-/.])\d\d?\1\d\d?|\d[- ][A-Za-z]{3}[- ]\d\d|^[A-Za-z]{3,9} \d\d?,? \d{4}|\d{8}[T_ -]\d{6}"
)
starts_like_number = re.compile(r"[+\-−.,]?\d").match


@dataclass
class Grid:
    """A text file or a sheet as rows of cells, before its header is found."""

    rows: list[list[str]]
    """Without the empty rows. Cells have no padding."""
    lines: list[int]
    """Where each row stands in the file, from 1."""
    separator: str | None = None
    """None in a workbook, and "" in a text of one column."""
    source: Sequence[str] = ()
    """The file's lines, kept where spaces separate the cells and so their positions matter."""
    encoding: str = ""
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    comma_in_doubt: bool = False
    """Each line is one number with a decimal comma, or else two whole numbers."""
    hidden: set[int] = field(default_factory=set)
    """The lines that a sheet hides or filters out."""
    hidden_columns: set[int] = field(default_factory=set)
    merged: dict[tuple[int, int], str] = field(default_factory=dict)
    """By line and position, the text of the merged cell that covers a place."""
    summaries: set[tuple[int, int]] = field(default_factory=set)
    """The lines and positions of formulas that sum up their own column."""


def kind(cell: str) -> str:
    """Return what a cell holds: EMPTY, NUMBER, STAMP or TEXT.

    NUMBER is also what stands in a reading's place, such as NaN. STAMP is a date, a time or the like.
    """
    if not cell:
        return EMPTY
    if is_number(cell.strip("% \u00a0\u202f")) or FAILED_READING.fullmatch(cell):
        return NUMBER
    if OVERLOAD_WORD.fullmatch(cell) or split_amount(cell)[1]:
        return NUMBER
    if (size := without_plus_minus(cell)) != cell:
        return kind(size)
    return STAMP if starts_like_number(cell) else TEXT


def without_plus_minus(cell: str) -> str:
    """Return `±0.002` as 0.002, and any other cell as it is."""
    found = _PLUS_MINUS.match(cell)
    return cell[found.end() :] if found else cell


def split_amount(cell: str) -> tuple[str, str]:
    """`100.0012 g` as its number and its unit. Any other cell is itself, with no unit."""
    parts = None if is_number(cell) else _AMOUNT.fullmatch(cell)
    if parts and parts[3] != "%" and is_number(parts[1] + parts[2]) and is_unit(parts[3]):
        return parts[1] + parts[2], parts[3]
    return cell, ""


def is_stamp(cell: str) -> bool:
    """Tell whether a cell looks like a date or a time of day."""
    return _STAMP.search(cell[:60]) is not None and not is_number(cell)


def shape(row: Sequence[str]) -> str:
    """Return the `kind` of each cell as one string: "tnn" is a label and two numbers."""
    return "".join(map(kind, row)).rstrip()


def is_comment(row: Sequence[str]) -> bool:
    """Tell whether a row begins with a comment mark: #, // or %."""
    return row[0].startswith(("#", "//", "%")) and kind(row[0]) == TEXT and row[0] != "%"


def is_ruler(row: Sequence[str]) -> bool:
    """Tell whether a row is only a drawn line, such as -----."""
    return all(_RULER.fullmatch(cell) for cell in row if cell)


def names_time(header: str) -> bool:
    """Whether a header says that its column counts time or rows, in English, German or Turkish."""
    return names_index(header) or _TIME_WORDS.fullmatch(name_key(split_header(header)[0])) is not None


def names_index(header: str) -> bool:
    """Tell whether a header says that its column numbers the rows."""
    return _INDEX_WORDS.fullmatch(name_key(split_header(header)[0])) is not None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether cells rise in even steps, as a time or an index does. A few gaps are allowed."""
    steps = [after - before for before, after in pairwise(map(rough_value, cells))]
    if len(steps) < 2 or not all(step > 0 for step in steps):
        return False
    usual = median(steps)
    return sum(abs(step - usual) <= usual / 10 for step in steps) >= 0.8 * len(steps)
