"""Dates and times of day, as loggers write them, in seconds."""

import re
import warnings
from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from uncertainty.text.dates import read_date

Floats = NDArray[np.float64]

DAY = 86_400
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?")
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,6}):(\d\d)(?::(\d\d)(?:[.,:](\d+))?|([.,]\d+))?\s*(?i:([ap])\.?m\.?|ö([ös]))?"
    r"\s*(?:Z\b|[A-Z]{3,4}\b)?\s*(?:([+-])(\d\d):?(\d\d)?)?"
)
_COMPACT = re.compile(r"^(\d{8})[T_ -](\d\d)(\d\d)(\d\d)")
_WHOLE_DAYS = re.compile(r"(\d{1,4})(?: ?(?:d|days?|gün),? ?|\.)(?=\d\d?:\d\d:\d\d)")
_EPOCH = date(2000, 1, 1)


def seconds_of(texts: Sequence[str]) -> Floats | None:
    """Return a log's time stamps in seconds from any origin, or None where one cannot be read."""
    try:
        if _ISO.fullmatch(texts[0]):
            with warnings.catch_warnings(action="error"):
                moments = np.array(texts, dtype="datetime64[us]")
            return None if np.isnat(moments).any() else (moments - moments[0]) / np.timedelta64(1, "s")
    except (ValueError, Warning):
        pass
    dates, clocks = zip(*map(_date_and_clock, texts), strict=True)
    if not any(dates):
        if not all(texts):
            return None
        # A time of day starts again at midnight. An elapsed time passes 24 hours.
        return np.unwrap(clocks, period=DAY) if max(clocks) < DAY else np.array(clocks)
    # 1/3, 2/3, 3/3 may be days or months: the order that keeps the log shortest is the logger's.
    readings = [days for day_first in (True, False) if (days := _days(dates, day_first)) is not None]
    if not readings:
        return None
    days = min(readings, key=lambda days: np.abs(np.diff(days)).sum())
    return np.asarray((days - days[0]) * DAY + clocks)


def _date_and_clock(text: str) -> tuple[str, float]:
    """The date as it is written, and the time of day in s.

    The clock is not left to dateutil: it may be a stopwatch's, or pass 24 hours, and a log has a million.
    """
    if days := _WHOLE_DAYS.match(text):
        day, seconds_after = _date_and_clock(text[days.end() :])
        return day, int(days[1]) * DAY + seconds_after
    text = _COMPACT.sub(r"\1 \2:\3:\4", text)
    clock = _CLOCK.search(text)
    if clock is None:
        return text, 0.0
    hours, minutes, seconds, fraction, short, half, turkish, sign, zone, zone_minutes = clock.groups()
    day = (text[: clock.start()].removesuffix("T") + " " + text[clock.end() :]).strip(" ,_-")
    if short:  # A stopwatch's 01:02.5 has no hours.
        return day, 60 * int(hours) + int(minutes) + float(short.replace(",", "."))
    hour = int(hours)
    if half or turkish:
        hour = hour % 12 + 12 * ((half or turkish).lower() in "ps")
    offset = int(f"{sign}1") * (3600 * int(zone) + 60 * int(zone_minutes or 0)) if sign else 0
    return day, 3600 * hour + 60 * int(minutes) + float(f"{seconds or 0}.{fraction or 0}") - offset


def _days(dates: Sequence[str], day_first: bool) -> Floats | None:
    try:
        known = {text: read_date(text, day_first=day_first, default=_EPOCH) for text in set(dates)}
    except ValueError:
        return None
    return np.array([known[text].toordinal() for text in dates], dtype=float)
