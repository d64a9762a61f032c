"""One output of a budget at one point."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from labsite.presentation import figures
from labsite.presentation.breakdown import Breakdown
from labsite.presentation.budget.histogram import histogram_plot
from labsite.presentation.stated import badge
from labsite.presentation.tables import Column, Fact, Table, text_column
from labsite.presentation.wording import symbol, words
from uncertainty.figures.rounding import round_to_place
from uncertainty.messages import Message, printed_unit, say
from uncertainty.results.base import BudgetRow
from uncertainty.results.budget import OutputResult, PointResult
from uncertainty.stated.charts import Chart
from uncertainty.stated.printing import VERDICTS
from uncertainty.stated.tables import Verdict
from uncertainty.units import difference_unit
from uncertainty.units.measures import NOISE, at_most


@dataclass(frozen=True)
class Output:
    name: str
    point: PointResult
    key: str
    """Names its charts: the point's place and the output's, from 1."""

    @property
    def result(self) -> OutputResult:
        return self.point.outputs[self.name]

    @property
    def spread_unit(self) -> str:
        """A temperature's uncertainty is a difference."""
        return difference_unit(self.result.unit)

    @property
    def verdict(self) -> str:
        return badge(VERDICTS[self.result.conformity.verdict]) if self.result.conformity else "–"

    @property
    def verdict_words(self) -> Message | None:
        return VERDICTS[self.result.conformity.verdict].words if self.result.conformity else None

    @property
    def allowed_table(self) -> Table[BudgetRow] | None:
        """Working backwards: how large each component alone may be, for U to meet the output's target."""
        if self.result.target is None:
            return None
        columns: list[Column[BudgetRow]] = [
            text_column(_("Source"), lambda row: row.label, _source),
            Column(
                _("Now"),
                lambda row: row.standard_uncertainty,
                "u",
                shown=lambda row: _spread(row.standard_uncertainty, row),
            ),
            Column(_("At most"), lambda row: row.allowed, "u", shown=_allowed),
        ]
        return Table(_("Working backwards"), columns, self.result.budget, self.name)

    @property
    def meets_target(self) -> bool:
        return at_most(self.result.expanded_uncertainty, self.result.target or math.inf)

    @property
    def is_validated(self) -> bool:
        return self.result.validation is not None and self.result.validation.validated

    @property
    def validation_verdict(self) -> Message:
        return say("Validated") if self.is_validated else say("Not validated")

    @property
    def validation_badge(self) -> str:
        return badge(Verdict(self.validation_verdict, "good" if self.is_validated else "plain"))

    @cached_property
    def breakdown(self) -> Breakdown:
        result = self.result
        return Breakdown(
            self.name,
            self.spread_unit,
            result.budget,
            result.standard_uncertainty,
            result.coverage_factor,
            result.expanded_uncertainty,
            result.dof,
            result.covariance_share,
        )

    @property
    def further_facts(self) -> list[Fact]:
        result, unit = self.result, self.spread_unit
        facts = [
            Fact(_("Estimate"), self.name, result.value, result.unit, self.figure),
            Fact(_("Coverage probability"), "p", 100 * result.coverage_probability, "%", _percent),
        ]
        if result.second_order_uncertainty is not None:
            facts.append(Fact(_("With second-order terms"), "u", result.second_order_uncertainty, unit))
        return facts

    @property
    def bias_facts(self) -> list[Fact]:
        if not (found := self.result.bias_precision):
            return []
        return [
            Fact(_("Bias limit"), "B", found.bias, self.spread_unit),
            Fact(_("Precision index"), "s", found.precision_index, self.spread_unit),
            Fact(_("Additive uncertainty"), "U_ADD", found.additive, self.spread_unit),
            Fact(_("Root-sum-square uncertainty"), "U_RSS", found.root_sum_square, self.spread_unit),
        ]

    @property
    def constants_table(self) -> Table[str]:
        inputs, sensitivities = self.point.inputs, self.result.sensitivities
        uncertain = {row.input for row in self.result.budget}
        columns: list[Column[str]] = [
            text_column(_("Quantity"), str, symbol),
            Column(_("Value"), lambda name: inputs[name].value, style=figures.trimmed),
            text_column(_("Unit"), lambda name: printed_unit(inputs[name].unit)),
            Column(_("Sensitivity"), sensitivities.get, "c_i", style=partial(figures.trimmed, digits=4)),
        ]
        names = [n for n, given in inputs.items() if sensitivities.get(n) and not given.standard_uncertainty]
        return Table(_("Inputs taken as exact"), columns, [n for n in names if n not in uncertain])

    @property
    def simulation_facts(self) -> list[Fact]:
        if not (run := self.result.monte_carlo):
            return []
        invalid = [Fact(_("Trials with no value"), "", run.invalid_trials, style=figures.count)]
        return [
            Fact(_("Mean"), "", run.mean, self.result.unit, self.figure),
            Fact(_("Standard deviation"), "u", run.standard_uncertainty, self.spread_unit),
            Fact(_("Trials"), "M", run.trials, style=figures.count),
            *(invalid if run.invalid_trials else []),
        ]

    @property
    def intervals_table(self) -> Table[Any] | None:
        if not (run := self.result.monte_carlo):
            return None
        value, expanded, unit = self.result.value, self.result.expanded_uncertainty, self.result.unit
        rows = [
            (_("GUM"), (value - expanded, value + expanded)),
            (_("Monte Carlo, symmetric"), run.symmetric_interval),
            (_("Monte Carlo, shortest"), run.shortest_interval),
        ]
        columns: list[Column[Any]] = [
            text_column(_("Method"), lambda row: row[0]),
            Column(_("Lower end"), lambda row: row[1][0], "y_low", unit, self.figure),
            Column(_("Upper end"), lambda row: row[1][1], "y_high", unit, self.figure),
        ]
        return Table(_("Coverage intervals"), columns, rows)

    @property
    def interval_to_report(self) -> str:
        assert self.result.monte_carlo
        low, high = self.result.monte_carlo.symmetric_interval
        return figures.with_unit(f"[{self.figure(low)}; {self.figure(high)}]", self.result.unit)

    @property
    def histogram(self) -> Chart | None:
        run = self.result.monte_carlo
        if not run or not any(run.histogram.counts) or run.histogram.edges[0] >= run.histogram.edges[-1]:
            return None
        caption = say("Histogram of the trials, with the GUM’s curve and the coverage intervals")
        plot = partial(histogram_plot, self.name, self.result)
        return Chart(f"histogram-{self.key}", caption, plot, self.name, point=self.point.point)

    def figure(self, value: float) -> str:
        """A value of this output, to one more place than its statement has."""
        run = self.result.monte_carlo
        simulated = (run.symmetric_interval[1] - run.symmetric_interval[0]) / 2 if run else 0.0
        # Where the two differ widely, the GUM's U is the one at fault.
        expanded = self.result.expanded_uncertainty
        return figures.beside(
            value, expanded if simulated / 2 <= expanded <= 2 * simulated else simulated or expanded, 3
        )


def _source(row: BudgetRow) -> str:
    return format_html("{}: {}", symbol(row.input), words(row.label))


def _spread(u: float, row: BudgetRow) -> str:
    return figures.with_unit(figures.significant(u), difference_unit(row.unit))


def _allowed(row: BudgetRow) -> str:
    if row.allowed is None:
        return badge(
            Verdict(say("Cannot meet it alone"), "warn")
            if row.sensitivity
            else Verdict(say("No effect"), "plain")
        )
    # Rounded down, so that a component of the size shown does meet the target.
    place = Decimal(row.allowed).adjusted() - 2
    return _spread(float(round_to_place(row.allowed * (1 + NOISE), place, "floor")), row)


def _percent(percent: float) -> str:
    return figures.percent(percent / 100)
