"""One uncertainty budget, as the table of EA-4/02 and as bars."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

from django.utils.translation import gettext_lazy as _

from labsite.presentation import figures
from labsite.presentation.fishbone import Fishbone, fishbone
from labsite.presentation.tables import Column, Fact, Table, text_column
from labsite.presentation.wording import Words, symbol
from uncertainty.messages import printed_unit
from uncertainty.results.base import BudgetRow
from uncertainty.stated.tables import StatedBudget, StatedTable

_MOST_BARS = 12
_SMALLEST_SHARE = 0.0005  # that is not shown as 0.0 %
DISTRIBUTIONS = {
    "normal": _("normal"),
    "t": _("Student"),
    "rectangular": _("rectangular"),
    "triangular": _("triangular"),
    "trapezoidal": _("trapezoidal"),
    "arcsine": _("U-shaped"),
}


@dataclass(frozen=True)
class Bar:
    row: BudgetRow
    length: str
    """Out of 100, as SVG writes it."""
    contribution: str
    share: str


@dataclass(frozen=True)
class Breakdown:
    name: str
    unit: str
    rows: Sequence[BudgetRow]
    standard_uncertainty: float
    coverage_factor: float | None
    expanded_uncertainty: float | None
    dof: float | None = None
    covariance_share: float = 0.0
    is_raised: bool = False
    correlations: Callable[[], StatedTable] | None = None

    @classmethod
    def of(cls, budget: StatedBudget) -> Self:
        """With the k and U that are stated. An interval has neither."""
        line = budget.line
        return cls(
            budget.symbol,
            budget.unit,
            budget.rows,
            budget.standard_uncertainty,
            line.coverage_factor,
            None if line.is_interval else line.expanded_uncertainty,
            budget.dof,
            budget.covariance_share,
            line.raised_to_cmc,
            budget.correlations,
        )

    @property
    def table(self) -> Table[BudgetRow]:
        return Table(_("Uncertainty budget"), _columns(self.rows, self.unit), self.rows, self.name)

    @property
    def totals(self) -> list[Fact]:
        dof = [Fact(_("Effective degrees of freedom"), "nu_eff", self.dof, style=figures.degrees_of_freedom)]
        correlated = Fact(_("Share of the correlations"), "", 100 * self.covariance_share, "%", _share)
        expanded = (
            _("Expanded uncertainty, raised to the CMC") if self.is_raised else _("Expanded uncertainty")
        )
        return [
            *([correlated] if abs(self.covariance_share) >= _SMALLEST_SHARE else []),
            Fact(_("Combined standard uncertainty"), "u_c", self.standard_uncertainty, self.unit),
            *(dof if self.dof else []),
            Fact(_("Coverage factor"), "k", self.coverage_factor, style=figures.factor),
            Fact(expanded, "U", self.expanded_uncertainty, self.unit),
        ]

    @cached_property
    def bars(self) -> list[Bar]:
        largest = sorted(self.rows, key=lambda row: -abs(row.contribution))[:_MOST_BARS]
        return [
            Bar(
                row,
                f"{100 * abs(row.contribution / largest[0].contribution):.1f}",
                figures.with_unit(figures.significant(abs(row.contribution)), self.unit),
                figures.with_unit(_share(100 * row.share), "%"),
            )
            for row in largest
            if row.contribution
        ]

    @property
    def bars_left_out(self) -> int:
        return sum(bool(row.contribution) for row in self.rows) - len(self.bars)

    @property
    def fishbone(self) -> Fishbone:
        return fishbone(self.name, self.rows)


def all_budgets(budgets: "Sequence[tuple[Words | None, Breakdown]]") -> Table[Any]:
    """The budgets of all points as one long sheet, whose first column says where each row belongs."""
    first = budgets[0][1]
    columns = [replace(column, value=partial(_of_row, column)) for column in first.table.columns]
    rows = [(where, row) for where, budget in budgets for row in budget.rows]
    where: Column[Any] = text_column(_("Point"), lambda pair: pair[0])
    return Table(_("Uncertainty budget"), [where, *columns], rows, first.name)


def _of_row(column: Column[BudgetRow], pair: Any) -> Any:
    return column.value(pair[1])


def _columns(rows: Sequence[BudgetRow], unit: str) -> list[Column[BudgetRow]]:
    spread = {row.input: 0.0 for row in rows}
    for row in rows:
        spread[row.input] = max(spread[row.input], row.standard_uncertainty)

    def estimate(row: BudgetRow) -> str:
        if row.estimate is None:
            return "–"
        return figures.beside(row.estimate, spread[row.input]) if row.estimate else "0"

    source: Column[BudgetRow] = text_column(_("Source"), lambda row: row.label)
    of_a_model: list[Column[BudgetRow]] = [
        text_column(_("Quantity"), lambda row: row.input, lambda row: symbol(row.input)),
        source,
        Column(_("Estimate"), lambda row: row.estimate, "x_i", shown=estimate),
    ]
    return [
        # A standard's fixed budget has terms, and no input quantities.
        *(of_a_model if any(row.estimate is not None for row in rows) else [source]),
        Column(_("Stated value"), lambda row: row.amount, style=lambda x: figures.trimmed(x, 3)),
        *(
            [text_column(_("Unit"), lambda row: printed_unit(row.unit))]
            if any(row.unit for row in rows)
            else []
        ),
        text_column(_("Type"), lambda row: row.type),
        text_column(_("Distribution"), _distribution),
        Column(_("Divisor"), lambda row: row.divisor, style=lambda x: figures.trimmed(x, 4)),
        Column(_("Standard uncertainty"), lambda row: row.standard_uncertainty, "u(x_i)"),
        Column(
            _("Degrees of freedom"),
            lambda row: row.dof,
            "nu_i",
            shown=lambda row: figures.degrees_of_freedom(row.dof),
        ),
        Column(_("Sensitivity"), lambda row: row.sensitivity, "c_i", style=lambda x: figures.trimmed(x, 4)),
        Column(_("Contribution"), lambda row: row.contribution, "u_i(y)", unit),
        Column(_("Share"), lambda row: 100 * row.share, unit="%", style=_share),
    ]


def _distribution(row: BudgetRow) -> Words:
    return DISTRIBUTIONS.get(row.distribution, row.distribution)


def _share(percent: float) -> str:
    return figures.fixed(percent, 1)
