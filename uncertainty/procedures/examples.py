"""The examples that each procedure brings: runs as they would be entered, and published figures."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from uncertainty import library
from uncertainty.calibration.records import Records, Row
from uncertainty.calibration.types import InstrumentData, ReferenceData, ScopeLineData
from uncertainty.procedures.keys import procedure_type

HANDBOOK = "Sadıkhov, Kangı and Uğur, Ölçüm Belirsizliği, UME 95-014"


@dataclass(frozen=True)
class ExampleRun:
    """A run as a technician would enter it, with its references and a scope that covers it."""

    procedure: str
    instrument: str
    settings: dict[str, Any]
    references: dict[str, ReferenceData]
    """By role. One with a `previous_value` stands for a reference with two certificates."""
    cells: list[list[str]] = field(repr=False)
    """As typed into the grid."""
    scope: ScopeLineData
    """A made-up line of an accredited scope that covers it."""
    figures: InstrumentData = field(default_factory=InstrumentData)
    temperatures: tuple[float, float] = (22.8, 23.1)
    library_key: str | None = None
    tables: dict[str, list[list[str]]] = field(default_factory=dict, repr=False)
    """The cells of further tables, by their keys."""

    @property
    def definition(self) -> dict[str, Any] | None:
        """The library's budget that it follows. None for a built-in procedure."""
        return library.entry(self.library_key).document if self.library_key else None

    @property
    def all_cells(self) -> dict[str, list[list[str]]]:
        """Of every table, by its key."""
        return {"": self.cells, **self.tables}

    def records(self) -> Records:
        """Return the records that the site would make of it."""
        tables = {key: self._rows(key, cells) for key, cells in self.tables.items()}
        rows = self._rows("", self.cells)
        return Records(self.settings, self.references, rows, self.figures, self.temperatures, tables=tables)

    def _rows(self, key: str, cells: list[list[str]]) -> list[Row]:
        columns = procedure_type(self.procedure)(self.definition).table(self.settings, key=key).columns
        return [
            {
                column.header: cell if column.is_text else float(cell) if cell else None
                for column, cell in zip(columns, row, strict=True)
            }
            for row in cells
        ]

    def document(self) -> dict[str, Any]:
        """Return its calculation document."""
        document: dict[str, Any] = procedure_type(self.procedure)(self.definition).compose(self.records())
        return document


class Printed(NamedTuple):
    """A figure as its source prints it."""

    figure: str
    path: str
    """Into the result's JSON."""
    digits: str
    tolerance: float | None = None
    """Half a unit in the last printed place, unless the source worked with rounded or simulated figures."""


class Published(NamedTuple):
    """A publication's example: its document, and the figures that must come of it."""

    source: str
    document: dict[str, Any]
    figures: list[Printed]


def cells_of(text: str) -> list[list[str]]:
    """Split a text into rows of cells, at line ends and spaces."""
    return [line.split() for line in text.strip().splitlines()]
