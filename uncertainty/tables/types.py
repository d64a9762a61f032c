"""What a procedure asks of a table, and what the reader found in one."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from uncertainty.messages import Message

DecimalMark = Literal[".", ","]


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
    is_signal: bool = False
    """A transducer's raw output: a unit in its header, such as mV/V, is a label and converts nothing."""
    any_header: bool = False
    """The only numbers that the procedure reads, so a table's one column of readings is it by any name."""

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


@dataclass(frozen=True)
class Table:
    """Cells as text, with the digits as given but a decimal point and no grouping. Empty is ""."""

    columns: list[Column]
    """The procedure's names, each with the unit that its cells are in."""
    rows: list[list[str]]
    notices: list[Message] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Where each row stood in its file, from 1."""


class ReadList(list[Any]):
    """Readings that came from a file, with what its reader left out or assumed."""

    def __init__(self, items: Iterable[Any] = (), notices: Iterable[Message] = ()) -> None:
        super().__init__(items)
        self.notices = list(notices)
