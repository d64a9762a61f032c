"""Cells between spaces, where an empty cell leaves no trace but its position."""

import re
from collections.abc import Sequence

from uncertainty.tables.grid import NUMBER, TEXT, kind

NARROW, WIDE = " ", "  "

_BRACKETS = r"\[[^\[\]]*+\]|\((?:[^()]|\([^()]*+\))*+\)"
_PART = rf"(?:{_BRACKETS}|[^ \t])"
# A name keeps the comment mark before it and the unit after it: `# F [N]`, `F (N)`, `F / N`.
_NAME = rf"(?:^[#%] ++)?[^\W\d]{_PART}*+(?:(?<!\]) (?:{_BRACKETS}|/ {_PART}++))?"
_CELLS = {
    NARROW: re.compile(rf'"[^"]*+"|{_NAME}|{_PART}++'),
    WIDE: re.compile(r'"[^"]*+"|[^ \t]++(?: [^ \t]++)*+'),
}
_NEEDS_CARE = re.compile(r"[^0-9eE.,:+\- \t]")
_DATE_AND_TIME = re.compile(r"(?<=\d) (?=\d\d?:\d\d)")


def split_spaced(line: str, gap: str) -> list[str]:
    """Split a line at single (NARROW) or double (WIDE) spaces. A name keeps its unit."""
    if gap == NARROW and not _NEEDS_CARE.search(line):
        return line.split()
    return [_unquoted(cell) for cell in _CELLS[gap].findall(line)]


class SpacedColumns:
    """Places the cells of a line that has more or fewer of them than the header."""

    def __init__(self, header: str, gap: str, full_lines: Sequence[str]) -> None:
        self._gap = gap
        self._spans = [cell.span() for cell in _CELLS[gap].finditer(header)]
        gaps = {header[left[1] : right[0]] for left, right in zip(self._spans, self._spans[1:], strict=False)}
        self._even_gap = gaps.pop() if len(gaps) == 1 and self._spans[0][0] == 0 else None
        # Single spaces throughout the header put no cell under its name, except by chance.
        self._is_aligned = (self._even_gap != NARROW or bool(full_lines)) and all(
            self._by_position(line) == split_spaced(line, gap) for line in full_lines
        )

    def place(self, line: str) -> list[str] | None:
        """Return one cell for each column, or None where it cannot be told which belongs to which."""
        width = len(self._spans)
        if self._is_aligned and (cells := self._by_position(line)):
            return cells
        if self._even_gap and len(cells := line.split(self._even_gap)) == width and "" in cells:
            return [_unquoted(cell) for cell in cells]
        cells = split_spaced(line, NARROW)
        if len(cells) > width:
            cells = split_spaced(_DATE_AND_TIME.sub("T", line), NARROW)
        if len(cells) > width and kind(cells[width - 1]) == TEXT and kind(cells[width - 2]) == NUMBER:
            cells[width - 1 :] = [" ".join(cells[width - 1 :])]
        return cells if len(cells) == width else None

    def _by_position(self, line: str) -> list[str] | None:
        cells = [""] * len(self._spans)
        for cell in _CELLS[self._gap].finditer(line):
            under = [
                i for i, (start, end) in enumerate(self._spans) if start < cell.end() and cell.start() < end
            ]
            if len(under) != 1 or cells[under[0]]:
                return None
            cells[under[0]] = _unquoted(cell[0])
        return cells


def _unquoted(cell: str) -> str:
    return (cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell).strip()
