"""A stage's calculation with all that shows it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from labsite.calibrations.calculation import StageCalculation
from labsite.presentation.breakdown import Breakdown, all_budgets
from labsite.presentation.budget.view import BudgetView, derivation_of
from labsite.presentation.stated import StatementView, table_of
from labsite.presentation.tables import Table
from uncertainty.messages import Message
from uncertainty.stated.charts import Chart
from uncertainty.stated.printing import as_numbers


@dataclass(frozen=True)
class StageView:
    calculation: StageCalculation

    @cached_property
    def stated(self) -> StatementView:
        return StatementView(self.calculation.statement())

    @cached_property
    def derivation(self) -> BudgetView | None:
        """A fuller account than the statement's annex, where there is one."""
        return derivation_of(self.calculation)

    @property
    def notices(self) -> list[Message]:
        own = self.calculation.result.notices
        return [*own, *(notice for notice in self.calculation.certified.notices if notice not in own)]

    @property
    def charts(self) -> dict[str, Chart]:
        statement = self.stated.statement
        own = {chart.name: chart for chart in (*statement.charts, *statement.annex_charts)}
        return (self.derivation.charts if self.derivation else {}) | own

    def sheets(self) -> list[Table[Any]]:
        statement = self.stated.statement
        stated = [*statement.tables, *([] if self.derivation else statement.annex)]
        tables: list[Table[Any]] = [table_of(as_numbers(table)) for table in stated]
        if self.derivation:
            return tables + self.derivation.sheets()
        budgets = [(budget.place, Breakdown.of(budget)) for budget in statement.budgets]
        return [*tables, all_budgets(budgets)] if budgets else tables
