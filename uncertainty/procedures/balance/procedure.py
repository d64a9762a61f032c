"""The `balance` procedure."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import Figure, Terms, symmetric_line
from uncertainty.calibration.measures import rescale
from uncertainty.calibration.obstacles import against_record, coded_notices, few_degrees_of_freedom
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.scope import Place, cmc_at
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.messages import Message, say
from uncertainty.procedures.balance import examples, readings
from uncertainty.procedures.balance.composing import compose
from uncertainty.procedures.balance.corrections import CORRECTIONS
from uncertainty.procedures.balance.document import BalanceDocument
from uncertainty.procedures.balance.evaluation import evaluate
from uncertainty.procedures.balance.result import BalanceResult
from uncertainty.procedures.balance.row_by_row import LoadRows
from uncertainty.procedures.balance.settings import BalanceSettings, intervals_of, roles
from uncertainty.procedures.balance.stating import statement
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.schema import parse
from uncertainty.stated.digits import plain
from uncertainty.stated.indication import ERROR
from uncertainty.stated.tables import Statement
from uncertainty.tables.types import Column


class BalanceCalibration(Calibration[BalanceResult]):
    key = "balance"
    title = say("Balance, EURAMET cg-18")
    quantity = "mass: balances"
    method = say("EURAMET cg-18: repeatability, eccentricity and errors of indication, with standard weights")
    document_type = BalanceDocument
    settings_type = BalanceSettings
    row_by_row = LoadRows()
    item_unit = "kg"
    is_on_site = True
    corrections = CORRECTIONS

    def columns(self, document: Data) -> list[Column]:
        return readings.table(parse(BalanceDocument, document).unit, readings.ERRORS).columns

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> BalanceResult:
        return evaluate(parse(BalanceDocument, document))

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return roles(settings)

    def table_keys(self, settings: Data) -> list[str]:
        return list(readings.TITLES)

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        return readings.table(settings["unit"], key)

    def compose(self, records: Records) -> dict[str, Any]:
        return compose(records)

    def gaps(self, records: Records) -> list[Message]:
        has_rule = records.settings.get("drift_times_expanded") or records.settings.get("drift_times_mpe")
        return [] if has_rule else list(super().gaps(records))

    def known_obstacles(self, records: Records) -> list[Message]:
        return list(few_degrees_of_freedom(records.references.values()))

    def obstacles(self, records: Records, result: BalanceResult) -> list[Message]:
        ends, resolutions = intervals_of(records.settings)
        return [
            *self.known_obstacles(records),
            *against_record(records.instrument, result.unit, resolutions, ends[-1]),
            *coded_notices(result),
            *(each for each in result.deviations if each.code == "test_load_too_small"),
        ]

    def certify(self, document: Data, result: BalanceResult, terms: Terms) -> CertifiedResults:
        unit, lines = result.unit, []
        seen: Counter[str] = Counter()
        for step in result.steps:
            text = plain(step.nominal)
            seen[text] += 1
            point = text if seen[text] == 1 else f"{text} ({seen[text]})"
            # By the nominal load, as a scope that ends at 200 g takes in a weight of 200.0001 g.
            cmc = cmc_at(Place(step.nominal, unit, unit), terms.scope)
            figure = Figure("E", unit, point, step.nominal, text, step.error, cmc, step.conformity)
            lines.append(symmetric_line(figure, step.U, k=step.k, dof=step.dof))
        return CertifiedResults(
            quantity=self.quantity,
            symbol="E",
            description=ERROR,
            unit=unit,
            level_symbol="m",
            level_unit=unit,
            lines=lines,
        )

    def state(self, document: Data, result: BalanceResult, certified: CertifiedResults) -> Statement:
        return statement(parse(BalanceDocument, document), result, certified)

    def as_reference(
        self, document: Data, result: BalanceResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        span, lines = adoption.certified_range(certified, unit), certified.lines
        worst = adoption.uncorrected([adoption.stated_value(line) for line in lines], lines)
        figures = {
            "expanded": adoption.rounded_up(rescale(worst, result.unit, unit)),
            **adoption.least_coverage(lines),
        }
        return adoption.Derived(span | figures, adoption.UNCORRECTED)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.analytical_balance()}

    @classmethod
    def published(cls) -> list[Published]:
        return examples.published()


PROCEDURE = BalanceCalibration
