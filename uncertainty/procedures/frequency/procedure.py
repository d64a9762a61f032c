"""The `frequency` procedure."""

import math
from collections.abc import Collection, Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import Terms
from uncertainty.calibration.corrections import Correction
from uncertainty.calibration.measures import rescale, same_kind
from uncertainty.calibration.obstacles import few_degrees_of_freedom, out_of_range
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import chosen
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.frequency import certifying, evaluation, examples
from uncertainty.procedures.frequency.reference import frequency_reference
from uncertainty.procedures.frequency.result import FrequencyResult, Start
from uncertainty.procedures.frequency.stating import STARTED_BY, STARTS, state
from uncertainty.schema import Section
from uncertainty.stated.tables import Statement
from uncertainty.stated.text import statement_lines
from uncertainty.tables.faults import check_filled
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column

# Its certificate may also be in fractional frequency.
_ROLE = ReferenceRole(key="reference", label=say("Frequency reference"), unit="Hz", other_units=[""])
_KINDS = {
    "phase": say("Phase in s"),
    "frequency": say("Frequency in Hz"),
    "fractional": say("Fractional frequency"),
}
_CORRECTIONS = (
    Correction(
        "frequency_noise",
        "1.0.0",
        say(
            "The uncertainty of a frequency offset includes the noise, and k allows for how well that is known."
        ),
        ("result.uncertainty.*", "certified.lines.*"),
        lambda issued, now: any(
            row["input"] == "offset_bound" for row in issued["result"]["uncertainty"]["budget"]
        ),
    ),
    Correction(
        "stated_drift",
        "1.0.0",
        say("A reference's drift is the larger of the stated and the observed."),
        ("document.reference.drift",),
        lambda issued, now: now["document"]["reference"]["drift"] > issued["document"]["reference"]["drift"],
    ),
    Correction(
        "counter_resolution",
        "1.0.0",
        say("Readings without scatter need the counter's resolution."),
        obstacle="missing_resolution",
    ),
    Correction(
        "phase_start",
        "1.1.0",
        say(
            "Phase readings were taken as started by the item. If the reference started the counter, "
            "the offset has the wrong sign. Check how the counter was connected."
        ),
        obstacle="start_missing",
    ),
)


class FrequencySettings(Section):
    kind: Annotated[
        Literal["phase", "frequency", "fractional"], Setting(say("The readings are"), choices=_KINDS)
    ]
    start: Annotated[
        Start | None,
        Setting(
            STARTED_BY, say("Needed for phase readings. It sets the sign of the offset."), choices=STARTS
        ),
    ] = None
    interval: Annotated[float, Setting(say("Time between readings"), unit="s")] = Field(gt=0)
    nominal: Annotated[float, Setting(say("Nominal frequency"), unit="Hz")] = Field(gt=0)
    resolution: Annotated[
        float | None,
        Setting(say("Resolution of the counter"), say("In the unit of the readings."), is_required=True),
    ] = Field(default=None, gt=0)


class FrequencyCalibration(Calibration[FrequencyResult]):
    key = "frequency"
    title = say("Frequency standard")
    quantity = "frequency"
    method = say("Comparison with a frequency reference; Allan deviations by NIST SP 1065")
    document_type = evaluation.FrequencyDocument
    settings_type = FrequencySettings
    column_key = "values"
    corrections = _CORRECTIONS

    def columns(self, document: Data) -> list[Column]:
        return evaluation.columns(document)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> FrequencyResult:
        return evaluation.evaluate(document)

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
        given = records.given() if settings["kind"] == "phase" else records.given("start")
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

    def certify(self, document: Data, result: FrequencyResult, terms: Terms) -> CertifiedResults:
        return certifying.certify(result, terms)

    def state(self, document: Data, result: FrequencyResult, certified: CertifiedResults) -> Statement:
        return state(result, certified)

    def as_reference(
        self, document: Data, result: FrequencyResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        return certifying.as_reference(certified.lines[0], unit)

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
