"""Numbers as files write them, and which of point and comma is a table's decimal mark."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse
from typing import NamedTuple

from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_NUMBER_LENGTH
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.faults import OVERLOAD_WORD, overload, refusal
from uncertainty.tables.types import DecimalMark
from uncertainty.text.numbers import MINUS_SIGNS

_GROUPERS = " \u00a0\u2009\u202f'\u2019"
_SIGN = "[+\\-" + "".join(map(chr, MINUS_SIGNS)) + "]?"
# Balances print the sign at the left edge of the field.
_FIRST_SIGN = rf"(?:{_SIGN[:-1]}[ \u00a0]*+)?"


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other}{_GROUPERS}])\d{{3}}(?:(?P=group)\d{{3}})*"
    fraction = rf"(?:\d*+|(?:\d{{3}}[{_GROUPERS}])+\d{{1,4}})"
    exponent = rf"(?:[eEdD]{_SIGN}\d{{1,3}})?"
    plain = rf"(?:\d++(?:[{mark}]{fraction})?|[{mark}]\d++){exponent}"
    number = rf"{_FIRST_SIGN}(?:{plain}|{grouped}(?:[{mark}]{fraction})?)"
    return re.compile(rf"(?!.{{{MAX_NUMBER_LENGTH + 1}}})(?:{number})?", re.ASCII | re.DOTALL)


# An empty cell matches too.
_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    mark: {**MINUS_SIGNS, **str.maketrans(mark + "dD", ".ee", other + _GROUPERS)}
    for mark, other in (".,", ",.")
}
# Most columns are all like -1.5e3, and one search through such a column is far quicker than one a cell.
_ALL_SIMPLE = {
    mark: re.compile(
        rf"(?:(?:[+-]?[0-9]{{1,40}}+(?:[{mark}][0-9]{{1,40}}+)?(?:[eE][+-]?[0-9]{{1,2}}+)?)?\0)*+"
    )
    for mark in ".,"
}
_EITHER_WAY = re.compile(rf"{_FIRST_SIGN}[1-9]\d{{0,2}}[.,]\d{{3}}")
_BELOW_A_THOUSAND = re.compile(rf"{_FIRST_SIGN}[1-9]\d{{0,2}}")


class Exact(str):
    """A workbook's numeric cell: its point is a decimal mark whatever the text cells use."""

    __slots__ = ()


class Formatted(Exact):
    """A workbook's numeric cell whose format adds a unit, or zeros in front."""

    unit: str
    shown: str

    @classmethod
    def of(cls, text: str, *, unit: str, shown: str) -> "Formatted":
        """Return the cell with the number `text`, which its format shows as `shown` and in `unit`."""
        cell = cls(text)
        cell.unit, cell.shown = unit, shown
        return cell


class Cell(NamedTuple):
    """One cell's text, with its column's name, its row in the table and its line in the file."""

    text: str
    column: str
    row: int
    line: int


@dataclass(frozen=True)
class Cells:
    """One column's cells, and the line of the file on which each stands."""

    name: str
    texts: list[str]
    lines: Sequence[int]

    def first(self, test: Callable[[str], object], *, passing: bool = True) -> Cell | None:
        """Return the first text cell that passes the test or, without `passing`, fails it."""
        typed = (text for text in self.texts if not isinstance(text, Exact))
        text = next(filter(test, typed) if passing else filterfalse(test, typed), None)
        return None if text is None else self.at(self.texts.index(text))

    def is_simple(self, mark: str) -> bool:
        """Tell whether every cell is empty or a plain number, like -1.5e3, with this decimal mark."""
        return _ALL_SIMPLE[mark].fullmatch("\0".join(self.texts) + "\0") is not None

    def at(self, index: int) -> Cell:
        """Return the cell at this index, from 0."""
        return Cell(self.texts[index], self.name, index + 1, self.lines[index])


class Decision(NamedTuple):
    """A table's decimal mark, with notices about what was assumed."""

    mark: DecimalMark | None
    """None where no cell depends on it."""
    notices: tuple[Message, ...] = ()


def is_number(text: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return bool(text and (_NUMBER["."].fullmatch(text) or _NUMBER[","].fullmatch(text)))


def rough_value(text: str) -> float:
    """A cell's value before the table's mark is known, to tell what kind of column it is in."""
    mark = "," if _NUMBER[","].fullmatch(text) and ("," in text or text.count(".") > 1) else "."
    return float(text.translate(_PLAIN[mark])) if is_number(text) else math.nan


def without_percent(cells: Cells) -> tuple[Cells, bool]:
    """Take the % off a column that has it in every cell, as 50 % or the Turkish %50, and say if it did."""
    filled = filter(None, cells.texts)
    if not any(cells.texts) or not all("%" in (text[0], text[-1]) and len(text) > 1 for text in filled):
        return cells, False
    return replace(cells, texts=[type(text)(text.strip("% \u00a0\u202f")) for text in cells.texts]), True


def decide_mark(
    numbers: Sequence[Cells], others: Sequence[Cells], separator: str | None, stated: DecimalMark | None
) -> Decision:
    """Return the table's decimal mark, judged by the cells that can be read in one way only.

    `others` are labels and left-out columns. A cell that is no number, mixed marks and a mark that cannot be
    told are refused.
    """
    not_point, not_comma = _first_unreadable(numbers, "."), _first_unreadable(numbers, ",")
    for cell in (not_point, not_comma):
        if cell and not is_number(cell.text):
            raise _not_a_number(cell)
    if stated:
        against = not_point if stated == "." else not_comma
        if against:
            raise _against_stated(against, stated)
        return Decision(stated)
    if not_point and not_comma:
        raise _mixed_marks(not_comma, not_point)
    if not_point or not_comma:
        mark: DecimalMark = "," if not_point else "."
        return Decision(mark, tuple(_grouping_notices(numbers, mark)))
    doubtful = _first(numbers, _EITHER_WAY.fullmatch)
    return _from_context(doubtful, numbers, others, separator) if doubtful else Decision(None)


def plain_numbers(cells: Cells, mark: DecimalMark | None) -> list[str]:
    """The same digits with a decimal point, a plain minus and no grouping."""
    if cells.is_simple(mark or "."):
        return [text.replace(",", ".") for text in cells.texts]
    changes = _PLAIN[mark or "."]
    if "%" in "".join(cells.texts):
        raise _not_a_number(next(cells.at(at) for at, text in enumerate(cells.texts) if "%" in text))
    plain = [str(text) if isinstance(text, Exact) else text.translate(changes) for text in cells.texts]
    if not all(map(math.isfinite, map(float, filter(None, plain)))):
        raise _not_a_number(next(cells.at(i) for i, text in enumerate(plain) if math.isinf(float(text or 0))))
    return plain


def ambiguous(cell: Cell) -> DocumentError:
    """Return the refusal of a cell such as 1,000, whose decimal mark nothing shows."""
    message = say(
        "Line {line}, column {column}: “{text}” can be read in two ways, and nothing in the table shows "
        "its decimal mark. State it: --decimal-mark point or --decimal-mark comma on the command line, "
        "decimal_mark in the API.",
        line=cell.line,
        column=shorten(cell.column),
        text=shorten(cell.text),
    )
    return refusal(message, code="ambiguous_decimal_mark", row=cell.row, column=cell.column)


def _first(columns: Sequence[Cells], test: Callable[[str], object], *, passing: bool = True) -> Cell | None:
    found = (cell for cells in columns if (cell := cells.first(test, passing=passing)))
    return min(found, key=lambda cell: cell.row, default=None)


def _first_unreadable(columns: Sequence[Cells], mark: DecimalMark) -> Cell | None:
    """The topmost cell that is no number if this is the decimal mark."""
    suspects = [cells for cells in columns if not cells.is_simple(mark)]
    return _first(suspects, _NUMBER[mark].fullmatch, passing=False)


def _grouping_notices(numbers: Sequence[Cells], mark: DecimalMark) -> Iterator[Message]:
    """1,000 beside 0.5 is a thousand. Unless some cell such as 1,234.5 shows grouping in use, say so."""
    other = "," if mark == "." else "."
    columns = [cells for cells in numbers if other in "".join(cells.texts)]
    cell = _first(columns, lambda text: other in text)
    if cell and not _first(columns, lambda text: other in text and not _EITHER_WAY.fullmatch(text)):
        yield say(
            "Line {line}, column {column}: “{text}” was read as {value}, "
            "because other cells have “{mark}” as their decimal mark.",
            line=cell.line,
            column=cell.column,
            text=cell.text,
            value=cell.text.translate(_PLAIN[mark]),
            mark=mark,
        )


def _from_context(
    doubtful: Cell, numbers: Sequence[Cells], others: Sequence[Cells], separator: str | None
) -> Decision:
    """Every cell with a mark is like 1,000. Context may show a decimal mark, but never grouping."""
    mark: DecimalMark = "," if "," in doubtful.text else "."
    other = "," if mark == "." else "."
    if _first(numbers, lambda text: other in text):
        raise ambiguous(doubtful)
    if separator == "," and mark == ".":
        return Decision(mark)

    def shows(shown: str) -> Callable[[str], bool]:
        return lambda text: shown in text and is_number(text) and not _EITHER_WAY.fullmatch(text)

    is_shown = _first(others, lambda text: shows(mark)(text) and _NUMBER[mark].fullmatch(text))
    if is_shown and not _first(others, shows(other)):
        return Decision(mark)
    if separator == "" and mark == "." and not _first(numbers, _BELOW_A_THOUSAND.fullmatch):
        return Decision(
            mark, (say("The point in “{text}” was taken for a decimal mark.", text=doubtful.text),)
        )
    raise ambiguous(doubtful)


def _not_a_number(cell: Cell) -> DocumentError:
    if OVERLOAD_WORD.fullmatch(cell.text):
        return overload(cell.text, cell.row, cell.column)
    if cell.text.startswith("="):
        mend = say(
            "It is a formula without a stored result. Open the file in a spreadsheet, recalculate it and save it."
        )
    elif re.match(r"\d{4}-\d\d-\d\d", cell.text):
        mend = say("A spreadsheet may have turned the reading into a date. Enter it again.")
    elif "%" in cell.text:
        mend = say("Give % in every cell of the column, or in the header alone.")
    else:
        mend = say("Correct it, or remove the row.")
    message = say(
        "Row {row} (line {line}), column {column}: “{text}” is not a number. {mend}",
        row=cell.row,
        line=cell.line,
        column=cell.column,
        text=shorten(cell.text),
        mend=mend,
    )
    return refusal(message, code="not_a_number", row=cell.row, column=cell.column)


def _against_stated(cell: Cell, mark: DecimalMark) -> DocumentError:
    message = say(
        "Line {line}, column {column}: “{text}” is not a number if the decimal mark is “{mark}”. "
        "Correct the cell, or choose the other mark.",
        line=cell.line,
        column=cell.column,
        text=shorten(cell.text),
        mark=mark,
    )
    return refusal(message, code="not_a_number", row=cell.row, column=cell.column)


def _mixed_marks(point: Cell, comma: Cell) -> DocumentError:
    first, second = sorted((point, comma), key=lambda cell: cell.row)
    message = say(
        "The table mixes decimal marks: “{first}” on line {first_line}, column {first_column}, and "
        "“{second}” on line {line}, column {column}. Use one mark throughout.",
        first=shorten(first.text),
        first_line=first.line,
        first_column=first.column,
        second=shorten(second.text),
        line=second.line,
        column=second.column,
    )
    return refusal(message, code="mixed_decimal_marks", row=second.row, column=second.column)
