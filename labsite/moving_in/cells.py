"""A list's cells as values. What a spreadsheet has spoilt, or what can be read in two ways, is never guessed."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.common.digests import digest_of
from labsite.common.errors import BAD_INPUT, Refusal, explain
from labsite.common.fields import validate_unit
from labsite.common.uploads import chosen_decimal_mark
from labsite.equipment.countries import country_code
from labsite.equipment.placeholders import is_placeholder
from labsite.moving_in import quantities
from labsite.moving_in.columns import Column, Holds, remark_in, word_key
from labsite.moving_in.quantities import Amount
from labsite.moving_in.rows import Choices, Row
from labsite.moving_in.sheets import Listing
from uncertainty.errors import DocumentError
from uncertainty.tables.decimal_marks import Cells, Exact, decide_mark, is_number, plain_numbers
from uncertainty.tables.types import DecimalMark
from uncertainty.text import dates

_NOTHING = re.compile(r"(?i)[-–—?./]*|n/a|n\.a\.|null|none|nan|yok|\\N")
_DITTO = ('"', "''", "〃", "”", "″")
_ERROR_VALUE = re.compile(r"#[^\W\d][\w/]*[!?]|#N/A|#NV|#YOK|#{3,}|Err:\d+|=…|=.*(?:\(|[A-Z]\$?\d).*")
_ROUNDED_DIGITS = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+|\d[.,]\d+[eE]\d\d")
_TURNED_INTO_A_DATE = re.compile(
    r"(?i)\d\d?[-.]{0}|{0}[-.]\d\d".format("(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)")
)
_EMAIL = re.compile(r"[^\s<>,;:/()\"]+@[^\s<>,;:/()\"]+")
_MONTH_FIRST_WITH_DOTS = re.compile(r"(?:0?\d|1[0-2])\.(?:1[3-9]|2\d|3[01])\.\d")
_DIGITS_KEPT = 15
_MOST_MONTHS = 1200
_FIRST_YEAR, _MOST_YEARS_AHEAD = 1950, 25
_NUMERIC = (Holds.AMOUNT, Holds.RANGE, Holds.INTERVAL)
_ORDERS: dict[str | None, dates.Order] = {"day": "day", "month": "month"}


class _Unanswered(Exception):
    """The cell waits for the answer to a question about the whole list."""


@dataclass
class Unknown:
    """A text that was not understood in a column. The user may say what to read in its place, in all rows."""

    key: str
    header: str
    column: Column
    text: str
    instead: str
    count: int = 0

    @property
    def is_a_word(self) -> bool:
        """Whether the column takes only certain words, so that the user is asked even for one row."""
        return self.column.holds in (Holds.CHOICE, Holds.COUNTRY)


class CellReader:
    """Fills in the values and faults of a listing's rows."""

    def __init__(self, listing: Listing, choices: Choices) -> None:
        self.listing, self.choices = listing, choices
        self.asked: set[str] = set()
        """The keys of the choices that some cell depends on."""
        self.unanswered: set[str] = set()
        self.unknown: dict[tuple[int, str], Unknown] = {}
        self._remarks = {
            at: remark_in(listing.headers[at], column) for at, column in listing.assigned.items()
        }
        self._mark_of = cache(self._mark_shown_by)
        self._unit = cache(self._checked_unit)
        self._date = cache(self._parsed_date)
        self._has_replacements = any(key.startswith("instead-") and text for key, text in choices.items())

        marks = {self._mark_of(digits) for digits in self._typed_numbers()} - {None, "?"}
        self._stated_mark = chosen_decimal_mark(choices.get("decimal_mark"))
        self._mark: Any = self._stated_mark or (marks.pop() if len(marks) == 1 else None)
        days = list(self._cells_that_hold(Holds.DATE))
        # Full stops mean that the day comes first, unless the list has such a date as 03.25.2026.
        self._dots_as_slashes = 2 if any(map(_MONTH_FIRST_WITH_DOTS.match, days)) else 0
        self._order = dates.order_of(day.replace(".", "/", self._dots_as_slashes) for day in days)

    def read_all(self) -> None:
        """Read every row that is a record."""
        above = [""] * len(self.listing.headers)
        for row in self.listing.rows:
            if row.no_record and not row.is_accepted:
                continue
            for position, cell in enumerate(row.cells):
                column = self.listing.assigned.get(position)
                fills_down = column is not None and column.name == "customer" and "fill_down" in self.choices
                if cell in _DITTO or (fills_down and not cell):
                    cell = above[position]
                above[position] = cell
                if cell and column and position not in self.listing.unread:
                    self._read(row, position, column, cell)
                elif cell and (column or position in self.listing.kept):
                    self._keep(row, position, cell)

    def _keep(self, row: Row, position: int, cell: str) -> None:
        row.notes.append(f"{self.listing.header_of(position)}: {cell}")

    def _read(self, row: Row, position: int, column: Column, cell: str) -> None:
        text = cell
        if self._has_replacements and self.choices.get(_key_of(position, cell)):
            text = self._count(position, column, cell).instead
        try:
            value = self._value(row, position, column, text)
        except _Unanswered:
            row.faults.append(_("“{text}” can be read in two ways. Choose one above.").format(text=text))
        except BAD_INPUT as error:
            row.faults.append(f"{self.listing.header_of(position)}: {explain(error)}")
            if text is cell:
                self._count(position, column, cell)
        else:
            if value is not None:
                row.values[column.name] = value

    def _count(self, position: int, column: Column, cell: str) -> Unknown:
        key = _key_of(position, cell)
        found = Unknown(
            key, self.listing.header_of(position), column, cell, self.choices.get(key, "").strip()
        )
        found = self.unknown.setdefault((position, cell), found)
        found.count += 1
        return found

    def _value(self, row: Row, position: int, column: Column, text: str) -> Any:
        if len(text) < 200 and _ERROR_VALUE.fullmatch(text):
            raise _refusal(
                _("“{text}” is a formula without a result. Type the value, or empty the cell."), text
            )
        if _NOTHING.fullmatch(text):
            return None
        remark = self._remarks[position]
        match column.holds:
            case Holds.LINES:
                return str(text)
            case Holds.CODE | Holds.IDENTIFIER:
                return self._code(row, column, text)
            case Holds.EMAIL:
                addresses = _EMAIL.findall(text[:1000])
                if len(addresses) > 1:
                    self._keep(row, position, text)
                return addresses[0] if addresses else text
            case Holds.COUNTRY | Holds.CHOICE:
                known = column.meanings.get(word_key(text)) if column.choices else country_code(text)
                if known is None:
                    raise _refusal(_("“{text}” is not known. Say above what it means."), text)
                return known or None
            case Holds.UNIT:
                return self._unit(text)
            case Holds.AMOUNT:
                return self._amount(text, remark)
            case Holds.RANGE:
                return self._range(row, position, text)
            case Holds.INTERVAL:
                return self._months(row, text, remark)
            case Holds.DATE:
                return self._date(text)
        return " ".join(text.split())

    def _code(self, row: Row, column: Column, text: str) -> str | None:
        is_too_long = isinstance(text, Exact) and text.isdecimal() and len(text) > _DIGITS_KEPT
        if is_too_long or _ROUNDED_DIGITS.fullmatch(text):
            message = _(
                "A spreadsheet has rounded it to “{text}”. Type all its digits, in a cell formatted as text."
            )
            raise _refusal(message, text)
        if column.holds == Holds.IDENTIFIER:
            if is_placeholder(text):
                return None
            is_a_date_cell = self.listing.sheet and re.fullmatch(r"\d{4}-\d\d-\d\d", text)
            if is_a_date_cell or _TURNED_INTO_A_DATE.fullmatch(text):
                row.warnings.append(
                    _("A spreadsheet may have turned “{text}” into a date.").format(text=text)
                )
        # A program that took the column for numbers writes 4711 as 4711.0.
        return re.sub(r"^(\d{3,})\.0$", r"\1", " ".join(text.split()))

    def _checked_unit(self, text: str) -> str:
        validate_unit(text)
        return str(text)

    def _amount(self, text: str, remark: str) -> Amount:
        parts = quantities.split_amount(text)
        if parts is None:
            raise _refusal(_("“{text}” is not a number."), text)
        return self._amount_of(text, *parts, remark)

    def _amount_of(self, cell: str, digits: str, unit: str, remark: str) -> Amount:
        unit = unit or re.sub(r"\bk *= *[\d.,]+|\b95[.,\d]* ?%|^in |±|[,;]", "", remark).strip()
        return Amount(self._number(cell, digits), self._unit(unit) if unit else "")

    def _range(self, row: Row, position: int, text: str) -> list[Amount] | None:
        """Lists have any words under this header. What is no range is kept in the notes."""
        try:
            ends = [
                self._amount_of(text, *end, self._remarks[position])
                for end in quantities.split_range(text) or ()
            ]
        except (Refusal, ValidationError):
            ends = []
        if not ends:
            self._keep(row, position, text)
        return ends or None

    def _months(self, row: Row, text: str, remark: str) -> int | None:
        if months := quantities.months_named(text):
            return months
        digits, word = quantities.split_amount(text) or ("", "")
        for position, column in self.listing.assigned.items():
            if column.name == "period":
                word = word or row.cells[position]
        if not (word or remark):
            self.asked.add("period")
        period = quantities.period_named(word or remark or self.choices.get("period") or "months")
        months = quantities.whole_months(self._number(text, digits), period) if digits and period else None
        if months is None or not 0 <= months <= _MOST_MONTHS:
            raise _refusal(_("“{text}” is not a whole number of months."), f"{text} {remark}".strip())
        return months or None

    def _number(self, cell: str, digits: str) -> float:
        if not is_number(digits):
            raise _refusal(_("“{text}” is not a number."), cell)
        mark: Any = "." if isinstance(cell, Exact) else self._mark_of(digits)
        if mark == "?":
            if self._stated_mark or not self._mark:
                self.asked.add("decimal_mark")
            if not (mark := self._mark):
                self.unanswered.add("decimal_mark")
                raise _Unanswered
        number = float(plain_numbers(Cells("", [digits], [1]), mark)[0])
        if not math.isfinite(number):
            raise _refusal(_("“{text}” is not a number."), cell)
        return number

    def _mark_shown_by(self, digits: str) -> DecimalMark | str | None:
        """The mark that a number can only have, None if it needs none, or "?" for such as 1,000."""
        try:
            return decide_mark([Cells("", [digits], [1])], [], None, None).mark
        except DocumentError:
            return "?"

    def _typed_numbers(self) -> Iterator[str]:
        for cell in self._cells_that_hold(*_NUMERIC):
            if not isinstance(cell, Exact):
                yield from (digits for digits, _unit in quantities.split_range(cell) or ())

    def _cells_that_hold(self, *kinds: Holds) -> Iterator[str]:
        for position, column in self.listing.assigned.items():
            if column.holds in kinds:
                yield from {row.cells[position] for row in self.listing.rows if not row.no_record}

    def _parsed_date(self, text: str) -> date:
        chosen = _ORDERS.get(self.choices.get("date_order"))
        if chosen:
            self.asked.add("date_order")
        try:
            day = dates.parse_date(text.replace(".", "/", self._dots_as_slashes), chosen or self._order)
            # 1900 and 9999 stand for “none” in many lists, and a year such as 70 may be of either century.
            if not _FIRST_YEAR <= day.year <= timezone.localdate().year + _MOST_YEARS_AHEAD:
                raise ValueError(text)
        except dates.AmbiguousDate:
            self.asked.add("date_order")
            self.unanswered.add("date_order")
            raise _Unanswered from None
        except ValueError:
            raise _refusal(_("“{text}” is not a date. Write it as 2026-03-25 or 25.03.2026."), text) from None
        return day


def _key_of(position: int, text: str) -> str:
    return f"instead-{position}-{digest_of(str(text))[:12]}"


def _refusal(message: str, text: str) -> Refusal:
    return Refusal(message.format(text=text[:60]))
