"""A sheet of any kind of workbook: what its cells' formats and formulas say, and its grid."""

import datetime
import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from uncertainty.tables.decimal_marks import Exact, Formatted
from uncertainty.tables.faults import check_size
from uncertainty.tables.grid import Grid
from uncertainty.tables.headers import bare_unit, is_unit

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|([^\x00-\x7f]|(?<=[0 "])[Nk-lv-xz/A-CF-LO-RT-X])')
_AGGREGATE = re.compile(
    r"(?i)\b(?:AVERAGE|SUM|MEDIAN|MIN|MAX|STDEV|VAR|COUNT|SUBTOTAL|AVEDEV|\w*MEAN)[\w.]*\("
)
_REFERENCE = re.compile(r"(?<![\w!$:])\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?(?![\w(!])")

_DAY_ZERO = datetime.datetime(1899, 12, 31)

CellAddress = tuple[int, int]
"""A line from 1, and a position in it from 0."""


@dataclass
class Sheet:
    """A sheet's cells as text by line, with its hidden lines, merged ranges and summing formulas."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[CellAddress, CellAddress]] = field(default_factory=list)
    """The first and the last cell of each range."""
    summaries: set[CellAddress] = field(default_factory=set)

    def note_formula(self, place: CellAddress, formula: str, *, has_result: bool) -> None:
        """Mark a formula that sums up its column. One without a result shows as "=…", to be refused."""
        line, position = place
        if _sums_up_its_column(formula, position):
            self.summaries.add(place)
        if not has_result:
            row = self.rows.setdefault(line, [])
            row += [""] * (position + 1 - len(row))
            row[position] = "=" + (formula.lstrip("=") or "…")

    def grid(self, name: str, names: list[str]) -> Grid:
        """Return the sheet's filled rows as a grid. `names` are those of all the workbook's sheets."""
        filled = {line: row for line, row in sorted(self.rows.items()) if any(row)}
        for row in filled.values():
            while not row[-1]:
                row.pop()
        width = max(map(len, filled.values()), default=0)
        check_size(len(filled), width)
        grid = Grid(list(filled.values()), list(filled), sheet=name, sheets=names)
        grid.hidden, grid.summaries = self.hidden, self.summaries
        grid.hidden_columns = self.hidden_columns
        cells, last = 0, max(filled, default=0)
        for (top, left), (bottom, right) in self.merged:
            if text := next(iter(filled.get(top, [])[left:]), ""):
                lines, positions = range(top, min(bottom, last) + 1), range(left, min(right + 1, width))
                cells += len(lines) * len(positions)
                check_size(cells // max(width, 1), width)
                grid.merged |= {(line, position): text for line in lines for position in positions}
        return grid


def cell_text(value: object, number_format: str) -> str:
    """Return a cell's value as text. A number keeps the %, unit or leading zeros of its format."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        is_percent, unit, digits = _read_format(number_format)
        if is_percent:
            return Exact(f"{Decimal(repr(value)).scaleb(2):f}%")
        text = repr(value).removesuffix(".0")
        if unit or (digits and text.isdecimal()):
            return Formatted.of(text, unit=unit, shown=_padded(text, digits))
        return Exact(text)
    if isinstance(value, datetime.datetime) and value.year == 1900 and _shows_no_date(number_format):
        value -= _DAY_ZERO
    if isinstance(value, datetime.timedelta):
        return _elapsed(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value).strip()


def _shows_no_date(number_format: str) -> bool:
    letters = set(_LITERAL.sub("", number_format).lower())
    return bool(letters & {"h", "s"} or "[h" in number_format.lower()) and not letters & {"d", "y"}


def _elapsed(time: datetime.timedelta) -> str:
    """Return a duration as a sheet shows it, such as 25:00:10."""
    minutes, seconds = divmod(round(abs(time.total_seconds()), 3), 60)
    digits = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return f"-{digits}" if time.days < 0 else digits


@lru_cache(maxsize=256)
def _read_format(number_format: str) -> tuple[bool, str, str]:
    """Whether it shows a percentage, the unit that it writes, and its pattern if that is like 00-0000."""
    first = number_format.partition(";")[0]
    bare = _LITERAL.sub("", first)
    words = "".join(part for found in _LITERAL.findall(first) for part in found).strip()
    # A comma after the digits shows thousands, so the unit is not that of the stored number.
    is_unit_shown = bare_unit(words) and is_unit(words) and not re.search(r"[0#],+\s*$", bare)
    is_code = re.fullmatch(r"[0 \-/]*00[0 \-/]*", bare) and not is_unit_shown
    pattern = re.sub(r'["\\]', "", first) if is_code and "0" not in words and "[" not in first else ""
    return "%" in bare, bare_unit(words) if is_unit_shown else "", pattern


def _padded(text: str, pattern: str) -> str:
    if not pattern or not text.isdecimal():
        return text
    digits = text.zfill(pattern.count("0"))
    extra = len(digits) - pattern.count("0") + 1
    parts = iter([digits[:extra], *digits[extra:]])
    return re.sub("0", lambda _: next(parts), pattern)


def _sums_up_its_column(formula: str, position: int) -> bool:
    """The mean of a row, or of another sheet's cells, is a reading. One of the cells above it is not."""
    references = _REFERENCE.findall(formula)
    letters = {name for first, _, last, _ in references for name in (first, last) if name}
    if {column_position(name) for name in letters} != {position}:
        return False
    lines = {line for _, first, _, last in references for line in (first, last) if line}
    is_aggregate = _AGGREGATE.search(formula) or re.search(r"\)/\d+$", formula)
    return len(lines) > (1 if is_aggregate else 2)


def column_position(letters: str) -> int:
    """Return the position of a spreadsheet's column: A is 0, and AA is 26."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
