"""A force's deflection and class. A class rests on the curve through all forces, so no row stands alone."""

from uncertainty.calibration.records import Records
from uncertainty.calibration.row_by_row import RowByRow, RowResult
from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import say
from uncertainty.procedures.iso376.result import Case, TransducerResult
from uncertainty.stated.classes import class_verdict


class TransducerRows(RowByRow):
    def rows(self, records: Records, key: str) -> range:
        return range(1, 0 if key else len(records.rows) - 1)

    def results(self, result: TransducerResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        # Case A needs the creep, and case B the decreasing series, which every table has.
        case: Case = "A" if "A" in result.ranges else "B"
        verdicts = (class_verdict(step.classes.get(case)) for step in result.steps)
        return [
            RowResult(
                line, found._replace(words=say("{verdict}, case {case}", verdict=found.words, case=case))
            )
            for line, found in zip(certified.lines, verdicts, strict=True)
        ]
