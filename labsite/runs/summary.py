"""All that a run's page says of one stage of one section."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django.core.cache import caches
from django.utils.translation import gettext as _

from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Job, Run, Stage
from labsite.common.digests import digest_of
from labsite.common.errors import BAD_INPUT, explain, in_words
from labsite.presentation.stated import StatementView
from labsite.runs import evaluation, grid, readings
from labsite.runs.notes import messages_of
from labsite.runs.places import Place, faulty_table
from labsite.runs.procedures import accepted_columns
from labsite.simulations.selectors import job_for
from uncertainty.calibration.outliers import Outlier
from uncertainty.messages import Message
from uncertainty.tables.types import Table

_SHOWN_ROWS = 100
_SHOWN_OUTLIERS = 20


@dataclass(frozen=True)
class TableSummary:
    place: Place
    row_count: int
    readings: dict[str, Any]
    """The first rows, laid out."""
    outliers: list[grid.Mark]
    notes: list[Message]
    """What was assumed or left out on import."""


@dataclass(frozen=True)
class StageSummary:
    place: Place
    tables: list[TableSummary]
    was_adjusted: bool
    """Whether its section has both stages."""
    calculation: StageCalculation | None = None
    fault: str = ""
    fault_field: str = ""
    faulty_table: Place | None = None
    job: Job | None = None
    awaits_simulation: bool = False

    @property
    def stage(self) -> Stage:
        return self.place.stage

    @property
    def title(self) -> str:
        """Empty for a run's only result."""
        section = self.place.section
        words = [in_words(section.heading)] if len(section.run.sections()) > 1 else []
        return " · ".join([*words, str(self.stage.label)] if self.was_adjusted else words)

    @property
    def row_count(self) -> int:
        return sum(table.row_count for table in self.tables)

    @property
    def version(self) -> str:
        return readings.version_of(self.place.section, self.stage)

    @property
    def outliers(self) -> list[grid.Mark]:
        return [
            replace(mark, message=f"{table.place.name}: {mark.message}".removeprefix(": "))
            for table in self.tables
            for mark in table.outliers
        ]

    @property
    def import_warnings(self) -> list[str]:
        warnings = (
            f"{table.place.name}: {in_words(note)}".removeprefix(": ")
            for table in self.tables
            for note in table.notes
        )
        return [_("On import: {warning}").format(warning=warning) for warning in warnings]

    @property
    def stated(self) -> StatementView | None:
        return StatementView(self.calculation.statement()) if self.calculation else None


def summarise_run(run: Run, calculated: Sequence[StageCalculation] = ()) -> list[StageSummary]:
    """Return a summary of each stage of each section. Those among `calculated` are not worked out again."""
    # A frozen run's file holds all its stages, and is read only once.
    if run.frozen_id and not calculated:
        with suppress(*BAD_INPUT):
            calculated = evaluation.calculations(run)
    known: dict[tuple[int, str], StageCalculation] = {(each.section, each.stage): each for each in calculated}
    summaries = []
    for section in run.sections():
        stages = readings.stages_of(section)
        for stage in stages:
            tables = [_table(place) for place in Place.tables_of(section, stage)]
            summary = StageSummary(Place(section, stage), tables, was_adjusted=len(stages) > 1)
            summaries.append(_calculated(summary, known.get((section.number, stage.value))))
    return summaries


def _calculated(summary: StageSummary, known: StageCalculation | None) -> StageSummary:
    place = summary.place
    try:
        calculation = known or evaluation.calculation_of(place.section, place.stage)
    except BAD_INPUT as error:
        field = getattr(error, "field", "")
        key = faulty_table(place.section, field)
        table = None if key is None else replace(place, key=key)
        return replace(summary, fault=explain(error), fault_field=field, faulty_table=table)
    if not calculation.awaits_simulation:
        return replace(summary, calculation=calculation)
    return replace(
        summary, calculation=calculation, job=job_for(calculation.document), awaits_simulation=True
    )


def _table(place: Place) -> TableSummary:
    """Cached, as a million readings take seconds to put together and search."""
    key = f"readings-{digest_of([readings.version_of(place.section, place.stage), place.key])}"
    found: tuple[int, Table, list[Outlier]] | None = caches["results"].get(key)
    if found is None:
        table = readings.current_table(place.section, place.stage, place.key)
        found = (
            len(table.rows),
            Table(table.columns, table.rows[:_SHOWN_ROWS]),
            grid.outliers(table)[:_SHOWN_OUTLIERS],
        )
        caches["results"].set(key, found)
    count, first_rows, outliers = found
    marks = grid.outlier_marks(outliers)
    kept = readings.live_notes(place.section, place.stage, place.key) if count else []
    notes = messages_of(kept, accepted_columns(place.section, place.key)) if kept else []
    return TableSummary(place, count, grid.layout(first_rows, marks), marks, notes)
