"""A table described once, from which its markup and its spreadsheet are both made."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import unescape
from typing import Generic, TypeVar

from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext_lazy as _

from labsite.presentation import figures
from labsite.presentation.wording import Words, plain, symbol, words
from uncertainty.messages import printed_unit

Item = TypeVar("Item")
_EMPTY = "–"
_TAG = re.compile("<[^>]*>?")
_STATEMENT = 'class="statement"'
_NUMBER = re.compile(r"\D*[\d\xa0]+(?:[.,]([\d\xa0]+))?")
_GAP = "\N{NO-BREAK SPACE}"
_MOST_PADDING = 6
_MOST_GAPS = 2
_LONG_WORD = 18
_TEXT_WIDTH = 487  # points
_LETTER_WIDTH = 0.47  # of the type size, on average
_LETTERS_BETWEEN = 1.6


@dataclass(frozen=True)
class Column(Generic[Item]):
    name: Words
    value: "Callable[[Item], float | Words | None]"
    """Unrounded, as a spreadsheet takes it."""
    symbol: str = ""
    unit: str = ""
    style: Callable[[float], str] = figures.significant
    shown: Callable[[Item], str] | None = None
    """What the cell shows, where that takes more than its value."""
    numeric: bool = True
    is_aligned: bool = False
    """Whether its numbers are set with their decimal marks beneath one another."""

    def cell(self, item: Item) -> SafeString:
        if self.shown:
            return conditional_escape(self.shown(item))
        value = self.value(item)
        if value is None:
            return mark_safe(_EMPTY)
        return conditional_escape(self.style(value)) if isinstance(value, int | float) else words(value)

    @property
    def heading(self) -> str:
        return " ".join(
            filter(None, [plain(self.name), self.symbol, self.unit and f"[{printed_unit(self.unit)}]"])
        )


def text_column(
    name: Words, value: "Callable[[Item], Words | None]", shown: Callable[[Item], str] | None = None
) -> Column[Item]:
    """Return a column of words, which is aligned to the left."""
    return Column(name, value, shown=shown, numeric=False)


def point_column(label: Callable[[Item], str]) -> Column[Item]:
    """Return the column of the points' labels."""
    return text_column(_("Point"), label, lambda item: figures.point_label(label(item)))


@dataclass(frozen=True)
class Table(Generic[Item]):
    """The first column names each row."""

    title: Words
    columns: Sequence[Column[Item]]
    items: Sequence[Item]
    subject: str = ""
    """The symbol of the quantity that the table is about."""
    terse: bool = False
    """Whether symbols stand alone in the header, with a key beneath the table."""

    @property
    def is_wide(self) -> bool:
        return len(self.columns) > 8

    @property
    def key(self) -> list[tuple[SafeString, SafeString]]:
        """Symbols with their meaning. A wide table falls back on them where the window is narrow."""
        meanings: dict[SafeString, list[str]] = {}
        for column in self.columns:
            if (self.terse or self.is_wide) and column.symbol and column.name:
                meanings.setdefault(words(column.name), []).append(column.symbol)
        return [(symbol(", ".join(symbols)), name) for name, symbols in meanings.items()]

    def cells(self, limit: int | None) -> list[list[SafeString]]:
        columns = []
        for column in self.columns:
            cells = [column.cell(item) for item in self.items[:limit]]
            columns.append(_aligned(cells) if column.is_aligned else cells)
        return [list(row) for row in zip(*columns, strict=True)]

    def body(self, cells: list[list[SafeString]]) -> SafeString:
        """Written here, since a template takes several times as long over thousands of cells."""
        rows = []
        for row in cells:
            first, *others = (
                f'class="{_kind(column, cell)}">{cell}'
                for column, cell in zip(self.columns, row, strict=True)
            )
            rows.append(f'<tr><th scope="row" {first}</th><td {"</td><td ".join(others)}</td></tr>')
        return mark_safe("\n".join(rows))

    def size_across_the_page(self, cells: list[list[SafeString]]) -> float:
        """The type size, in points, at which the table would reach across A4. Paper cannot scroll."""
        columns = zip(self.columns, *cells, strict=True)
        letters = sum(
            max(_unbroken(self._header(column), False), *(_unbroken(cell, column.numeric) for cell in below))
            + _LETTERS_BETWEEN
            for column, *below in columns
        )
        return _TEXT_WIDTH / (_LETTER_WIDTH * letters)

    def head(self) -> SafeString:
        return mark_safe("".join(self._header(column) for column in self.columns))

    def _header(self, column: Column[Item]) -> SafeString:
        named = not (self.terse and column.symbol)
        return format_html(
            '<th scope="col" class="{}">{} {} {}</th>',
            _kind(column),
            format_html('<span class="name">{}</span>', words(column.name)) if named and column.name else "",
            symbol(column.symbol),
            format_html('<span class="unit">({})</span>', printed_unit(column.unit))
            if column.unit not in ("", "1")
            else "",
        )


@dataclass(frozen=True)
class Fact:
    """One named figure, outside any table."""

    name: Words
    symbol: str
    value: float | None
    unit: str = ""
    style: Callable[[float], str] = figures.significant

    @property
    def shown(self) -> str:
        return _EMPTY if self.value is None else figures.with_unit(self.style(self.value), self.unit)


def _aligned(cells: list[SafeString]) -> list[SafeString]:
    """A number with fewer decimals than others is padded by the style sheet, so that its text stays as it is."""
    decimals = [found[1] or "" if (found := _NUMBER.fullmatch(cell)) else None for cell in cells]
    longest = max(filter(None, decimals), key=len, default="")
    aligned = []
    for cell, own in zip(cells, decimals, strict=True):
        if own is None or len(own) == len(longest):
            aligned.append(cell)
            continue
        gaps = longest.count(_GAP) - own.count(_GAP)
        classes = [f"short-{min(len(longest) - len(own) - gaps, _MOST_PADDING)}"]
        if not own:
            classes.append("whole")
        if gaps:
            classes.append(f"gaps-{min(gaps, _MOST_GAPS)}")
        aligned.append(format_html('<span class="{}">{}</span>', " ".join(classes), cell))
    return aligned


def _kind(column: Column[Item], cell: str = "") -> str:
    if column.numeric:
        return "num"
    if len(cell) <= _LONG_WORD or _STATEMENT in cell:
        return "text"
    text = _TAG.sub("", cell.partition(' class="second"')[0])
    if max(map(len, text.split()), default=0) > _LONG_WORD:
        return "text prose unbroken"
    return "text prose" if len(text) > _LONG_WORD else "text"


def _unbroken(markup: str, is_number: bool) -> int:
    """How many letters of a cell must stay on one line."""
    text = unescape(_TAG.sub("", markup))
    if is_number or _STATEMENT in markup:
        return len(text)
    return min(_LONG_WORD, max(map(len, re.split("[ \n]", text))))
