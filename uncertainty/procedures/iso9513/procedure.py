"""The `iso9513` procedure: from a run's records to its document, its obstacles and each row's result."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from uncertainty.calibration import adoption
from uncertainty.calibration.applied import applied_by
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.calibration.obstacles import against_record, out_of_range
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import check_kind, chosen
from uncertainty.calibration.row_by_row import RowByRow, RowResult, by_name
from uncertainty.calibration.steps import only_row
from uncertainty.calibration.types import CertifiedResults, ReferenceData, ReferenceRole
from uncertainty.documents.schema import parse
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.iso9513 import calculation, examples
from uncertainty.procedures.iso9513.calculation import (
    gauge_length_columns,
    read_displacements,
    series_columns,
)
from uncertainty.procedures.iso9513.certificate import ExtensometerTables, certify
from uncertainty.procedures.iso9513.result import ExtensometerResult
from uncertainty.procedures.iso9513.schema import ExtensometerDocument, ExtensometerSettings
from uncertainty.stated.classes import class_verdict
from uncertainty.stated.tables import Statement
from uncertainty.tables.faults import refusal
from uncertainty.tables.types import Column
from uncertainty.units.measures import denoised, rescale, same_kind

_ROLE = ReferenceRole(key="reference", label=say("Extensometer calibrator"), unit="m")
# In % of the largest: two decades, with five steps in each, ends included.
_STEPS = (0, 1, 2, 4, 7, 10, 20, 40, 70, 100)
# Where the extensometer is set to the nominal value, the true one differs by its error.
_TRUE_SLACK = 0.02


class DisplacementRows(RowByRow):
    """Each displacement has a result as soon as one series is read there."""

    def rows(self, records: Records, key: str) -> range:
        return range(0) if key else range(1, len(records.rows))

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


class ExtensometerCalibration(Calibration[ExtensometerResult]):
    """The calibration of an extensometer by ISO 9513."""

    key = "iso9513"
    title = say("Extensometer, ISO 9513")
    quantity = "length: extensometers"
    method = say("ISO 9513: comparison of the indicated displacement with a calibrator, in two series")
    document_type = ExtensometerDocument
    settings_type = ExtensometerSettings
    row_by_row = DisplacementRows()
    prescribed_conditions = ConditionLimits(temperature=[18, 28], temperature_change=2)
    is_on_site = True
    item_unit = "m"

    def columns(self, document: Data) -> list[Column]:
        unit = document.get("unit")
        return series_columns(unit if isinstance(unit, str) else "")

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> ExtensometerResult:
        return calculation.evaluate(document)

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return [_ROLE]

    def table_keys(self, settings: Data) -> list[str]:
        return ["gauge_length", ""]

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        if key:
            columns = gauge_length_columns(settings["unit"])
            return ReadingTable(columns, first_column=[""], title=say("Gauge length"), place=key)
        return ReadingTable(
            self.columns(settings),
            first_column=[denoised(settings["capacity"] * step / 100) for step in _STEPS],
            advice=say("The first row holds the zero readings."),
            title=say("Displacements"),
        )

    def gaps(self, records: Records) -> list[Message]:
        return []  # The reference's U is taken to cover its drift.

    def compose(self, records: Records) -> dict[str, Any]:
        settings, unit = records.settings, records.settings["unit"]
        reference = chosen(_ROLE, records.references)
        check_kind(reference, unit)
        rows = [dict(row) for row in records.rows]
        length = only_row(list(records.rows_of("gauge_length")), gauge_length_columns(unit), "gauge_length")
        if length["measured"] <= 0:
            message = say("{field} must be greater than {limit}.", field="measured", limit=0)
            error = refusal(message, row=1, column="measured")
            error.field = "gauge_length"
            raise error
        levels = _on_its_scale(reference, read_displacements(rows, unit).true.mean(axis=1).tolist())
        return {
            "procedure": self.key,
            **records.given("capacity"),
            "gauge_length": {"nominal": settings["gauge_length"], **length},
            "temperature": records.temperature(),
            "reference": applied_by(reference, levels, unit),
            "readings": rows,
        }

    def obstacles(self, records: Records, result: ExtensometerResult) -> Iterator[Message]:
        item, unit, resolution = records.instrument, result.unit, records.settings["resolution"]
        if same_kind(item.unit or unit, unit):
            yield from against_record(item, unit, [resolution], None)
        elif not (records.settings.get("extensometer") or "").strip():
            yield say(
                "The instrument's record is in {unit}, so it does not identify the extensometer. "
                "Name that in the settings.",
                unit=item.unit,
            ).coded("extensometer_not_named")
        reference = records.references[_ROLE.key]
        true = [each for step in result.steps for each in step.displacements]
        yield from out_of_range(reference, _on_its_scale(reference, true), unit, _TRUE_SLACK)

    def certify(
        self, document: Data, result: ExtensometerResult, terms: CertificateTerms
    ) -> CertifiedResults:
        return certify(result, terms)

    def state(self, document: Data, result: ExtensometerResult, certified: CertifiedResults) -> Statement:
        return ExtensometerTables(parse(ExtensometerDocument, document), result, certified).statement()

    def as_reference(
        self, document: Data, result: ExtensometerResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        lines, span = certified.lines, adoption.certified_range(certified, unit)
        worst = adoption.uncorrected([adoption.stated_value(line) for line in lines], lines)
        expanded = adoption.rounded_up(rescale(worst, result.unit, unit))
        return adoption.Derived({**span, "expanded": expanded, "k": 2.0}, adoption.UNCORRECTED)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.extensometer()}

    @classmethod
    def published(cls) -> list[Published]:
        return []


def _on_its_scale(reference: ReferenceData, displacements: list[float]) -> list[float]:
    """A calibrator that is certified for lengths without a sign serves in both directions."""
    ends = (
        reference.range_low or 0.0,
        reference.range_high or 0.0,
        *(point.at for point in reference.points),
    )
    return displacements if min(ends) < 0 else [abs(each) for each in displacements]


PROCEDURE = ExtensometerCalibration
