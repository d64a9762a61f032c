"""A table described once, from which its markup and its spreadsheet are both made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.wording import Words, is_bilingual, plain, symbol, words

Item = TypeVar("Item")
_EMPTY = "–"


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

    def cell(self, item: Item) -> SafeString:
        if self.shown:
            return conditional_escape(self.shown(item))
        value = self.value(item)
        if value is None:
            return mark_safe(_EMPTY)
        return conditional_escape(self.style(value)) if isinstance(value, int | float) else words(value)

    @property
    def heading(self) -> str:
        return " ".join(filter(None, [plain(self.name), self.symbol, self.unit and f"[{self.unit}]"]))


def text_column(
    name: Words, value: "Callable[[Item], Words | None]", shown: Callable[[Item], str] | None = None
) -> Column[Item]:
    return Column(name, value, shown=shown, numeric=False)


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
    def has_key(self) -> bool:
        return self.terse or (is_bilingual() and len(self.columns) > 7)

    @property
    def key(self) -> list[tuple[SafeString, SafeString]]:
        """Symbols with their meaning."""
        meanings: dict[SafeString, list[str]] = {}
        for column in self.columns:
            if self.has_key and column.symbol and column.name:
                meanings.setdefault(words(column.name), []).append(column.symbol)
        return [(symbol(", ".join(symbols)), name) for name, symbols in meanings.items()]

    def body(self, limit: int | None) -> SafeString:
        """Written here, since a template takes several times as long over thousands of cells."""
        first, *others = self.columns
        rows = []
        for item in self.items[:limit]:
            cells = "".join(f'<td class="{_kind(column)}">{column.cell(item)}</td>' for column in others)
            rows.append(f'<tr><th scope="row" class="{_kind(first)}">{first.cell(item)}</th>{cells}</tr>')
        return mark_safe("\n".join(rows))

    def head(self) -> SafeString:
        return mark_safe("".join(self._header(column) for column in self.columns))

    def _header(self, column: Column[Item]) -> SafeString:
        named = not (self.has_key and column.symbol)
        return format_html(
            '<th scope="col" class="{}">{} {} {}</th>',
            _kind(column),
            format_html('<span class="name">{}</span>', words(column.name)) if named else "",
            symbol(column.symbol),
            format_html('<span class="unit">({})</span>', column.unit) if column.unit else "",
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


def facts_table(title: Words, facts: Sequence[Fact]) -> Table[Fact]:
    columns: list[Column[Fact]] = [
        text_column(_("Quantity"), lambda fact: fact.name),
        Column(_("Value"), lambda fact: fact.value),
        text_column(_("Unit"), lambda fact: fact.unit),
    ]
    return Table(title, columns, facts)


def _kind(column: Column[Item]) -> str:
    return "num" if column.numeric else "text"
