"""A load's error and verdict. They need the tests of repeatability and eccentricity, which come first."""

from dataclasses import replace

from uncertainty.calibration.records import Records
from uncertainty.calibration.row_by_row import RowByRow, by_name


class LoadRows(RowByRow):
    def rows(self, records: Records, key: str) -> range:
        return range(0 if key else len(records.rows))

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        cells = by_name(records.rows[row])
        return replace(records, rows=[cells]) if {"weights", "indication"} <= cells.keys() else None
