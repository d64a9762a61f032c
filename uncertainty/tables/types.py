"""What a procedure asks of a table, and what the reader found in one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from uncertainty.messages import Message, say
from uncertainty.tables.faults import listed

DecimalMark = Literal[".", ","]
UnitOrigin = Literal["header", "name", "row", "above", "column", "cells", "format", "user", "assumed"]


@dataclass(frozen=True)
class Column:
    """A column that a procedure reads."""

    name: str
    unit: str = ""
    description: Message | None = None
    required: bool = True
    is_text: bool = False
    is_difference: bool = False
    """An uncertainty: its unit converts without an offset."""
    is_half_width: bool = False
    """An uncertainty or a limit of error, whose cells may begin with ±."""
    is_signal: bool = False
    """A transducer's raw output: a unit in its header, such as mV/V, is a label and converts nothing."""
    any_header: bool = False
    """The only numbers that the procedure reads, so a table's one column of readings is it by any name."""
    is_evenly_spaced: bool = False
    """Its rows are taken as equally far apart in time, so a gap is worth a warning."""
    interval: float | None = None
    """How far apart, in s. A file whose times say otherwise is refused."""
    names_row: bool = False
    """It holds a step or point, which is only planned until something is read there."""
    series: str = ""
    """Columns of one series are typed together from row to row, before the next series."""
    runs: Literal["down", "up", "loading", "unloading"] = "down"
    """Which way its series is typed. `loading` ends at the top step, and `unloading` goes up from below
    that, then to the last zero."""
    only_last: bool = False
    """Only its last row is asked for."""
    is_screened: bool = True
    """False where neighbouring rows say nothing of each other, and the procedure looks for slips itself."""
    is_asked: bool = True
    """False of a limit, which the grid's Enter passes over, lest a gauge's next reading land in it."""

    @property
    def header(self) -> str:
        """Its name with its unit, such as `F [N]`."""
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True)
class Source:
    """Where in its file one of a table's columns came from."""

    header: str
    name: str
    unit: str
    unit_from: UnitOrigin
    first_values: list[str]


@dataclass(frozen=True)
class Table:
    """Cells as text, with the digits as given but a decimal point and no grouping. Empty is ""."""

    columns: list[Column]
    """The procedure's names, each with the unit that its cells are in."""
    rows: list[list[str]]
    notices: list[Message] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Where each row stood in its file, from 1."""
    sources: list[Source] = field(default_factory=list)
    step: float | None = None
    """The time between a log's readings in s, where the file has times."""

    @property
    def assumed(self) -> list[str]:
        """The columns that have a unit, though the file states none."""
        return [source.name for source in self.sources if source.unit and source.unit_from == "assumed"]

    @property
    def remarks(self) -> list[Message]:
        """The notices, and the units that were assumed."""
        headers = [column.header for column in self.columns if column.name in self.assumed]
        message = say(
            "The file states no unit for these, so it was assumed: {columns}.", columns=listed(headers)
        )
        return [*self.notices, message] if headers else self.notices


@dataclass(frozen=True)
class Survey:
    """What the reader understands of a file, to show before anything is saved."""

    sheets: list[str]
    sheet: str
    """The one that was read. Both are empty for a text."""
    headers: list[str]
    """All different, and the keys of an assignment. A third column without a header is `#3`."""
    matches: list[str]
    """For each header the name of the procedure's column, or "" where it is left out."""
    units: list[str]
    """For each header the unit that the file states, or ""."""
    origins: list[UnitOrigin]
    """For each header, where its unit came from."""
    missing: list[str]
    """Required columns that nothing matches."""
    rows: list[list[str]]
    """The first rows as they are written, a cell for each header."""
    row_count: int
    encoding: str
    separator: str
    """Empty for a workbook or a single column."""
    decimal_mark: DecimalMark | None
    """None where no cell has one, or where it cannot be told."""
    is_ambiguous: bool
    """The user must be asked for the decimal mark."""
    tables: list[str]
    """The titles of a file's tables, where it has several."""
    step: float | None
    """The time between a log's readings in s, where that is not the column's `interval`."""


class ReadList(list[Any]):
    """Readings that came from a file, with what its reader left out or assumed."""

    def __init__(self, items: Iterable[Any] = (), notices: Iterable[Message] = ()) -> None:
        super().__init__(items)
        self.notices = list(notices)
