"""Which of a file's columns is which of a procedure's."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.faults import listed, refusal
from uncertainty.tables.grid import NUMBER, TEXT, counts_up, kind, names_index, names_time
from uncertainty.tables.header_units import unit_within
from uncertainty.tables.headers import (
    HeaderMatcher,
    Match,
    bare_unit,
    fits,
    is_limit,
    is_uncertainty,
    is_unit,
    name_key,
    nearest,
    sole_column,
    split_header,
    unit_suffix,
)
from uncertainty.tables.prose import is_setting
from uncertainty.tables.series import are_series, is_beside_series
from uncertainty.tables.types import Column

_ASSIGNED, _OTHER_CASE, _GUESSED = -1, 2, 3
_NEAR_MISS = 0.8
# What a clock adds to a time, and a balance to a stable, net or gross reading.
_NO_UNITS = ("AM", "PM", "UTC", "GMT", "ST", "NT", "GS", "NET", "GROSS", "+", "-")


@dataclass
class FileColumn:
    """A column of the file, with its first cells and the procedure's column that it matches."""

    key: str
    """What an assignment calls it: its header, or `#3` for a third column with none of its own."""
    header: str
    unit: str
    """From the units row."""
    sample: list[str]
    match: Match | None = None
    is_dismissed: bool = False
    """The user chose to leave it out."""
    chosen_unit: str = ""
    """The user's, which holds over the file's."""
    is_hidden: bool = False

    def mostly(self, cell_kind: str) -> bool:
        """Tell whether over half of its first filled cells are of this `kind`."""
        return 2 * sum(kind(cell) == cell_kind for cell in self.sample) > sum(map(bool, self.sample))


class ColumnChooser:
    """Matches a file's columns to a procedure's: by the user's assignment first, and then by name."""

    def __init__(
        self,
        expected: Sequence[Column],
        assignment: Mapping[str, str] | None,
        units: Mapping[str, str] | None,
        respell: Callable[[str], str] | None = None,
    ) -> None:
        self.expected = expected
        self.sole = sole_column(expected)
        self._matcher = HeaderMatcher(expected)
        self._by_name = {column.name: column for column in expected}
        self._assignment = assignment or {}
        self._units = units or {}
        self._respell = respell or str
        self.series = self._by_name.get("series") if self.sole else None
        """The column of labels, where the sole column may come as several series side by side."""

    def recognise(self, header: str) -> Match | None:
        """Return the procedure's column that a header means, or None."""
        return self._assigned(header, header) or self._by_header(header)

    def _by_header(self, header: str) -> Match | None:
        header = self._respell(header)
        return self._matcher.match(header) or self._suffixed(header)

    def choose(
        self, headers: list[str], units: list[str], sample: list[list[str]], hidden: Collection[int] = ()
    ) -> list[FileColumn]:
        """Return the file's columns, each with its match. `sample` is the first rows of readings."""
        columns = []
        for at, header in enumerate(headers):
            key = header if header and header not in headers[:at] else f"{header} #{at + 1}".strip()
            cells = [row[at] if at < len(row) else "" for row in sample]
            column = FileColumn(key, header, bare_unit(units[at]) if at < len(units) else "", cells)
            column.is_dismissed = self._assignment.get(key) == ""
            column.chosen_unit = self._units.get(key, "").strip()
            if not column.is_dismissed:
                column.match = self._assigned(key, header) or self._by_header(header)
            column.is_hidden = at in hidden
            columns.append(column)
        _pass_over_hidden(columns)
        _keep_closest(columns)
        if self.sole and self.sole.name in self.missing(columns):
            for found in _only_readings(columns, takes_series=self.series is not None):
                found.match = Match(self.sole, _unit_in_free_header(found.header, self.sole), _GUESSED)
        return columns

    def side_by_side(self, columns: Sequence[FileColumn]) -> list[int]:
        """Return the positions of the series that stand side by side, or none. The user may assign them so."""
        found = [
            at
            for at, column in enumerate(columns)
            if column.match
            and column.match.column is self.sole
            and column.match.looseness in (_ASSIGNED, _GUESSED)
        ]
        return found if self.series and len(found) > 1 else []

    def missing(self, columns: Sequence[FileColumn]) -> list[str]:
        """Return the names of the required columns that nothing matches."""
        return [column.name for column in self._absent(columns) if column.required]

    def check(self, columns: Sequence[FileColumn], *, partial: bool) -> None:
        """Refuse doubled and misspelt columns and, unless `partial`, missing ones."""
        further_series = self.side_by_side(columns)[1:]
        _check_duplicates([column for at, column in enumerate(columns) if at not in further_series])
        unmatched = [column for column in columns if not column.match and not column.is_dismissed]
        missing = self.missing(columns)
        if not any(column.match and not column.match.column.is_text for column in columns):
            missing = missing or [column.name for column in self.expected if not column.is_text]
            partial = False
        if missing and not partial:
            if hidden := [column.key for column in unmatched if column.is_hidden and any(column.sample)]:
                message = say(
                    "The table lacks these columns: {columns}. These are hidden, and were left out: {hidden}. "
                    "Show the one that you need, or correct the header.",
                    columns=listed(missing),
                    hidden=listed(hidden),
                )
                raise refusal(message, code="missing_column", column=missing[0])
            raise _missing(
                missing, [column.key for column in unmatched if column.header or any(column.sample)]
            )
        absent = self._absent(columns)
        for column in unmatched:
            if not column.is_hidden:
                _check_not_a_slip(replace(column, header=self._respell(column.header)), absent)

    def _assigned(self, key: str, header: str) -> Match | None:
        column = self._by_name.get(self._assignment.get(key, ""))
        if column is None:
            return None
        # In `Dev1/ai0` and `Speed (ref)`, the end belongs to the name.
        unit = split_header(header)[1]
        is_known = is_unit(unit) or is_unit(unit.lower()) or unit.casefold() == column.unit.casefold()
        if unit and (is_known or header.endswith("]")):
            return Match(column, unit, _ASSIGNED)
        suffix = "" if column.is_text or not column.unit else unit_suffix(header, column.unit)[1]
        return Match(column, suffix, _ASSIGNED, is_suffix=bool(suffix))

    def _suffixed(self, header: str) -> Match | None:
        for end in re.finditer(r"[_ ,]", header[:40]):
            match = self._matcher.match(header[: end.start()])
            if match and match.column.unit and not match.unit and not match.column.is_text:
                name, unit = unit_suffix(header, match.column.unit)
                if len(name) == end.start():
                    return replace(match, unit=unit, looseness=_GUESSED, is_suffix=True)
        return None

    def _absent(self, columns: Sequence[FileColumn]) -> list[Column]:
        found = {column.match.column.name for column in columns if column.match}
        return [column for column in self.expected if column.name not in found]


def guess_notices(column: FileColumn, match: Match, unit: str) -> Iterator[Message]:
    """Say what a column was read as, where that was a guess. `unit` is the one that it was read in."""
    unused = split_header(column.header)[1] and not match.unit and not match.column.is_text
    if _is_guess(match) or match.is_suffix or (unused and match.looseness == _ASSIGNED):
        taken = Column(match.column.name, unit).header
        yield say("Column “{header}” was read as {column}.", header=shorten(column.key), column=taken)


def unmatch_commented_name(columns: Sequence[FileColumn]) -> None:
    """Drop the match of a first column that counts up, under a header that is a comment.

    `# phase noise` over a time and a phase only happens to have a word for each.
    """
    first, *others = columns
    match = first.match
    is_by_name = match and match.column.any_header and match.looseness != _ASSIGNED and not match.unit
    if (
        is_by_name
        and others
        and counts_up(first.sample)
        and not any(names_time(its.header) for its in others)
    ):
        first.match = None


def _is_guess(match: Match) -> bool:
    # A logger's t may have nothing to do with a constant T, whose value it would replace.
    is_optional_letter = len(match.column.name) == 1 and not match.column.required
    return match.looseness == _GUESSED or (match.looseness == _OTHER_CASE and is_optional_letter)


def _pass_over_hidden(columns: list[FileColumn]) -> None:
    """A hidden column is read only for want of a visible one, and where the result would suffer without it."""
    visible = {column.match.column.name for column in columns if column.match and not column.is_hidden}
    for column in columns:
        if column.is_hidden and column.match and column.match.looseness != _ASSIGNED:
            wanted = column.match.column
            is_needed = (
                wanted.required or wanted.is_text or is_uncertainty(wanted.name) or is_limit(wanted.name)
            )
            if wanted.name in visible or wanted.any_header or not is_needed:
                column.match = None


def _keep_closest(columns: list[FileColumn]) -> None:
    """With both t and T in a file, the input t takes the one that is spelt like it."""
    closest: dict[str, int] = {}
    for match in (column.match for column in columns if column.match):
        closest[match.column.name] = min(match.looseness, closest.get(match.column.name, _GUESSED))
    for column in columns:
        if column.match and column.match.looseness > closest[column.match.column.name]:
            column.match = None


def _only_readings(columns: list[FileColumn], *, takes_series: bool) -> list[FileColumn]:
    """Return the one column that can hold the readings, or the series that stand side by side, or none."""
    free = [
        its for its in columns if any(its.sample) and not (its.match or its.is_dismissed or its.is_hidden)
    ]
    # Text beside unnamed numbers may be a unit that is not known.
    words = {cell for column in free if column.mostly(TEXT) and not column.header for cell in column.sample}
    if not all(is_unit(word) or word.upper() in _NO_UNITS for word in words):
        return []
    if len(free) > 1:
        is_index = not free[0].header and counts_up(free[0].sample)
        free = [column for column in free[is_index:] if not names_time(column.header)]
    numeric = [column for column in free if column.mostly(NUMBER)] or free
    if len(numeric) == 1:
        is_a_count = names_index(numeric[0].header) and numeric[0].sample[:3] == ["1", "2", "3"]
        return [] if is_a_count else numeric
    series = [column for column in numeric if not is_beside_series(column.header)]
    # Where words name the rows, each row may be a series, or another item.
    has_named_rows = bool(free) and free[0].mostly(TEXT) and all(free[0].sample)
    if takes_series and len(series) > 1 and not has_named_rows:
        return series if are_series([its.header for its in series], [its.sample for its in series]) else []
    return []


def _unit_in_free_header(header: str, column: Column) -> str:
    """Such a header may be a title, end in a unit as `phase_ns` does, or be a formula such as `df/f`."""
    name, unit = split_header(header)
    if unit and is_unit(unit):
        return unit
    if unit and " " not in name and header.endswith(("]", ")")):
        # It is refused as an unknown unit, unless it is a remark such as a serial number, or holds the unit.
        return "" if re.search(r"[:=#]| \d{3}", unit) or unit_within(header, column.unit) else unit
    word = re.split(r"[\s_,\[(]", header.rstrip("])"))[-1]
    is_a_letter = (
        len(word) == 1 and word.isupper() and header.endswith(f" {word}") and f", {word}" not in header
    )
    if unit or len(header) == 1 or is_a_letter or is_setting(header):
        return ""
    return word if fits(word, column.unit) else ""


def _check_duplicates(columns: Sequence[FileColumn]) -> None:
    seen: dict[str, str] = {}
    for column in columns:
        if column.match and seen.setdefault(column.match.column.name, column.key) != column.key:
            name = column.match.column.name
            message = say(
                "The columns “{first}” and “{second}” both give {column}. Remove or rename one.",
                first=shorten(seen[name]),
                second=shorten(column.key),
                column=name,
            )
            raise refusal(message, code="duplicate_column", column=name)


def _missing(missing: list[str], unmatched: list[str]) -> DocumentError:
    if unmatched:
        message = say(
            "The table lacks these columns: {columns}. These in it match nothing: {unmatched}. "
            "Correct the header, or add what is missing.",
            columns=listed(missing),
            unmatched=listed(unmatched),
        )
    else:
        message = say("The readings lack these columns: {columns}. Add them.", columns=listed(missing))
    return refusal(message, code="missing_column", column=missing[0])


def _check_not_a_slip(column: FileColumn, absent: Sequence[Column]) -> None:
    """Leaving out a misspelt column would drop its readings, or an uncertainty, from the result."""
    if not any(column.sample):
        return
    name = split_header(column.header)[0]
    plain = [other.name for other in absent if not is_uncertainty(other.name)]
    bare = {
        re.sub("[()]", "", name_key(other.name)): other.name for other in absent if is_uncertainty(other.name)
    }
    meant = bare.get(name[:1] + name_key(name[1:])) or nearest(name, plain, _NEAR_MISS)
    if is_uncertainty(name) or (
        is_uncertainty(column.header) and not is_unit(split_header(column.header)[1])
    ):
        message = say(
            "Column “{column}” is the uncertainty of something that is not read here. Correct or remove it.",
            column=shorten(column.key),
        )
    elif meant:
        message = say(
            "Column “{column}” matches nothing. Did you mean {meant}? Correct its name, or remove it.",
            column=shorten(column.key),
            meant=meant,
        )
    elif is_limit(name) and not is_unit(name[name.index("(") :]):
        message = say(
            "Column “{column}” is the limit of something that is not judged here. Correct or remove it.",
            column=shorten(column.key),
        )
    else:
        return
    raise refusal(message, code="unknown_column", column=shorten(column.key))
