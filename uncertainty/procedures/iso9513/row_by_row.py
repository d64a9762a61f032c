"""A displacement's error and class, from the series that have reached it."""

from dataclasses import replace

from uncertainty.calibration.records import Records
from uncertainty.calibration.row_by_row import RowByRow, RowResult, by_name
from uncertainty.calibration.types import CertifiedResults
from uncertainty.procedures.iso9513.result import ExtensometerResult
from uncertainty.stated.classes import class_verdict


class DisplacementRows(RowByRow):
    def rows(self, records: Records, key: str) -> range:
        return range(1, 0 if key else len(records.rows))

    def results(self, result: ExtensometerResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        pairs = zip(result.steps, certified.lines, strict=True)
        return [RowResult(line, class_verdict(step.class_)) for step, line in pairs]

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        both = [by_name(records.rows[at]) for at in (0, row)]
        read = [n for n in (1, 2) if all(f"{letter}{n}" in cells for cells in both for letter in "LX")]
        if not read:
            return None
        # One series stands for both.
        taken = {1: read[0], 2: read[-1]}
        rows = [
            {"nominal": cells.get("nominal")}
            | {f"{letter}{to}": cells[f"{letter}{n}"] for to, n in taken.items() for letter in "LX"}
            for cells in both
        ]
        return replace(records, rows=rows)
