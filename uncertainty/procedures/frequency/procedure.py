"""The `frequency` procedure."""

from collections.abc import Collection, Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import Terms
from uncertainty.calibration.measures import same_kind
from uncertainty.calibration.obstacles import out_of_range
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import chosen
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.frequency import certifying, evaluation, examples
from uncertainty.procedures.frequency.reference import frequency_reference
from uncertainty.procedures.frequency.result import FrequencyResult
from uncertainty.procedures.frequency.stating import state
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


class FrequencySettings(Section):
    kind: Annotated[
        Literal["phase", "frequency", "fractional"], Setting(say("The readings are"), choices=_KINDS)
    ]
    interval: Annotated[float, Setting(say("Time between readings"), unit="s")] = Field(gt=0)
    nominal: Annotated[float, Setting(say("Nominal frequency"), unit="Hz")] = Field(gt=0)


class FrequencyCalibration(Calibration[FrequencyResult]):
    key = "frequency"
    title = say("Frequency standard")
    quantity = "frequency"
    method = say("Comparison with a frequency reference; Allan deviations by NIST SP 1065")
    document_type = evaluation.FrequencyDocument
    settings_type = FrequencySettings
    column_key = "values"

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
        return {"procedure": self.key, **records.given(), "reference": reference, "values": values.tolist()}

    def obstacles(self, records: Records, result: FrequencyResult) -> Iterator[Message]:
        reference = records.references[_ROLE.key]
        if result.nominal and same_kind(reference.unit, "Hz"):
            yield from out_of_range(reference, [result.nominal], "Hz")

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


PROCEDURE = FrequencyCalibration
