"""A force's error and class, from the series that have reached it."""

from dataclasses import replace
from typing import Any

from uncertainty.calibration.records import Records
from uncertainty.calibration.row_by_row import RowByRow, RowResult, by_name
from uncertainty.calibration.types import CertifiedResults
from uncertainty.procedures.iso7500.classes import worst_class
from uncertainty.procedures.iso7500.document import MAX_SERIES
from uncertainty.procedures.iso7500.result import ForceResult
from uncertainty.procedures.iso7500.settings import roles, table_keys
from uncertainty.stated.classes import class_verdict
from uncertainty.stated.tables import Verdict


class ForceRows(RowByRow):
    def rows(self, records: Records, key: str) -> range:
        return range(1, len(records.rows_of(key)) - 1)

    def results(self, result: ForceResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        # A row that stands alone is the only part.
        parts = {step.part for step in result.steps}
        part = table_keys({"parts": len(parts)}).index(key) if len(parts) > 1 else min(parts)
        return [
            RowResult(line, _verdict(step.class_, result.class_needed if step.in_declared_range else None))
            for step, line in zip(result.steps, certified.lines, strict=True)
            if step.part == part
        ]

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        settings, typed = records.settings, records.rows_of(key)
        zero, step, end = (by_name(typed[at]) for at in (0, row, -1))
        if settings.get("held_at_nominal"):
            for cells in (zero, step):
                cells |= {f"F{name[1:]}": cells.get("nominal") for name in cells if name[0] == "X"} | cells
        read = [n for n in range(1, MAX_SERIES + 1) if all(_has(cells, n) for cells in (zero, step))]
        role = roles(settings)[table_keys(settings).index(key)].key
        if not read or "nominal" not in step or role not in records.references:
            return None
        # The calculation wants two series, and one taken twice has its own mean.
        taken = read * 2 if len(read) == 1 else read
        rows = [
            {"nominal": nominal, "resolution": cells.get("resolution")}
            | {f"{letter}{to}": cells[f"{letter}{n}"] for to, n in enumerate(taken, 1) for letter in "FX"}
            | {name: cells.get(name) for name in ("F_down", "X_down") if _has(step, "_down")}
            for nominal, cells in ((0, zero), (step["nominal"], step), (0, zero | end))
        ]
        _scale_residuals(rows, abs(step["nominal"]), records)
        own = {**settings, "parts": None, "series": len(taken), "held_at_nominal": None}
        # The declared range must hold a step, and this one is judged like those in it.
        own["range_from"] = min(abs(step["nominal"]), settings["capacity"]) or None
        if abs(step["nominal"]) < (settings.get("range_from") or settings["capacity"] / 5):
            own["class_needed"] = None
        return replace(
            records, settings=own, references={"reference": records.references[role]}, rows=rows, tables={}
        )


def _scale_residuals(rows: list[dict[str, Any]], force: float, records: Records) -> None:
    """Keep f₀ as the whole table has it. It is relative to the highest step, which this one now is."""
    capacity = records.settings["capacity"]
    tables = (records.rows_of(key) for key in table_keys(records.settings))
    highest = max(abs(by_name(row).get("nominal", 0)) for table in tables for row in table)
    if not force:
        return
    share = min(capacity, force) / min(capacity, highest)
    zero, end = rows[0], rows[-1]
    last = [name for name in zero if name[0] == "F" and name != "F_down"][-1]
    for name in end:
        if name[0] == "F" and end[name] is not None:
            start = zero[last if name == "F_down" else name]
            end[name] = start + share * (end[name] - start)


def _has(cells: dict[str, object], series: int | str) -> bool:
    return all(cells.get(f"{letter}{series}") is not None for letter in "FX")


def _verdict(found: str | None, needed: str | None) -> Verdict:
    verdict = class_verdict(found)
    return verdict._replace(tone="bad") if needed and worst_class([found, needed]) != needed else verdict
