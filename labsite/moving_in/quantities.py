"""Amounts, ranges and intervals as lists write them: “±0,02 mg”, “0-150 mm”, “2 years”."""

import re
from dataclasses import dataclass
from functools import lru_cache

from django.utils.translation import gettext as _

from labsite.common.errors import Refusal
from labsite.common.search import fold
from uncertainty.errors import DocumentError
from uncertainty.text.numbers import MINUS_SIGNS

_LONGEST = 100
_NUMBER = r"[+-]?(?:\d[\d.,' ]*\d|\d)?[.,]?\d+(?:[eE][+-]?\d{1,3})?"
_UNIT = r"[^\d\s.,+\-…~][^…~]*?"
_AMOUNT = re.compile(rf"(?:±|\+/?-)? *({_NUMBER}) *({_UNIT})?")
_RANGE = re.compile(
    rf"\(?({_NUMBER}) *({_UNIT})?? *(?:-|—|…|\.{{2,}}|~|÷|\bto\b|\bbis\b|\bile\b) *({_NUMBER})\)? *({_UNIT})?"
)
_DAYS_A_MONTH = 365.25 / 12
_PERIODS = {
    "months": "m mo mos mon mth mths month months ay aylik ayda monat monate",
    "years": "y yr yrs year years yil yillik yilda sene jahr jahre",
    "weeks": "w wk wks week weeks hafta woche wochen",
    "days": "d day days gun tag tage",
}
_MONTHS_IN_WORDS = {
    1: "monthly aylik monatlich",
    3: "quarterly vierteljahrlich",
    6: "semiannual semiannually halfyearly halbjahrlich",
    12: "annual annually yearly yillik jahrlich",
    24: "biennial biennially",
}


@dataclass(frozen=True)
class Amount:
    value: float
    unit: str = ""


def split_amount(text: str) -> tuple[str, str] | None:
    """Return the digits and the unit of a text such as “100 kN”, or None if it is none."""
    if len(text) > _LONGEST:
        return None
    # Turkish writes the per cent sign first, as in %0,25.
    text = re.sub(r"^(±?) *% *(.+)", r"\1\2 %", text)
    found = _AMOUNT.fullmatch(text.translate(MINUS_SIGNS))
    return (found[1], _spelt(found[2])) if found else None


def split_range(text: str) -> list[tuple[str, str]] | None:
    """Return the digits and unit of both ends of a range, or of its top alone, or None if it is none."""
    if len(text) > _LONGEST:
        return None
    if found := _RANGE.fullmatch(text.translate(MINUS_SIGNS)):
        return [(found[1], _spelt(found[2] or found[4])), (found[3], _spelt(found[4] or found[2]))]
    top = split_amount(text)
    if top and text.startswith(("±", "+/-", "+-")):
        return [(f"-{top[0]}", top[1]), top]
    return [top] if top else None


def _spelt(unit: str | None) -> str:
    return "in" if unit in ('"', "”", "″") else (unit or "").strip()


@lru_cache(1024)
def is_unit(text: str) -> bool:
    """Tell whether Labsite knows a unit."""
    from uncertainty.units import check_unit  # NumPy would slow the start of the site.

    try:
        check_unit(text)
    except DocumentError:
        return False
    return True


def in_unit(amount: Amount, unit: str, *, difference: bool = False) -> float:
    """Return an amount's value in another unit. One without a unit is in that one already."""
    from uncertainty.units import compatible, convert

    if amount.unit in ("", unit):
        return amount.value
    if not (unit and compatible(amount.unit, unit)):
        message = _("{first} does not convert to {second}. Give all figures in one unit.")
        raise Refusal(message.format(first=amount.unit, second=unit or "1"))
    # Twelve digits take off what the conversion adds in the last place.
    return float(f"{convert(amount.value, amount.unit, unit, difference=difference):.12g}")


def period_named(text: str) -> str | None:
    """Return "months", "years", "weeks" or "days" for a word that means one of them."""
    word = re.sub(r"^in |\(s\)|\W", "", fold(text))
    return next((period for period, words in _PERIODS.items() if word in words.split()), None)


def months_named(text: str) -> int | None:
    """Return the months that a word such as “annual” stands for. “Biannual” has two meanings, and is none."""
    word = re.sub(r"\W", "", fold(text))
    return next((months for months, words in _MONTHS_IN_WORDS.items() if word in words.split()), None)


def whole_months(count: float, period: str) -> int | None:
    """Return an interval in months, or None where it is no whole number of them. 180 and 365 days are."""
    if period in ("months", "years"):
        months = count * 12 if period == "years" else count
        return int(months) if months.is_integer() else None
    days = count * 7 if period == "weeks" else count
    nearest = round(days / _DAYS_A_MONTH)
    is_whole = days == 30 * nearest or abs(days - nearest * _DAYS_A_MONTH) <= 1.5 + nearest / 12
    return nearest if is_whole and (nearest or not days) else None
