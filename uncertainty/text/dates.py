"""Dates as people write them in English, Turkish and German. dateutil reads them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Literal

from dateutil import parser

from uncertainty.text.case import fold_case

Order = Literal["day", "month"]
"""Which comes first in a date such as 03/04/2026."""

_MONTHS = (
    "january januar ocak",
    "february februar şubat subat",
    "march märz marz maerz mrz mart",
    "april nisan",
    "may mai mayis",
    "june juni haziran",
    "july juli temmuz",
    "august ağustos agustos",
    "september eylül eylul",
    "october oktober ekim",
    "november kasim",
    "december dezember aralik",
)
_TIME = re.compile(r"[t ]+\d{1,2}:\d{2}.*$")
_YEAR_LAST = re.compile(
    r"(?P<first>\d{1,2}) ?(?P<mark>[-/. ]) ?(?P<second>\d{1,2}) ?[-/. ] ?(?P<year>\d{1,4})"
)
_SPREADSHEET_NUMBER = re.compile(r"[3-6]\d{4}")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_LONGEST_DATE = 100


class AmbiguousDate(ValueError):
    """A date such as 03/04/2026, of which nothing shows whether its day or its month comes first."""


def _abbreviations(names: str) -> tuple[str, ...]:
    return tuple(name[:length] for name in names.split() for length in range(3, len(name) + 1))


class _ThreeLanguages(parser.parserinfo):  # type: ignore[misc]
    MONTHS = [_abbreviations(names) for names in _MONTHS]


_PARSER = parser.parser(_ThreeLanguages())


def read_date(text: str, *, day_first: bool, default: date) -> date:
    """Return dateutil's reading of a date, or raise ValueError. What the text lacks comes from `default`."""
    if len(text) > _LONGEST_DATE:
        raise ValueError(text)
    is_year_first = re.match(r"\d{4}", text) is not None
    try:
        moment: datetime = _PARSER.parse(
            fold_case(text),
            default=datetime(default.year, default.month, default.day),
            dayfirst=day_first and not is_year_first,
            ignoretz=True,
        )
    except ArithmeticError:
        raise ValueError(text) from None
    return moment.date()


def order_of(texts: Iterable[str]) -> Order | None:
    """Return the order that a column's dates show, if any: 25/03/2026 can only begin with the day."""
    shown: set[Order] = set()
    for text in texts:
        numbers = _YEAR_LAST.fullmatch(_without_time(text))
        if numbers and numbers["mark"] in "/-":
            if int(numbers["first"]) > 12:
                shown.add("day")
            if int(numbers["second"]) > 12:
                shown.add("month")
    return shown.pop() if len(shown) == 1 else None


def parse_date(text: str, order: Order | None) -> date:
    """Return the whole date in a cell. One with full stops always begins with the day.

    Raises ValueError, or AmbiguousDate where the order is needed and not known.
    """
    plain = _without_time(text)
    if _SPREADSHEET_NUMBER.fullmatch(plain):  # A spreadsheet's date that lost its format.
        return _SPREADSHEET_EPOCH + timedelta(days=int(plain))
    numbers = _YEAR_LAST.fullmatch(plain)
    if numbers is None:
        if plain.isdecimal() and len(plain) != 8:  # 250327 may begin with the day or with the year.
            raise ValueError(text)
        return _whole_date(plain)

    first, second, year = int(numbers["first"]), int(numbers["second"]), numbers["year"]
    if numbers["mark"] not in "/-":
        order = "day"
    if order is None and first != second and max(first, second) <= 12:
        raise AmbiguousDate(text)
    is_month_first = order == "month" or (order is None and second > 12)
    day, month = (second, first) if is_month_first else (first, second)
    found = _whole_date(f"{day}/{month}/{year}")
    # dateutil swaps the numbers of an impossible date until it is a possible one.
    if (found.day, found.month) != (day, month) or len(year) not in (2, 4):
        raise ValueError(text)
    return found


def _whole_date(text: str) -> date:
    """Two defaults give two dates where the text lacks its day, month or year."""
    one = read_date(text, day_first=True, default=date(2000, 1, 1))
    other = read_date(text, day_first=True, default=date(2004, 3, 3))
    if one != other or one.year < 1900:
        raise ValueError(text)
    return one


def _without_time(text: str) -> str:
    return _TIME.sub("", " ".join(fold_case(text[:_LONGEST_DATE]).split()))
