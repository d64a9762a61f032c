"""Dates as people write them in English, Turkish and German."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal

from labsite.common.search import fold

Order = Literal["day", "month"]
"""Which comes first in a date such as 03/04/2026."""

_MONTHS = [
    "january januar ocak",
    "february februar subat",
    "march marz maerz mrz mart",
    "april nisan",
    "may mai mayis",
    "june juni haziran",
    "july juli temmuz",
    "august agustos",
    "september eylul",
    "october oktober ekim",
    "november kasim",
    "december dezember aralik",
]
_TIME = re.compile(r"[t ]+\d{1,2}:\d{2}.*$")
_EITHER_ORDER = re.compile(r"(\d{1,2}) ?[/-] ?(\d{1,2}) ?[/-] ?(\d{2}|\d{4})")
_EXCEL_EPOCH = date(1899, 12, 30)


class AmbiguousDate(ValueError):
    pass


def order_of(texts: Iterable[str]) -> Order | None:
    """What a column's dates show of their order: 25/03/2026 can only begin with the day."""
    found = [match for text in texts if (match := _EITHER_ORDER.fullmatch(_plain(text)))]
    is_day, is_month = (any(int(match[part]) > 12 for match in found) for part in (1, 2))
    return None if is_day == is_month else "day" if is_day else "month"


def parse_date(text: str, order: Order | None) -> date:
    """Raises ValueError, or AmbiguousDate where the order is needed and not known."""
    plain = _plain(text)
    if re.fullmatch(r"[3-6]\d{4}", plain):  # A spreadsheet's date that lost its format.
        return _EXCEL_EPOCH + timedelta(days=int(plain))
    if re.fullmatch(r"\d{8}", plain):
        return date.fromisoformat(plain)
    words = [word for word in re.findall("[a-z]+", plain) if word not in ("st", "nd", "rd", "th", "of")]
    numbers = re.findall(r"\d{1,5}", plain)
    if len(words) == 1 and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return date(_year(year), _month(words[0]), int(day))
    if words or len(numbers) != 3:
        raise ValueError(text)
    if len(numbers[0]) == 4:
        return date(*map(int, numbers))
    day, month, year = numbers
    if _EITHER_ORDER.fullmatch(plain):
        if order is None and int(day) != int(month) and max(int(day), int(month)) <= 12:
            raise AmbiguousDate(text)
        if order == "month" or (order is None and int(month) > 12):
            day, month = month, day
    return date(_year(year), int(month), int(day))


def _plain(text: str) -> str:
    return _TIME.sub("", fold(text).strip())


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _month(word: str) -> int:
    for number, names in enumerate(_MONTHS, 1):
        if len(word) >= 3 and any(name.startswith(word) for name in names.split()):
            return number
    raise ValueError(word)
