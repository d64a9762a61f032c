"""A file as rows of text, and what kind of thing a cell or a row holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median

from uncertainty.tables.decimal_marks import is_number, rough_value
from uncertainty.tables.headers import fold, split_header

NUMBER, STAMP, TEXT, EMPTY = "n", "s", "t", " "
DASHES = frozenset("-–—")
"""A dash alone stands for an empty cell."""

FAILED_READING = re.compile(r"(?i)[+-]?(?:nan|inf(?:inity)?|∞)|n/a|null|#[A-Z/0]+[!?]|#N/A|#+#|=[^=].*")
_STARTS_WITH_DIGIT = re.compile(r"[+\-−.,]?\d")
_RULER = re.compile(r"[-=_+:*─ ]{3,}")
_TIME_WORDS = re.compile(
    r"#|t|n|i|no\.?|nr\.?|id|index|sample|row|mjd|epoch|utc|sec(?:ond)?s?|elapsed.*|date.*|time(?:stamp|s)?"
    r"|datum|(?:uhr)?zeit(?:stempel)?|tarih|saat|zaman|süre|sira(?:no)?"
)


@dataclass
class Grid:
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


def kind(cell: str) -> str:
    """NUMBER is also what stands in a reading's place, such as NaN. STAMP is a date, a time or the like."""
    if not cell:
        return EMPTY
    if is_number(cell.strip("% \u00a0\u202f")) or FAILED_READING.fullmatch(cell):
        return NUMBER
    return STAMP if _STARTS_WITH_DIGIT.match(cell) else TEXT


def shape(row: Sequence[str]) -> str:
    return "".join(map(kind, row)).rstrip()


def is_comment(row: Sequence[str]) -> bool:
    return row[0].startswith(("#", "//", "%")) and kind(row[0]) == TEXT and row[0] != "%"


def is_ruler(row: Sequence[str]) -> bool:
    return all(_RULER.fullmatch(cell) for cell in row if cell)


def names_time(header: str) -> bool:
    """Whether a header says that its column counts time or rows, in English, German or Turkish."""
    return _TIME_WORDS.fullmatch(fold(split_header(header)[0])) is not None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether cells rise in even steps, as a time or an index does. A few gaps are allowed."""
    steps = [after - before for before, after in pairwise(map(rough_value, cells))]
    if len(steps) < 2 or not all(step > 0 for step in steps):
        return False
    usual = median(steps)
    return sum(abs(step - usual) <= usual / 10 for step in steps) >= 0.8 * len(steps)
