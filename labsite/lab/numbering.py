"""Certificate numbers from the lab's pattern, such as `{YYYY}-{NNNN}`."""

import re
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

_COUNTER = re.compile(r"\{(N{1,9})\}")
_DATE_PARTS = {"{YYYY}": "%Y", "{YY}": "%y", "{MM}": "%m"}


def series_of(pattern: str, day: date) -> str:
    """What numbers that share a counter have in common. A new year or month in it starts again at 1."""
    return _COUNTER.sub("{N}", _dated(pattern, day))


def format_number(pattern: str, day: date, sequence: int) -> str:
    """Return the certificate number that a pattern gives for a day and a count."""
    return _COUNTER.sub(lambda counter: str(sequence).zfill(len(counter[1])), _dated(pattern, day))


def sequence_in(series: str, number: str) -> int | None:
    """The place of a printed number in a series, or None if it is not one of that series."""
    before, _counter, after = series.partition("{N}")
    found = re.fullmatch(f"{re.escape(before)}([0-9]{{1,9}}){re.escape(after)}", number)
    return int(found[1]) if found else None


def validate_pattern(pattern: str) -> None:
    """Refuse a numbering pattern without exactly one counter, or with other than plain characters."""
    example = format_number(pattern, date.min, 1)
    if len(_COUNTER.findall(pattern)) != 1 or not re.fullmatch(r"[\w ./-]+", example):
        raise ValidationError(
            _("Use {NNNN} once, and otherwise only {YYYY}, {YY}, {MM}, letters, digits, spaces and . / - _"),
            code="invalid",
        )


def _dated(pattern: str, day: date) -> str:
    for part, directive in _DATE_PARTS.items():
        pattern = pattern.replace(part, day.strftime(directive))
    return pattern
