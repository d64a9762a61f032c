"""A point's result and verdict, beside the last of its rows that has a reading."""

from dataclasses import replace
from typing import Any

from uncertainty.calibration.records import Records
from uncertainty.calibration.row_by_row import RowByRow, by_name


class PointRows(RowByRow):
    def rows(self, records: Records, key: str) -> list[int]:
        return [(_read(records, rows) or rows)[-1] for rows in _points(records)]

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        read = _read(records, next(rows for rows in _points(records) if row in rows))
        return replace(records, rows=[records.rows[at] for at in read]) if read else None

    def without_whole(self, document: dict[str, Any]) -> dict[str, Any]:
        if document["calibration"].get("layout") == "cup_anemometer":  # Its result is the line.
            return document
        return {key: value for key, value in document.items() if key != "fit"}


def _points(records: Records) -> list[list[int]]:
    points: dict[str | int, list[int]] = {}
    for at, row in enumerate(records.rows):
        points.setdefault(row.get("point") or at, []).append(at)
    return list(points.values())


def _read(records: Records, rows: list[int]) -> list[int]:
    return [at for at in rows if by_name(records.rows[at]).keys() - {"point"}]
