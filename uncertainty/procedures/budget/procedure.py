"""The `budget` procedure: a lab's own equations, by the GUM and by Monte Carlo."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from uncertainty.budget.components import SERIES_COUNTED
from uncertainty.budget.document import read_document
from uncertainty.budget.first_order import first_order
from uncertainty.budget.limit_columns import without_criteria
from uncertainty.budget.plan import Plan, check_plan, declared_unit, plan_of
from uncertainty.budget.points import columns_of
from uncertainty.budget.problem import prepare
from uncertainty.budget.schema import BudgetDocument
from uncertainty.calibration.adoption import Derived
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import chosen
from uncertainty.calibration.row_by_row import RowByRow, RowResult, by_name
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say, verbatim
from uncertainty.montecarlo import point, validation
from uncertainty.montecarlo.simulation import with_seed
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.budget.certificate import certify, derive, natural_unit
from uncertainty.procedures.budget.composing import compose, plan_columns
from uncertainty.procedures.budget.criteria import asked_limits, run_limit_columns
from uncertainty.procedures.budget.examples import examples
from uncertainty.procedures.budget.obstacles import in_their_roles, known_obstacles, obstacles
from uncertainty.procedures.budget.published import published
from uncertainty.procedures.budget.schema import BudgetSettings, input_schema, input_settings
from uncertainty.procedures.budget.tables import BudgetTables
from uncertainty.procedures.budget.text import budget_report
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.results.budget import BudgetResult
from uncertainty.stated.printing import VERDICTS, worst_verdict
from uncertainty.stated.tables import Statement, naming
from uncertainty.tables.headers import is_limit
from uncertainty.tables.types import Column

_MOST_SUGGESTED_ROWS = 400
_SETTLED = {
    "nonlinear",
    "heavy_tails",
    "validation_undecided",
    "invalid_trials",
    "low_coverage",
    "few_readings",
    "unweighted_fit",
    SERIES_COUNTED,
}
"""Warnings that the simulation answers, or whose effect the certificate states."""


class PointRows(RowByRow):
    """Each point has a result of its own, which stands beside its last row that is read."""

    def rows(self, records: Records, key: str) -> list[int]:
        return [(_read(records, rows) or rows)[-1] for rows in _points(records)]

    def results(self, result: BudgetResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        """A point's verdict is the worst of its certified means and its criteria."""
        at_points = [criterion for criterion in certified.criteria if criterion.over == "point"]
        found = []
        for at, line in enumerate(certified.lines):
            verdict = worst_verdict(each.lines[at] for each in (certified, *certified.further))
            if failed := [verbatim(each.label) for each in at_points if each.values[at].verdict == "fail"]:
                verdict = naming(VERDICTS["fail"], failed)
            elif verdict is None and any(each.values[at].verdict for each in at_points):
                verdict = VERDICTS["pass"]
            found.append(RowResult(line, verdict))
        return found

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        rows = next(rows for rows in _points(records) if row in rows)
        filled = [records.rows[at] for at in rows if by_name(records.rows[at]).keys() - {"point"}]
        return replace(records, rows=filled) if _read(records, rows) else None

    def without_whole(self, document: dict[str, Any]) -> dict[str, Any]:
        if document["calibration"].get("layout") == "cup_anemometer":  # Its result is the line.
            return document
        over_all = [each["name"] for each in document.get("criteria", []) if each.get("over") == "all"]
        return without_criteria({key: value for key, value in document.items() if key != "fit"}, over_all)


def _points(records: Records) -> list[list[int]]:
    points: dict[str | int, list[int]] = {}
    for at, row in enumerate(records.rows):
        points.setdefault(row.get("point") or at, []).append(at)
    return list(points.values())


def _read(records: Records, rows: list[int]) -> list[int]:
    """Return those of the rows that hold a reading, and not just a label or limits."""
    return [
        at for at in rows if any(name != "point" and not is_limit(name) for name in by_name(records.rows[at]))
    ]


def _up_and_down(columns: list[Column], plan: Plan) -> list[Column]:
    """Return the columns as two series: the last one that is read is typed from the last row to the first."""
    ordered = []
    for column in columns:
        if column.name in plan.read[-1:]:
            ordered.append(replace(column, series="falling", runs="up"))
        else:
            ordered.append(column if column.names_row else replace(column, series="rising"))
    return ordered


class BudgetCalibration(Calibration[BudgetResult]):
    """Its `definition` is a budget with a `calibration` plan."""

    key = "budget"
    title = say("From a budget")
    document_type = BudgetDocument
    settings_type = BudgetSettings
    row_by_row = PointRows()
    is_written_by_the_lab = True
    is_simulated = True

    @property
    def plan(self) -> Plan:
        return plan_of(self.definition)

    @property
    def quantity(self) -> str:
        return self.plan.quantity

    @property
    def conditions(self) -> ConditionLimits:
        return self.plan.conditions

    @property
    def method(self) -> Message:
        text = self.plan.method or self.definition.get("title")
        return (
            verbatim(text) if text else say("The laboratory's own procedure, evaluated by JCGM 100 and 101")
        )

    def columns(self, document: Data) -> list[Column]:
        return columns_of(read_document(document)[0])

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> BudgetResult:
        problem = prepare(with_seed(document))
        settings = problem.document.monte_carlo
        if settings is not None:
            point.trials_per_point(problem, settings)  # Refuses here, before any job is queued.
        result = first_order(problem)
        if settings is None or not simulate:
            return result
        simulations = [
            point.simulate(problem, settings, index, threads) for index in range(len(problem.points))
        ]
        return validation.joined(result, simulations, problem.points, settings.digits)

    def report(self, document: Data, result: BudgetResult) -> Iterator[str]:
        return budget_report(result)

    def settings(self) -> list[Setting]:
        return input_settings(self.definition)

    def settings_schema(self) -> dict[str, Any]:
        return input_schema(self.definition)

    def checked_settings(self, given: Data) -> dict[str, Any]:
        settings = super().checked_settings(given)
        for name in settings["inputs"].keys() - set(self.plan.read_once):
            message = say("The procedure does not read {name} once for the run. Remove it.", name=name)
            raise DocumentError(message, field=f"inputs.{name}", code="unknown_key")
        return settings

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return [
            ReferenceRole(
                key=name,
                label=verbatim(use.label or name),
                unit=declared_unit(name, self.definition),
                direction=use.direction,
            )
            for name, use in self.plan.references.items()
        ]

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        plan = self.plan
        points = plan.points or ["1"]
        repeats = min(plan.repeats, max(1, _MOST_SUGGESTED_ROWS // len(points)))
        columns, wanted = plan_columns(plan, self.definition), {*asked_limits(plan, self.definition), *names}
        limits = run_limit_columns(self.definition) if columns else []
        shown = [column for column in limits if column.name in wanted]
        advice = say(
            "Rows with the same point are repeated readings. "
            "Leave a cell empty where you did not read that value again."
        )
        if shown:
            hint = say(
                "Give a point’s limit in one of its rows. Enter passes over the limits; the arrow keys reach them."
            )
            advice = say("{first} {second}", first=advice, second=hint)
        labels = [label for label in points for _repeat in range(repeats)]
        return ReadingTable(
            (_up_and_down(columns, plan) if plan.order == "up_and_down" else columns) + shown,
            further=[column for column in limits if column.name not in wanted],
            first_column=points * repeats if plan.order == "series" else labels,
            advice=advice,
        )

    def compose(self, records: Records) -> dict[str, Any]:
        plan = check_plan(self.definition)
        references = {role.key: chosen(role, records.references) for role in self.roles(records.settings)}
        return compose(plan, self.definition, records, in_their_roles(plan, references))

    def known_obstacles(self, records: Records) -> Iterator[Message]:
        return known_obstacles(self.plan, records)

    def obstacles(self, records: Records, result: BudgetResult) -> Iterator[Message]:
        return obstacles(self.definition, records, result)

    def warnings_to_acknowledge(self, result: BudgetResult) -> list[Message]:
        return [notice for notice in super().warnings_to_acknowledge(result) if notice.code not in _SETTLED]

    def awaits_simulation(self, result: BudgetResult) -> bool:
        certified = self.plan.certified
        return not all(each.outputs[certified].monte_carlo for each in result.points)

    def certify(self, document: Data, result: BudgetResult, terms: CertificateTerms) -> CertifiedResults:
        return certify(document, result, terms)

    def state(self, document: Data, result: BudgetResult, certified: CertifiedResults) -> Statement:
        return BudgetTables(document, result, certified).statement()

    def reference_unit(self, certified: CertifiedResults) -> str:
        return natural_unit(certified)

    def as_reference(
        self, document: Data, result: BudgetResult, certified: CertifiedResults, unit: str
    ) -> Derived:
        return derive(document, result, certified, unit)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return examples()

    @classmethod
    def published(cls) -> list[Published]:
        return published()


PROCEDURE = BudgetCalibration
