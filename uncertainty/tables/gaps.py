"""Signs that a log, which is taken as evenly spaced, has lost readings."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from uncertainty.messages import Message, say
from uncertainty.tables.decimal_marks import Cells, rough_value
from uncertainty.tables.faults import shorten

_DAY = 86_400


def gap_notices(times: Sequence[Cells], lines: Sequence[int]) -> Iterator[Message]:
    """From the time columns that are left out, or from empty lines where there is none."""
    for cells in times:
        if (at := _first_uneven(_seconds(cells.texts))) is not None:
            yield say(
                "Column “{column}” does not advance evenly at line {line}. Readings may be missing there.",
                column=shorten(cells.name),
                line=lines[at],
            )
            return
    if not times and (at := _first_uneven(lines)) is not None:
        yield say("The readings break off before line {line}. Some may be missing there.", line=lines[at])


def _seconds(texts: list[str]) -> list[float]:
    if ":" not in texts[0]:
        try:
            return list(map(float, texts))
        except ValueError:
            return list(map(rough_value, texts))
    try:
        # The date may be written in any order, so only the time of day is used.
        clocks = (text.replace("T", " ").split()[-1] for text in texts)
        moments = (datetime.fromisoformat(f"2000-01-01 {'0' * (clock[1] == ':')}{clock}") for clock in clocks)
        seconds = [3600 * at.hour + 60 * at.minute + at.second + at.microsecond / 1e6 for at in moments]
    except (ValueError, IndexError):
        return [math.nan]
    return [float(second) for second in np.unwrap(seconds, period=_DAY)]


def _first_uneven(times: Sequence[float]) -> int | None:
    if len(times) < 4 or not np.isfinite(times).all():
        return None
    with np.errstate(all="ignore"):
        steps = np.diff(times)
        usual = np.median(steps)
        uneven = np.abs(steps - usual) > usual / 2
    return int(uneven.argmax()) + 1 if usual > 0 and uneven.any() else None
