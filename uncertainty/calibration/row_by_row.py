"""How a procedure gives each row's result while its table is still being typed.

Nothing is calculated here. A row that can stand alone is made into complete records, for the one calculation.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from uncertainty.calibration.records import Records, Row
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.stated.printing import worst_verdict
from uncertainty.stated.tables import Verdict
from uncertainty.tables.rows import split_header


class RowResult(NamedTuple):
    """The figure and the verdict that the grid shows beside a row."""

    line: CertifiedLine
    verdict: Verdict | None


class RowByRow:
    """Gives each row's result while a table is typed. A procedure overrides `rows` and `alone`.

    As it stands, no row has a result. `key` is that of a table.
    """

    def rows(self, records: Records, key: str) -> Sequence[int]:
        """The index of the row that has each of `results`."""
        return ()

    def results(self, result: Any, certified: CertifiedResults, key: str) -> list[RowResult]:
        """Return the result of each of `rows`: by default, the certified lines with their verdicts."""
        return [RowResult(line, worst_verdict([line])) for line in certified.lines]

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        """Records whose last result is that row's, from what is read so far. None if that is too little."""
        return None

    def without_whole(self, document: dict[str, Any]) -> dict[str, Any]:
        """The document of one row, less what needs all rows."""
        return document


def by_name(row: Row) -> Row:
    """Its filled cells, without the units in their headers: a grid's cells are in the procedure's own."""
    return {split_header(header)[0]: cell for header, cell in row.items() if cell is not None}
