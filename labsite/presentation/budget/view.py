"""A budget's result, at one point or over a table of them."""

from collections.abc import Mapping
from functools import cached_property, partial
from operator import itemgetter
from typing import Any

from django.utils.translation import gettext_lazy as _

from labsite.calibrations.calculation import StageCalculation
from labsite.presentation import figures
from labsite.presentation.breakdown import all_budgets
from labsite.presentation.budget.output import Output
from labsite.presentation.budget.points import Levels, OutputOverPoints
from labsite.presentation.stated import table_of
from labsite.presentation.tables import Column, Table, text_column
from labsite.presentation.wording import symbol
from uncertainty.budget.plan import plan_of
from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message
from uncertainty.procedures.budget.criteria_tables import CriteriaTables
from uncertainty.procedures.budget.curve import curve_of
from uncertainty.procedures.budget.tables import meanings_of
from uncertainty.results import BudgetResult
from uncertainty.results.budget import PointResult
from uncertainty.stated.charts import Axis, Chart
from uncertainty.stated.printing import printed
from uncertainty.stated.tables import StatedTable

# What a page can hold and still answer at once.
_MOST_POINTS, _MOST_BUDGET_ROWS = 16, 250
_MOST_IN_A_MATRIX = 12


class PointView:
    def __init__(self, point: PointResult, place: int, only: str = "") -> None:
        self.label = point.point
        outputs = [Output(name, point, f"{place}-{i}") for i, name in enumerate(point.outputs, 1)]
        self.outputs = [output for output in outputs if only in ("", output.name)]
        self._correlations = point.correlations

    @property
    def correlations_table(self) -> Table[str] | None:
        names = [output.name for output in self.outputs[:_MOST_IN_A_MATRIX]]
        if len(names) < 2:
            return None
        columns: list[Column[str]] = [
            text_column(_("Quantity"), str, symbol),
            *(Column("", partial(self._correlation, name), name, style=figures.fixed) for name in names),
        ]
        return Table(_("Correlations between the results"), columns, names)

    def _correlation(self, one: str, other: str) -> float | None:
        return self._correlations.get(one, {}).get(other, 1.0 if one == other else None)


class BudgetView:
    def __init__(
        self,
        result: BudgetResult,
        document: Mapping[str, Any] | None = None,
        certified: CertifiedResults | None = None,
    ) -> None:
        self.is_procedure = bool(document and document.get("calibration"))
        self.result, self.document, self.certified = result, document or {}, certified
        self.meanings = meanings_of(self.document)
        self.curve = curve_of(result)

    @property
    def notices(self) -> list[Message]:
        return self.result.notices

    @property
    def is_single(self) -> bool:
        return len(self.result.points) == 1

    @cached_property
    def points(self) -> list[PointView]:
        """The first points, whose budgets are shown in full: in a run of many, the certified output's."""
        only = self.certified.symbol if self.certified and not self.is_single else ""
        rows = sum(len(output.result.budget) for output in PointView(self.result.points[0], 1, only).outputs)
        count = max(1, min(_MOST_POINTS, _MOST_BUDGET_ROWS // max(1, rows)))
        return [PointView(point, place, only) for place, point in enumerate(self.result.points[:count], 1)]

    @cached_property
    def outputs(self) -> list[OutputOverPoints]:
        """The certified output comes first."""
        outputs = [
            OutputOverPoints(name, place, self.result.points, self._levels, self.certified)
            for place, name in enumerate(self.result.points[0].outputs, 1)
        ]
        return sorted(outputs, key=lambda output: not output.is_certified)

    @cached_property
    def criteria(self) -> list[StatedTable]:
        """The criteria and single readings. A run has them among its stated tables instead."""
        if self.certified:
            return []
        return CriteriaTables(self.result, plan_of(self.document) if self.is_procedure else None).tables()

    @cached_property
    def histograms(self) -> list[Chart]:
        """Of the leading output."""
        leading = self.outputs[0].at_points[: len(self.points)]
        return [output.histogram for output in leading if output.histogram]

    @property
    def input_correlations_table(self) -> Table[Mapping[str, Any]]:
        columns: list[Column[Mapping[str, Any]]] = [
            text_column(_("Quantities"), _pair, lambda given: symbol(_pair(given))),
            Column(_("Correlation coefficient"), itemgetter("r"), "r", style=figures.trimmed),
        ]
        return Table(_("Correlations between inputs"), columns, self.document.get("correlations", []))

    @cached_property
    def charts(self) -> dict[str, Chart]:
        charts = [output.histogram for point in self.points for output in point.outputs]
        charts += [output.risk_chart for output in self.outputs]
        if not self.is_single:
            charts += [c for output in self.outputs for c in (output.values_chart, output.uncertainty_chart)]
        return {chart.name: chart for chart in [*charts, *(self.curve.charts if self.curve else [])] if chart}

    def sheets(self) -> list[Table[Any]]:
        tables: list[Table[Any] | None] = []
        for output in self.outputs:
            budgets = [(at.point.point, at.breakdown) for at in output.at_points]
            tables += [output.sheet, all_budgets(budgets), output.validation_table]
            tables += [table_of(risks)] if (risks := output.risks) else []
        tables += [table_of(printed(table)) for table in self.criteria]
        if self.is_single:
            tables.append(self.points[0].correlations_table)
        if self.curve and not self.certified:
            stated = (self.curve.coefficients, *self.curve.read_off, self.curve.residuals)
            tables += [table_of(printed(table)) for table in stated]
        return [table for table in tables if table]

    @cached_property
    def _levels(self) -> Levels:
        """What the points are plotted against: the certified level, the fit's x, or their order."""
        certified, fit = self.certified, self.result.fit
        if certified and None not in (levels := [line.level for line in certified.lines]):
            along = Axis("", certified.level_symbol, certified.level_unit)
            return Levels(along, [level or 0.0 for level in levels])
        if fit:
            return Levels(Axis("", fit.x, fit.x_unit), fit.x_values)
        return Levels.in_order(len(self.result.points))


def derivation_of(calculation: StageCalculation) -> BudgetView | None:
    """Return the view of how a stage's budget was worked out, or None for a built-in procedure."""
    if not isinstance(calculation.result, BudgetResult):
        return None
    return BudgetView(calculation.result, calculation.document, calculation.certified)


def _pair(correlation: Mapping[str, Any]) -> str:
    return ", ".join(correlation["between"])
