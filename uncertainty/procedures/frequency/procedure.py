"""The `frequency` procedure: from a run's records to its document and its obstacles."""

import math
from collections.abc import Collection, Iterator
from typing import Any

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.obstacles import few_degrees_of_freedom, out_of_range
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import (
    check_kind,
    check_no_corrections,
    check_no_specification,
    chosen,
    drifts_of,
    reference_fault,
    uncertainty_of,
)
from uncertainty.calibration.tolerance import JudgedDocument, tolerance_keys
from uncertainty.calibration.types import CertifiedResults, ReferenceData, ReferenceRole
from uncertainty.documents.schema import parse
from uncertainty.figures.rounding import round_significant
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.frequency import calculation, certificate, examples
from uncertainty.procedures.frequency.certificate import state
from uncertainty.procedures.frequency.result import FrequencyResult
from uncertainty.procedures.frequency.schema import FrequencyDocument, FrequencySettings
from uncertainty.stated.tables import Statement
from uncertainty.stated.text import statement_lines
from uncertainty.tables.faults import check_filled
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units.measures import denoised, rescale, same_kind

# A frequency reference this close to the nominal frequency is a standard of that frequency.
_SAME_FREQUENCY = 1e-4
# A frequency with more digits than this is not a nominal one, so it holds an offset.
_NOMINAL_DIGITS = 6
# Its certificate may also be in fractional frequency.
_ROLE = ReferenceRole(key="reference", label=say("Frequency reference"), unit="Hz", other_units=[""])


def frequency_reference(reference: ReferenceData, nominal: float | None) -> dict[str, Any]:
    """The `reference` of a frequency document, from a certificate in Hz or in fractional frequency."""
    check_no_corrections(reference)
    check_no_specification(reference)
    uncertainty, drifts = uncertainty_of(reference), drifts_of(reference, is_relative=False)
    if same_kind(reference.unit, ""):
        whole = rescale(1.0, "", reference.unit)
        offset = (reference.value or 0.0) / whole
    else:
        check_kind(reference, "Hz")
        item = rescale(nominal or 0.0, "Hz", reference.unit)
        whole = reference.value or item
        if not whole and any(each.absolute for each in (uncertainty, *drifts)):
            message = say(
                "The uncertainty of {name} is in {unit}. Enter its frequency as the certificate's value.",
                name=reference.name,
                unit=reference.unit,
            )
            raise reference_fault(message)
        offset = _own_offset(reference, whole, item)
        whole = whole or 1.0
    return {
        "name": reference.name,
        "expanded": denoised(uncertainty.percent_at(whole) / 100),
        "k": reference.k,
        "drift": denoised(max(drift.percent_at(whole) for drift in drifts) / 100),
        "offset": offset,
    }


def _own_offset(reference: ReferenceData, frequency: float, item: float) -> float:
    """A value in Hz shows an offset only against a nominal frequency, and only the item's is known."""
    if abs(frequency - item) < _SAME_FREQUENCY * item:
        return (frequency - item) / item
    if float(round_significant(frequency, _NOMINAL_DIGITS)) != frequency:
        message = say(
            "The certified frequency of {name} is not near the item's nominal frequency, so its own offset "
            "cannot be worked out. Give the nominal frequency of the comparison, or keep the reference's "
            "figures as fractional frequencies, without a unit.",
            name=reference.name,
        )
        raise reference_fault(message)
    return 0.0


class FrequencyCalibration(Calibration[FrequencyResult]):
    """The comparison of a frequency standard with a reference, from a log of phase or frequency."""

    key = "frequency"
    title = say("Frequency standard")
    quantity = "frequency"
    method = say("Comparison with a frequency reference; Allan deviations by NIST SP 1065")
    document_type = FrequencyDocument
    settings_type = FrequencySettings
    column_key = "values"

    def columns(self, document: Data) -> list[Column]:
        return calculation.columns(document)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> FrequencyResult:
        return calculation.evaluate(document)

    def report(self, document: Data, result: FrequencyResult) -> Iterator[str]:
        has_uncertainty = result.uncertainty and result.uncertainty.expanded_uncertainty
        return super().report(document, result) if has_uncertainty else statement_lines(state(result, None))

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return [_ROLE]

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        return ReadingTable(self.columns(settings))

    def compose(self, records: Records) -> dict[str, Any]:
        settings = records.settings
        reference = frequency_reference(chosen(_ROLE, records.references), settings.get("nominal"))
        (values,) = read_rows(records.rows, self.columns(settings)).values()
        check_filled(values, settings["kind"])
        left_out = ["limit_absolute", "decision_rule", "guard_band", "least_tur"]
        if settings["kind"] != "phase":
            left_out.append("start")
        given = records.given(*left_out) | tolerance_keys(settings)
        return {"procedure": self.key, **given, "reference": reference, "values": values.tolist()}

    def known_obstacles(self, records: Records) -> Iterator[Message]:
        yield from few_degrees_of_freedom(records.references.values())
        if records.settings["kind"] == "phase" and not records.settings.get("start"):
            yield say(
                "The sign of the offset depends on which signal starts the counter, the item's or the "
                "reference's. Choose it in the run's details."
            ).coded("start_missing")

    def obstacles(self, records: Records, result: FrequencyResult) -> Iterator[Message]:
        yield from self.known_obstacles(records)
        reference = records.references[_ROLE.key]
        if result.nominal and same_kind(reference.unit, "Hz"):
            yield from out_of_range(reference, [result.nominal], "Hz")
        if not records.settings.get("resolution") and _is_flat(result):
            yield say(
                "The readings show no scatter, so the counter's resolution sets the uncertainty. "
                "Enter it in the run's details."
            ).coded("missing_resolution")
        item = records.instrument
        if item.resolution and result.nominal and result.uncertainty and same_kind(item.unit, "Hz"):
            step = rescale(item.resolution, item.unit, "Hz") / result.nominal
            if result.uncertainty.standard_uncertainty < step / math.sqrt(12) * (1 - 1e-6):
                yield say(
                    "The uncertainty is too small to include the item's resolution of {own} {unit}. Give it as "
                    "the counter's resolution. If the item has no display, clear it in the record.",
                    own=item.resolution,
                    unit=item.unit,
                ).coded("resolution_left_out")

    def certify(self, document: Data, result: FrequencyResult, terms: CertificateTerms) -> CertifiedResults:
        # The readings may be a million, and the verdict needs none of them.
        judging = {key: document[key] for key in ("limits", "decision_rule") if key in document}
        return certificate.certify(parse(JudgedDocument, judging), result, terms)

    def state(self, document: Data, result: FrequencyResult, certified: CertifiedResults) -> Statement:
        return state(result, certified)

    def as_reference(
        self, document: Data, result: FrequencyResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        return certificate.as_reference(certified.lines[0], unit)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.frequency_standard()}

    @classmethod
    def published(cls) -> list[Published]:
        return [examples.published()]


def _is_flat(result: FrequencyResult) -> bool:
    """Whether only the arithmetic's own rounding is left once the offset is taken out."""
    return result.offset_bound <= 1e-12 * abs(result.offset)


PROCEDURE = FrequencyCalibration
