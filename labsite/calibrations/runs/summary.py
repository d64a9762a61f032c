"""All that a run's page says of one stage."""

from dataclasses import dataclass, replace
from typing import Any

from django.core.cache import caches

from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.jobs.selectors import job_for
from labsite.calibrations.models import Job, Run, Stage
from labsite.calibrations.runs import evaluation, grid, readings
from labsite.common.errors import BAD_INPUT, explain
from uncertainty.tables.types import Outlier, Table

_SHOWN_ROWS = 100
_SHOWN_OUTLIERS = 20


@dataclass(frozen=True)
class StageSummary:
    stage: Stage
    row_count: int
    readings: dict[str, Any]
    """The first rows, laid out."""
    outliers: list[grid.Mark]
    calculation: StageCalculation | None = None
    fault: str = ""
    fault_field: str = ""
    job: Job | None = None
    awaits_simulation: bool = False


def summarise(run: Run, stage: Stage) -> StageSummary:
    count, first_rows, outliers = _readings(run, stage)
    marks = grid.outlier_marks(outliers)
    summary = StageSummary(stage, count, grid.layout(first_rows, marks), marks)
    try:
        calculation = evaluation.calculation_of(run, stage)
    except BAD_INPUT as error:
        return replace(summary, fault=explain(error), fault_field=getattr(error, "field", ""))
    if not calculation.awaits_simulation:
        return replace(summary, calculation=calculation)
    return replace(
        summary, calculation=calculation, job=job_for(calculation.document), awaits_simulation=True
    )


def _readings(run: Run, stage: Stage) -> tuple[int, Table, list[Outlier]]:
    """Cached, as a million readings take seconds to put together and search."""
    key = f"readings-{readings.version_of(run, stage)}"
    found: tuple[int, Table, list[Outlier]] | None = caches["results"].get(key)
    if found is None:
        table = readings.current_table(run, stage)
        found = (
            len(table.rows),
            Table(table.columns, table.rows[:_SHOWN_ROWS]),
            grid.outliers(table)[:_SHOWN_OUTLIERS],
        )
        caches["results"].set(key, found)
    return found
