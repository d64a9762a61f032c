"""What a table that is being typed gives so far. Nothing is stored."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils.translation import gettext as _

import uncertainty
from labsite.calibrations.models import Stage
from labsite.common.errors import BAD_INPUT, explain, in_words
from labsite.procedures.scope.selectors import scope_of
from labsite.runs import grid, readings
from labsite.runs.evaluation import known_references, records_of, requirements_of, work_limit
from labsite.runs.places import Place
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.records import Records, Row
from uncertainty.calibration.row_by_row import RowResult, by_name
from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import numeral
from uncertainty.results import Result
from uncertainty.specifications.composing import compose
from uncertainty.specifications.stating import with_specification
from uncertainty.stated.digits import compact
from uncertainty.tables.types import Table

_SECONDS = 2.0
_STILL_TO_COME = {"missing_cell", "missing_column", "too_few_series", "too_few_readings", "no_readings"}


@dataclass(frozen=True)
class RowNote:
    figure: str = ""
    verdict: str = ""
    tone: str = ""


@dataclass
class SoFar:
    rows: dict[int, RowNote] = field(default_factory=dict)
    """By a row's index in the grid."""
    summary: str = ""
    """Of the whole, once it has a result."""
    faults: list[str] = field(default_factory=list)


def so_far(place: Place, typed: Table) -> SoFar:
    """By the whole calculation once that succeeds, and until then by the same calculation of each row alone."""
    kept = [at for at, row in enumerate(typed.rows) if any(row)]
    trial = _Trial(place, CertificateTerms(scope_of(place.section)))
    records = _records(place, Table(typed.columns, [typed.rows[at] for at in kept]))
    found = SoFar()
    try:
        trial.whole(records, found)
    except BAD_INPUT as error:
        trial.one_by_one(records, found)
        if _is_wrong(error, records.rows_of(place.key)) and not (
            found.rows and getattr(error, "row", None) is None
        ):
            found.faults.append(explain(error))
    found.rows = {kept[at]: note for at, note in found.rows.items()}
    for mark in [*grid.outlier_marks(grid.outliers(typed)), *grid.slips(typed)]:
        found.faults.append(mark.message)
        found.rows[mark.row - 1] = _doubted(found.rows.get(mark.row - 1), mark.tone)
    return found


@dataclass(frozen=True)
class _Trial:
    place: Place
    terms: CertificateTerms

    def whole(self, records: Records, found: SoFar) -> None:
        calibration, key = self.place.section.calibration, self.place.key
        document = self._compose(records)
        result, certified = self._calculate(document)
        if rows := calibration.row_by_row.rows(records, key):
            results = calibration.row_by_row.results(result, certified, key)
            found.rows = {row: _note(each, certified) for row, each in zip(rows, results, strict=True)}
            for row in _rows_warned_of(result) & found.rows.keys():
                found.rows[row] = _doubted(found.rows[row], "warn")
        summary = with_specification(calibration.state(document, result, certified), document).summary
        verdict = summary.verdict_in_full and in_words(summary.verdict_in_full.words)
        found.summary = " · ".join(filter(None, [in_words(summary.subject), verdict]))

    def one_by_one(self, records: Records, found: SoFar) -> None:
        calibration, key = self.place.section.calibration, self.place.key
        by_row, end = calibration.row_by_row, time.monotonic() + _SECONDS
        for row in by_row.rows(records, key):
            if time.monotonic() > end:
                found.faults.append(_("The later rows get their results when the table is complete."))
                return
            if (alone := by_row.alone(records, key, row)) is None:
                continue
            try:
                result, certified = self._calculate(by_row.without_whole(self._compose(alone)))
            except BAD_INPUT as error:
                if _is_wrong(error, alone.rows) and getattr(error, "row", None):
                    found.rows[row] = _doubted(None, "bad")
            else:
                found.rows[row] = _note(by_row.results(result, certified, key)[-1], certified)
                if _rows_warned_of(result):
                    found.rows[row] = _doubted(found.rows[row], "warn")

    def _compose(self, records: Records) -> dict[str, Any]:
        section = self.place.section
        return compose(section.calibration, records, requirements_of(section, self.place.stage))

    def _calculate(self, document: dict[str, Any]) -> tuple[Result, CertifiedResults]:
        with work_limit(self.place.section, self.place.stage):
            result = uncertainty.evaluate(document, simulate=False, stored=True)
        return result, self.place.section.calibration.certify(document, result, self.terms)


def _records(place: Place, typed: Table) -> Records:
    """With this table as typed, and the others as saved."""
    section, stage = place.section, place.stage
    tables = {
        each.key: _numbers(typed if each == place else readings.current_table(section, stage, each.key))
        for each in Place.tables_of(section, stage)
    }
    records = records_of(section, known_references(section))
    is_before = stage == Stage.AS_FOUND and len(readings.stages_of(section)) > 1
    return replace(records, rows=tables.pop("", []), tables=tables, is_before_adjustment=is_before)


def _numbers(table: Table) -> list[Row]:
    """A cell that is no number counts as empty. It is marked apart."""
    rows = [
        [
            text if column.is_text or readings.as_number(text) is not None else ""
            for column, text in zip(table.columns, row, strict=True)
        ]
        for row in table.rows
    ]
    return readings.document_rows(Table(table.columns, rows)) if rows else []


def _is_wrong(error: Exception, rows: Sequence[Row]) -> bool:
    """And not merely unfinished."""
    row, column = getattr(error, "row", None), getattr(error, "column", None)
    is_unread = row and column and row <= len(rows) and column not in by_name(rows[row - 1])
    return not is_unread and getattr(error, "code", "") not in _STILL_TO_COME


def _rows_warned_of(result: Result) -> set[int]:
    rows = (notice.values.get("row") for notice in result.notices)
    return {row - 1 for row in rows if isinstance(row, int)}


def _note(found: RowResult, certified: CertifiedResults) -> RowNote:
    figure = f"{in_words(numeral(compact(found.line.rounded.value)))} {certified.unit}".strip()
    if found.verdict is None:
        return RowNote(figure)
    return RowNote(figure, in_words(found.verdict.words), found.verdict.tone)


def _doubted(note: RowNote | None, tone: str) -> RowNote:
    if note and note.tone == "bad":
        return note
    return RowNote(note.figure if note else "", _("Check this row"), tone)
