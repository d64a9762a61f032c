"""What a lab brings to a calibration, and the table that its technician fills in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from uncertainty.calibration.types import InstrumentData, ReferenceData
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.tables.types import Column

Row = dict[str, Any]


@dataclass(frozen=True)
class Records:
    """All that a procedure composes its document from: settings, references, readings and conditions."""

    settings: Mapping[str, Any]
    references: Mapping[str, ReferenceData]
    """By role."""
    rows: Sequence[Row] = ()
    """The readings, by their columns' headers."""
    instrument: InstrumentData = field(default_factory=InstrumentData)
    temperatures: Sequence[float] = ()
    """In °C: at the start, and at the end where that was noted."""
    seed: int = 1
    minimum_r: float = 0.99995
    """The lowest r that the lab accepts of a curve that is the result."""
    tables: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    """The readings of further tables, by their keys."""
    statement: str = ""
    """The rule for what a budget's certificate states, where its plan names none."""
    is_before_adjustment: bool = False
    """These are the readings as found of an instrument that was then adjusted."""

    def rows_of(self, key: str) -> Sequence[Row]:
        """Return the readings of the table with this key."""
        return self.tables.get(key, ()) if key else self.rows

    def temperature(self) -> float | list[float]:
        """The temperature as documents take it, for a result that depends on it."""
        if not self.temperatures:
            message = say("The result depends on the temperature. Enter it in the run's details.")
            raise DocumentError(message, code="required", field="temperature_start")
        return list(self.temperatures) if len(self.temperatures) > 1 else self.temperatures[0]

    def given(self, *left_out: str) -> dict[str, Any]:
        """The settings that have a value, as keys of a document."""
        return {
            key: value
            for key, value in self.settings.items()
            if value not in (None, "") and key not in left_out
        }


@dataclass(frozen=True)
class ReadingTable:
    """A table that the technician fills in, or that a file or a rig brings."""

    columns: list[Column]
    further: list[Column] = field(default_factory=list)
    """Columns that a file or a rig may bring although they were not planned."""
    first_column: Sequence[str | float] = ()
    """The steps or points that an empty table suggests."""
    advice: Message | None = None
    """How to fill it in."""
    title: Message | None = None
    """Where the procedure has several tables."""
    role: str = ""
    """The key of the reference that it is measured against, where that is one of several."""
    place: str = "readings"
    """The `field` of a DocumentError about it."""
    is_optional: bool = False
