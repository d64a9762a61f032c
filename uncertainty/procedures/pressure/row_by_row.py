"""A pressure's error and verdict, from the series that have reached it."""

from dataclasses import replace
from statistics import fmean

from uncertainty.calibration.records import Records
from uncertainty.calibration.row_by_row import RowByRow, RowResult, by_name
from uncertainty.calibration.types import CertifiedResults
from uncertainty.procedures.pressure.document import SEQUENCES
from uncertainty.procedures.pressure.result import PressureResult
from uncertainty.stated.printing import worst_verdict


class PressureRows(RowByRow):
    def rows(self, records: Records, key: str) -> range:
        return range(len(records.rows))

    def results(self, result: PressureResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        """With limits, the error in the worse direction, since that is the one judged."""
        return [
            RowResult(line, worst_verdict([line])) for line in (certified.further or [certified])[0].lines
        ]

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        vented = 0
        if records.settings.get("zeroed_in_use"):
            vented = next((at for at, cells in enumerate(records.rows) if by_name(cells).get("p") == 0), 0)
        first, step = by_name(records.rows[vented]), by_name(records.rows[row])
        names = [f"M{n + 1}" for n in range(SEQUENCES[records.settings["sequence"]].series)]
        has_zero = first.get("p") == 0
        if not {"p", "M1"} <= step.keys() or (has_zero and "M1" not in first):
            return None
        zeros: list[float] = []
        for name in names:
            zeros.append(first.get(name, zeros[-1] if zeros else 0.0) if has_zero else 0.0)
        rows = [{"p": 0.0, **dict(zip(names, zeros, strict=True))}] if has_zero else []
        if row != vented or not has_zero:
            # A series to come reads the mean of its direction so far, and so leaves that as it is.
            net = {n: step[name] - zeros[n - n % 2] for n, name in enumerate(names) if name in step}
            rising = fmean(each for n, each in net.items() if n % 2 == 0)
            means = (rising, fmean([each for n, each in net.items() if n % 2] or [rising]))
            rows.append({name: zeros[n - n % 2] + means[n % 2] for n, name in enumerate(names)} | step)
        return replace(records, rows=rows)
