"""What a log's time column says of its order, its step and its gaps. The readings are taken as evenly spaced."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from uncertainty.messages import Message, say, shorten
from uncertainty.tables.decimal_marks import Cells, rough_value
from uncertainty.tables.faults import refusal
from uncertainty.tables.grid import NUMBER, STAMP, counts_up, is_stamp, names_index, names_time, split_amount
from uncertainty.tables.headers import fits, name_key, split_header, unit_suffix
from uncertainty.tables.matching import FileColumn
from uncertainty.tables.stamps import DAY, Floats, seconds_of
from uncertainty.units import compatible, convert

_MJD = (40_000, 80_000)
_OTHER_SIZES = (1e-6, 1e-3, 60, 3600, DAY)
_HALF_OR_ZONE = re.compile(r"(?i)[ap]m|utc|gmt")
_TOLERANCE = 1e-3


@dataclass
class Timing:
    """What a log's times show: its order, its step, and notices about gaps."""

    notices: list[Message] = field(default_factory=list)
    is_newest_first: bool = False
    column: str = ""
    step: float | None = None
    """In s. None where the file has no times."""
    slack: float = 0.0
    """How far the rounding or jitter of the times may have moved the step."""
    is_unit_stated: bool = True

    def clashes(self, interval: float | None) -> bool:
        """Tell whether the file's step contradicts the given time between readings, in s."""
        return bool(self.step and interval and not self._agrees(interval, 1))

    def check(self, interval: float | None) -> list[Message]:
        """Refuse an interval that the file contradicts."""
        if not self.step or (interval and not self.clashes(interval)):
            return []
        column, step = shorten(self.column), self.step
        if not interval:
            return [say("By column “{column}”, the readings are {step} s apart.", column=column, step=step)]
        if not self.is_unit_stated and (
            step == 1 or any(self._agrees(interval, its) for its in _OTHER_SIZES)
        ):
            message = say(
                "Column “{column}” advances by {step} and states no unit. "
                "The readings were taken to be {interval} s apart.",
                column=column,
                step=step,
                interval=float(interval),
            )
            return [message]
        message = say(
            "By column “{column}”, the readings are {step} s apart, but the time between readings is given as "
            "{interval} s. Correct that time, or the column and its unit.",
            column=column,
            step=step,
            interval=float(interval),
        )
        raise refusal(message, code="interval_clash", column=column)

    def _agrees(self, interval: float, size: float) -> bool:
        return abs((self.step or 0) * size - interval) <= self.slack * size + _TOLERANCE * interval


@dataclass(frozen=True)
class _Times:
    column: str
    values: Floats | None
    size: float | None = 1.0
    """Of its unit, in s. None for a count."""
    is_unit_stated: bool = True


def step_differs(step: float, interval: float) -> Message:
    """Return the sentence that the file's step is not the given time between readings."""
    return say(
        "The file's readings are {step} s apart, but the time between readings is given as {interval} s.",
        step=float(step),
        interval=float(interval),
    )


def timing_of(unused: Sequence[tuple[FileColumn, Cells]], lines: Sequence[int]) -> Timing:
    """Judge a log's timing by the columns that are left out, or by empty lines where none holds times."""
    timing = Timing()
    found = _time_columns(unused) if len(lines) > 1 else []
    for times in found:
        if times.values is None or not np.isfinite(times.values).all():
            message = say(
                "Not all the times in column “{column}” can be read, so their order and gaps were not checked.",
                column=shorten(times.column),
            )
            timing.notices.append(message)
        elif np.ptp(times.values) > 0:
            _judge(timing, times, times.values, lines)
    if not found and len(lines) > 3 and (uneven := _uneven(np.diff(lines).astype(float))).any():
        line = lines[int(uneven.argmax()) + 1]
        timing.notices.append(
            say("The readings break off before line {line}. Some may be missing there.", line=line)
        )
    return timing


def _judge(timing: Timing, times: _Times, values: Floats, lines: Sequence[int]) -> None:
    steps, column = np.diff(values), shorten(times.column)
    if not timing.column and (steps < 0).sum() > (steps > 0).sum():
        timing.is_newest_first = True
        message = say(
            "Column “{column}” runs backwards, so the readings were put oldest first.", column=column
        )
        timing.notices.append(message)
    if not timing.column:
        timing.column = times.column
    steps = -steps if timing.is_newest_first else steps
    uneven = _uneven(steps)
    if uneven.any() and not any(notice.code == "uneven" for notice in timing.notices):
        message = say(
            "Column “{column}” does not advance evenly at line {line}. Readings may be missing there.",
            column=column,
            line=lines[int(uneven.argmax()) + 1],
        )
        timing.notices.append(message.coded("uneven"))
    even = steps[~uneven]
    if times.size and timing.step is None and np.count_nonzero(even) > (0 in even) and even.mean() > 0:
        timing.column, timing.is_unit_stated = times.column, times.is_unit_stated
        timing.slack = float(np.ptp(even) * (uneven.sum() + 1) / len(even) * times.size)
        timing.step = _shortest(float(even.mean() * times.size), timing.slack)


def _shortest(step: float, slack: float) -> float:
    rounded = (float(f"{step:.{digits}g}") for digits in range(1, 7))
    return next((short for short in rounded if abs(short - step) <= slack / 2), float(f"{step:.6g}"))


def _uneven(steps: Floats) -> np.typing.NDArray[np.bool_]:
    usual = np.quantile(steps, 0.5, method="lower")
    if usual > 0 and (steps == 0).mean() < 0.25:
        return np.asarray(np.abs(steps - usual) > usual / 2)
    # Several readings share each stamp.
    return np.asarray((steps < 0) | (steps > 1.5 * steps[steps > 0].min(initial=np.inf)))


def _time_columns(unused: Sequence[tuple[FileColumn, Cells]]) -> list[_Times]:
    """Stamps first, then elapsed times, then counts."""
    stamped = [
        (column, cells)
        for column, cells in unused
        if is_stamp(cells.texts[0]) or (column.mostly(STAMP) and names_time(column.header))
    ]
    found = []
    if stamped:
        # The date, the time of day and AM or PM may each have a column.
        clocks = [pair for pair in stamped if ":" in pair[1].texts[0]][:1]
        dates = [pair for pair in stamped if ":" not in pair[1].texts[0]][:1]
        has_date = clocks and len(re.findall(r"\d+", clocks[0][1].texts[0].partition(":")[0])) > 1
        parts = [cells.texts for _, cells in (clocks if has_date else dates + clocks)]
        parts += [cells.texts for _, cells in unused if _HALF_OR_ZONE.fullmatch(cells.texts[0])]
        texts = parts[0] if len(parts) == 1 else list(map(" ".join, zip(*parts, strict=True)))
        found.append(_Times((clocks or dates)[0][0].key, seconds_of(texts)))
    numeric = (_elapsed(column, cells) for column, cells in unused if (column, cells) not in stamped)
    return found + sorted(filter(None, numeric), key=lambda times: times.size is None)


def _elapsed(column: FileColumn, cells: Cells) -> _Times | None:
    name, unit = split_header(column.header)
    unit = unit or column.unit or unit_suffix(column.header, "s")[1] or split_amount(cells.texts[0])[1]
    is_steady = counts_up(column.sample) or counts_up(column.sample[::-1])
    has_unit = bool(unit) and compatible(unit, "s")
    if not (names_time(column.header) or (is_steady and (has_unit or not column.header))):
        return None
    is_temperature = fits(unit, "K") or (name == "T" and not has_unit and not is_steady)
    if is_temperature or not any(cells.texts):
        return None
    if not column.mostly(NUMBER):
        return None if names_index(column.header) else _Times(column.key, None)
    try:
        values = np.array(cells.texts, dtype=float)
    except ValueError:
        values = np.array([rough_value(split_amount(text)[0]) for text in cells.texts])
    if has_unit:
        return _Times(column.key, values, convert(1.0, unit, "s"))
    step = abs(values[1] - values[0])
    if "mjd" in name_key(column.header) or (_MJD[0] < values[0] < _MJD[1] and step < 1):
        return _Times(column.key, values, DAY, "mjd" in name_key(column.header))
    is_count = names_index(column.header) or (not column.header and step == 1)
    return _Times(column.key, values, None if is_count else 1.0, is_unit_stated=False)
