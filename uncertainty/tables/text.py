"""Text into a grid: which character separates the cells, and the cells."""

import csv
import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from uncertainty.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINE_LENGTH, MAX_ROWS, MAX_TITLE_LINES
from uncertainty.messages import say
from uncertainty.tables.faults import check_size, refusal
from uncertainty.tables.grid import NUMBER, Grid, counts_up, is_comment, names_time, shape, split_amount
from uncertainty.tables.headers import bare_unit, is_unit
from uncertainty.tables.layout import SAMPLE_ROWS, Layout, Recogniser, find_layout
from uncertainty.tables.signs import has_signs_apart, with_signs_joined
from uncertainty.tables.spaces import NARROW, WIDE, split_spaced
from uncertainty.tables.types import Column, DecimalMark
from uncertainty.units import compatible

_DELIMITERS = ("\t", ";", ",", "|")
_SEPARATOR_LINE = re.compile(r'"?sep ?=(.)"?[;,\t ]*', re.IGNORECASE)
_ROWS_JUDGED = 50
_SAMPLE_CHARACTERS = 2 * MAX_LINE_LENGTH


class _Trial(NamedTuple):
    """The top of the file, as one separator would split it."""

    separator: str
    layout: Layout
    body: list[list[str]]
    fitting: float
    """The share of the body's rows that hold a number and are as wide as the header."""
    numeric: float

    @property
    def score(self) -> tuple[float, ...]:
        matches, fits = self.layout.matches, self.fitting > 0.5
        has_columns = len(list(filter(None, self.layout.headers))) > 1
        return (fits and matches > 0, matches * (matches > 1), fits, matches, has_columns, self.numeric > 0.5)


def text_grid(text: str, recognise: Recogniser, *, sole: Column | None, mark: DecimalMark | None) -> Grid:
    """Split a text by the separator that best gives the procedure's columns.

    `sole` is the one column that is wanted, by any name, so a header's names cannot show the separator.
    """
    lines, separator = _lines(text)
    in_doubt = False
    if separator is None:
        sample = _sample(lines)
        offered = [gap for gap in (*_DELIMITERS, WIDE, NARROW) if any(gap in line for line in sample)]
        if "\t" in offered and NARROW not in offered:
            offered.append(NARROW)
        trials = {separator: _try(sample, separator, recognise) for separator in ("", *offered)}
        separator, in_doubt = _choose(trials, sole, mark)
        if separator in (NARROW, WIDE, "") and NARROW in trials and _has_signs_apart(trials[NARROW]):
            joined = with_signs_joined(lines)
            if joined != lines:
                return text_grid("\n".join(joined), recognise, sole=sole, mark=mark)
    grid = _split(lines, separator)
    grid.comma_in_doubt = in_doubt
    return grid


def _has_signs_apart(trial: _Trial) -> bool:
    rows = [row for row in trial.body if NUMBER in shape(row)]
    return has_signs_apart(rows, None if trial.layout.header_at is None else len(trial.layout.headers))


def plain_grid(text: str) -> Grid:
    """Split a table of anything, by the separator that gives the most rows the same width."""
    lines, separator = _lines(text)

    def evenness(delimiter: str) -> int:
        widths = [len(row) for row in _split(_sample(lines), delimiter).rows]
        return max((widths.count(width) for width in set(widths) if width > 1), default=0)

    if separator is None:
        separator = max(_DELIMITERS, key=evenness)
        # One column of names has a comma here and there.
        if separator == "," and 2 * evenness(",") <= len(_sample(lines)):
            separator = ""
    return _split(lines, separator)


def _lines(text: str) -> tuple[list[str], str | None]:
    """The lines, and the separator that a `sep=;` line states."""
    if text.count("\n") > MAX_ROWS + MAX_TITLE_LINES:
        check_size(MAX_ROWS + 1, 1)
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        message = say(
            "A line has more than {limit} characters. Put each reading, or each row, on a line of its own.",
            limit=MAX_LINE_LENGTH,
        )
        raise refusal(message, code="too_large")
    for at, line in enumerate(lines[:MAX_TITLE_LINES]):
        if (stated := _SEPARATOR_LINE.fullmatch(line)) and stated[1] != '"':
            lines[at] = ""
            return lines, stated[1]
    return lines, None


def _sample(lines: list[str]) -> list[str]:
    sample = list(islice((line for line in lines if line.strip(" \t;,")), SAMPLE_ROWS))
    return sample[: bisect(list(accumulate(map(len, sample))), _SAMPLE_CHARACTERS)]


def _try(sample: list[str], separator: str, recognise: Recogniser) -> _Trial:
    # Line by line, so that a quotation mark that this separator leaves open swallows nothing.
    rows = [row[: MAX_COLUMNS + 1] for line in sample for _, row in _rows([line], separator) if any(row)]
    layout = find_layout(rows, recognise)
    body = [row for row in rows[layout.start :] if not is_comment(row)][:_ROWS_JUDGED]
    width = len(layout.headers)
    numeric = [found for found in map(shape, body) if NUMBER in found]
    fitting = [
        found for found in numeric if len(found) == width or (len(found) < width and separator.strip(" "))
    ]
    return _Trial(separator, layout, body, len(fitting) / max(len(body), 1), len(numeric) / max(len(body), 1))


def _choose(trials: dict[str, _Trial], sole: Column | None, mark: DecimalMark | None) -> tuple[str, bool]:
    """The separator, and whether it is in doubt: a line such as 10,5 may be one number or two."""
    best, whole = max(trials.values(), key=lambda trial: trial.score), trials[""]
    if whole.fitting <= 0.5 or best.layout.matches > 1:
        return best.separator, False
    if best.separator in (NARROW, WIDE) and any(split_amount(row[0])[1] for row in whole.body):
        return "", False
    if best is whole:
        rivals = (trials[gap] for gap in (",", NARROW) if gap in trials and trials[gap].fitting > 0.5)
        indexed = (rival for rival in rivals if len(rival.layout.headers) > 1)
        best = next((rival for rival in indexed if counts_up([row[0] for row in rival.body])), whole)
    elif any(map(names_time, best.layout.headers)):
        return best.separator, False
    elif sole and _is_name_and_unit(best.layout.headers, sole):
        return "", False
    if best.separator == "," and not any("," in row[0] for row in whole.body):
        return "", False
    if best.separator == "," and sole:
        return ("," if mark == "." else ""), mark is None
    return best.separator, False


def _is_name_and_unit(headers: list[str], column: Column) -> bool:
    """As in `phase, s`. Most letters are some unit, so it must be one of the column's kind."""
    unit = bare_unit(headers[1]) if len(headers) == 2 else ""
    return bool(unit) and is_unit(unit) and compatible(unit, column.unit)


def _split(lines: list[str], separator: str) -> Grid:
    grid = Grid([], [], separator, source=lines if separator in (NARROW, WIDE) else ())
    cells = 0
    for number, row in _rows(lines, separator):
        cells += len(row)
        if len(row) > MAX_COLUMNS or cells > MAX_CELLS:
            check_size(number, len(row) if len(row) > MAX_COLUMNS else cells // number + 1)
        if any(row):
            grid.rows.append(row)
            grid.lines.append(number)
    return grid


def _rows(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in (NARROW, WIDE):
        yield from enumerate((split_spaced(line, separator) for line in lines), 1)
        return
    if not any('"' in line for line in lines):
        # Quicker than the csv module, and the same where nothing is quoted.
        cells = (
            list(map(str.strip, line.split(separator))) if separator else [line.strip()] for line in lines
        )
        yield from enumerate(cells, 1)
        return
    # No text holds a NUL, so that keeps a line whole and still takes its quotation marks off.
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator or "\0", skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number + (reader.line_num == len(lines) and not lines[-1]):
                _check_quotes(row, separator, number)
            yield number, list(map(str.strip, row))
            number = reader.line_num + 1
    except csv.Error:
        raise _open_quote(number) from None


def _check_quotes(row: list[str], separator: str, number: int) -> None:
    """A remark may run over several lines, but not over lines that look like rows of the table."""
    for cell in row:
        for line in cell.split("\n")[1:]:
            parts = line.split(separator or "\0")
            if len(parts) >= len(row) and NUMBER in shape([part.strip() for part in parts]):
                raise _open_quote(number)


def _open_quote(line: int) -> Exception:
    return refusal(say("A quotation mark on line {line} is not closed. Close it or remove it.", line=line))
