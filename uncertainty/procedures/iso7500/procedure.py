"""The `iso7500` procedure."""

from collections.abc import Collection
from statistics import fmean
from typing import Any

import numpy as np

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import Terms
from uncertainty.calibration.obstacles import out_of_range
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import chosen
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.iso7500 import evaluation, examples
from uncertainty.procedures.iso7500.certifying import certify
from uncertainty.procedures.iso7500.document import ForceDocument
from uncertainty.procedures.iso7500.reference import force_reference
from uncertainty.procedures.iso7500.result import ForceResult
from uncertainty.procedures.iso7500.settings import ForceSettings, reading_table, series_count
from uncertainty.procedures.iso7500.stating import ForceTables
from uncertainty.stated.tables import Statement
from uncertainty.tables.rows import read_rows, split_header
from uncertainty.tables.types import Column

_ROLE = ReferenceRole(key="reference", label=say("Force-proving instrument"), unit="N")
# The machine is driven to the nominal force, so the true force differs from it by the machine's error.
_TRUE_FORCE_SLACK = 0.05


class MachineCalibration(Calibration[ForceResult]):
    key = "iso7500"
    title = say("Testing machine, ISO 7500-1")
    quantity = "force"
    method = say("ISO 7500-1: comparison of the indicated force with a force-proving instrument")
    document_type = ForceDocument
    settings_type = ForceSettings
    is_on_site = True

    def columns(self, document: Data) -> list[Column]:
        return evaluation.columns(document)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> ForceResult:
        return evaluation.evaluate(document)

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return [_ROLE]

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        return reading_table(settings, names)

    def compose(self, records: Records) -> dict[str, Any]:
        settings, temperature = records.settings, records.temperature()
        reference = chosen(_ROLE, records.references)
        names = {split_header(header)[0] for row in records.rows[:1] for header in row}
        nominals = np.abs(read_rows(records.rows, self.table(settings, names).columns)["nominal"])
        smallest = float(nominals[nominals > 0].min(initial=np.inf))
        return {
            "procedure": self.key,
            **records.given("decreasing"),
            "series": series_count(settings, names),
            "temperature": temperature,
            "reference": force_reference(reference, settings["unit"], smallest),
            "readings": [dict(row) for row in records.rows],
        }

    def obstacles(self, records: Records, result: ForceResult) -> list[Message]:
        reference = records.references[_ROLE.key]
        # A range in compression may be recorded with negative signs, like the readings.
        low, high = reference.range_low, reference.range_high
        sign = -1 if low is not None and low < 0 and (high is None or high <= 0) else 1
        nominal = [sign * abs(step.nominal) for step in result.steps]
        true = [sign * abs(force) for step in result.steps for force in step.reference_forces]
        beyond = out_of_range(reference, nominal, result.unit)
        return beyond or out_of_range(reference, true, result.unit, _TRUE_FORCE_SLACK)

    def certify(self, document: Data, result: ForceResult, terms: Terms) -> CertifiedResults:
        return certify(result, terms)

    def state(self, document: Data, result: ForceResult, certified: CertifiedResults) -> Statement:
        return ForceTables(result, certified).statement()

    def as_reference(
        self, document: Data, result: ForceResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        lines = [*certified.lines, *filter(None, certified.decreasing)]
        worst = adoption.uncorrected([adoption.stated_value(line) for line in lines], lines)
        figures = {
            **adoption.certified_range(certified, unit),
            "expanded_percent": adoption.rounded_up(worst),
            "k": adoption.least_factor(lines),
            "temperature": round(fmean(np.atleast_1d(document["temperature"])), 2),
        }
        return adoption.Derived(figures, adoption.UNCORRECTED)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.testing_machine()}

    @classmethod
    def published(cls) -> list[Published]:
        return [examples.published()]


PROCEDURE = MachineCalibration
