"""The `iso7500` procedure."""

from collections.abc import Collection
from statistics import fmean
from typing import Any

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import Terms
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.iso7500 import evaluation, examples
from uncertainty.procedures.iso7500.certifying import certify
from uncertainty.procedures.iso7500.composing import compose
from uncertainty.procedures.iso7500.corrections import CORRECTIONS
from uncertainty.procedures.iso7500.document import ForceDocument
from uncertainty.procedures.iso7500.obstacles import known_obstacles, obstacles
from uncertainty.procedures.iso7500.reference import is_dead_weights, missing_temperature
from uncertainty.procedures.iso7500.result import ForceResult
from uncertainty.procedures.iso7500.row_by_row import ForceRows
from uncertainty.procedures.iso7500.settings import ForceSettings, reading_table, roles, table_keys
from uncertainty.procedures.iso7500.stating import ForceTables
from uncertainty.procedures.iso7500.steps import proposed_steps
from uncertainty.schema import parse
from uncertainty.stated.tables import Statement
from uncertainty.tables.types import Column


class MachineCalibration(Calibration[ForceResult]):
    key = "iso7500"
    title = say("Testing machine, ISO 7500-1")
    quantity = "force"
    method = say("ISO 7500-1: comparison of the indicated force with a force-proving instrument")
    document_type = ForceDocument
    settings_type = ForceSettings
    row_by_row = ForceRows()
    is_on_site = True
    corrections = CORRECTIONS

    def columns(self, document: Data) -> list[Column]:
        return evaluation.columns(document)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> ForceResult:
        return evaluation.evaluate(document)

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return roles(settings)

    def table_keys(self, settings: Data) -> list[str]:
        return table_keys(settings)

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        return reading_table(settings, names, key)

    def first_column(self, records: Records, key: str = "") -> list[float]:
        references = [records.references.get(role.key) for role in roles(records.settings)]
        return proposed_steps(records.settings, references, table_keys(records.settings).index(key))

    def compose(self, records: Records) -> dict[str, Any]:
        return compose(records)

    def gaps(self, records: Records) -> list[Message]:
        transducers = [each for each in records.references.values() if not is_dead_weights(each)]
        return [*super().gaps(records), *(gap for each in transducers for gap in missing_temperature(each))]

    def known_obstacles(self, records: Records) -> list[Message]:
        return list(known_obstacles(records))

    def obstacles(self, records: Records, result: ForceResult) -> list[Message]:
        return list(obstacles(records, result))

    def certify(self, document: Data, result: ForceResult, terms: Terms) -> CertifiedResults:
        return certify(result, terms)

    def state(self, document: Data, result: ForceResult, certified: CertifiedResults) -> Statement:
        return ForceTables(parse(ForceDocument, document), result, certified).statement()

    def as_reference(
        self, document: Data, result: ForceResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        lines = [*certified.lines, *filter(None, certified.decreasing)]
        worst = adoption.uncorrected([adoption.stated_value(line) for line in lines], lines)
        setups = parse(ForceDocument, document).setups()
        figures = {
            **adoption.certified_range(certified, unit),
            "expanded_percent": adoption.rounded_up(worst),
            **adoption.least_coverage(lines),
            "temperature": round(fmean(t for setup in setups for t in setup.temperatures), 2),
            **({"direction": result.direction} if result.direction else {}),
        }
        return adoption.Derived(figures, adoption.UNCORRECTED)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.testing_machine()}

    @classmethod
    def published(cls) -> list[Published]:
        return [examples.published()]


PROCEDURE = MachineCalibration
