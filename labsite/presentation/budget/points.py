"""One output of a budget over all its points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from django.utils.translation import gettext_lazy as _

from labsite.presentation import figures
from labsite.presentation.budget.output import Output
from labsite.presentation.tables import Column, Table, point_column, text_column
from labsite.presentation.wording import Words
from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message, say
from uncertainty.results.budget import Conformity, PointResult, Validation
from uncertainty.stated.charts import (
    MOST_MARKS,
    ZERO_LINE,
    Axis,
    Chart,
    Mark,
    Plot,
    Rules,
    Series,
    thinned,
)
from uncertainty.stated.limits import limits_of, stated_acceptance
from uncertainty.stated.risks import population_note, ratio_column, risk_chart, risk_columns
from uncertainty.stated.tables import Label, StatedColumn, StatedTable

_POINT: Column[Output] = point_column(lambda output: output.point.point)
_CONFORMITY: list[Column[Output]] = [
    text_column(_("Verdict"), lambda o: o.verdict_words, lambda o: o.verdict),
    Column(
        _("Probability of conformity"),
        lambda output: 100 * output.result.conformity.probability if output.result.conformity else None,
        "p_c",
        "%",
        style=lambda percent: figures.chance(percent / 100),
    ),
]


@dataclass(frozen=True)
class Levels:
    axis: Axis
    values: Sequence[float]

    @classmethod
    def in_order(cls, count: int) -> Self:
        return cls(Axis(say("Point, in order"), scale="count"), range(1, count + 1))


@dataclass(frozen=True)
class OutputOverPoints:
    name: str
    place: int
    points: Sequence[PointResult]
    levels: Levels
    certified: CertifiedResults | None

    @cached_property
    def at_points(self) -> list[Output]:
        return [Output(self.name, point, f"{i}-{self.place}") for i, point in enumerate(self.points, 1)]

    @property
    def first(self) -> Output:
        return self.at_points[0]

    @property
    def widest(self) -> Output:
        return max(self.at_points, key=lambda output: output.result.expanded_uncertainty)

    @cached_property
    def judged(self) -> list[Output]:
        """At the points that have limits."""
        return [output for output in self.at_points if output.result.conformity]

    @property
    def rule(self) -> Conformity | None:
        return _conformity(self.judged[0]) if self.judged else None

    @property
    def limits_differ(self) -> bool:
        limits = {(_conformity(output).lower, _conformity(output).upper) for output in self.judged}
        return len(limits) > 1 or 0 < len(self.judged) < len(self.at_points)

    @property
    def is_certified(self) -> bool:
        return self.certified is not None and self.certified.symbol == self.name

    @property
    def table(self) -> Table[Output]:
        return self._table([])

    @property
    def sheet(self) -> Table[Output]:
        unit = self.first.spread_unit
        return self._table(
            [
                Column(_("Value"), lambda o: o.result.value, self.name, self.first.result.unit),
                Column(_("Expanded uncertainty"), lambda o: o.result.expanded_uncertainty, "U", unit),
                Column(_("Coverage probability"), lambda o: 100 * o.result.coverage_probability, "p", "%"),
                Column(_("With second-order terms"), lambda o: o.result.second_order_uncertainty, "u", unit),
            ]
        )

    @property
    def validation_table(self) -> Table[Output] | None:
        if not all(output.result.validation for output in self.at_points):
            return None
        unit, spread = self.first.result.unit, self.first.spread_unit
        columns: list[Column[Output]] = [
            *([_POINT] if len(self.points) > 1 else []),
            Column(
                _("Estimate"), lambda o: o.result.value, "y", unit, shown=lambda o: o.figure(o.result.value)
            ),
            Column(
                _("Expanded uncertainty by the GUM"), lambda o: o.result.expanded_uncertainty, "U", spread
            ),
            _end(_("Lower end of the Monte Carlo interval"), "y_low", 0, unit),
            _end(_("Upper end of the Monte Carlo interval"), "y_high", 1, unit),
            Column(_("Difference at the lower end"), lambda o: _check(o).d_low, "d_low", spread, _two_digits),
            Column(
                _("Difference at the upper end"), lambda o: _check(o).d_high, "d_high", spread, _two_digits
            ),
            Column(_("Numerical tolerance"), lambda o: _check(o).tolerance, "delta", spread, figures.trimmed),
            text_column(_("GUM result"), lambda o: o.validation_verdict, lambda o: o.validation_badge),
        ]
        return Table(_("GUM against Monte Carlo"), columns, self.at_points, self.name, terse=True)

    @property
    def risks(self) -> StatedTable | None:
        """What the decision rule makes of U. A run states it with the certificate's U instead."""
        if not self.judged or self.is_stated:
            return None
        judged = list(map(_conformity, self.judged))
        accepted = [stated_acceptance(_conformity(o), o.result.rounded.value) for o in self.judged]
        columns = [ratio_column(judged)] if any(each.tur is not None for each in judged) else []
        if judged[0].rule != "simple":
            # A result of release 1.0.0 has neither the limits nor the ratio.
            nothing = None if judged[0].tur is None and not any(accepted) else say("Nothing passes")
            limits = [limits_of(ends) if ends else nothing for ends in accepted]
            columns.append(StatedColumn(say("Acceptance limits"), limits, unit=self.first.result.unit))
        if not any(any(column.cells) for column in columns):
            return None
        risks, is_single = risk_columns(judged), len(self.points) == 1
        labels = (
            []
            if is_single
            else [StatedColumn(say("Point"), [Label(each.point.point) for each in self.judged])]
        )
        title = say("Risks of the decision rule for {name}", name=self.name)
        return StatedTable(title, [*labels, *columns, *risks], [population_note(judged[0])] if risks else [])

    @property
    def risk_chart(self) -> Chart | None:
        factors = [(output.result.conformity, output.result.coverage_factor) for output in self.at_points]
        return None if self.is_stated else risk_chart(f"risks-{self.place}", self.name, factors)

    @property
    def is_stated(self) -> bool:
        further = self.certified.further if self.certified else []
        return self.is_certified or any(each.symbol == self.name for each in further)

    @property
    def unvalidated(self) -> int:
        return sum(not output.is_validated for output in self.at_points)

    @property
    def values_chart(self) -> Chart | None:
        if self.is_certified or self.levels.axis.symbol == self.name:
            return None
        caption = say("Result at each point, with its coverage interval")
        return Chart(f"values-{self.place}", caption, self._values_plot, self.name, self._is_crowded)

    @property
    def uncertainty_chart(self) -> Chart:
        caption = say("Standard uncertainty at each point")
        return Chart(
            f"uncertainty-{self.place}", caption, self._uncertainty_plot, self.name, self._is_crowded
        )

    @property
    def _is_crowded(self) -> bool:
        return len(self.points) > MOST_MARKS

    def _table(self, numbers: list[Column[Output]]) -> Table[Output]:
        columns: list[Column[Output]] = [
            _POINT,
            text_column(
                _("Result"), lambda o: o.result.statement, lambda o: figures.statement(o.result.statement)
            ),
            *numbers,
            Column(
                _("Standard uncertainty"),
                lambda o: o.result.standard_uncertainty,
                "u",
                self.first.spread_unit,
            ),
            Column(
                _("Effective degrees of freedom"),
                lambda output: output.result.dof,
                "nu_eff",
                shown=lambda output: figures.degrees_of_freedom(output.result.dof),
            ),
            Column(_("Coverage factor"), lambda o: o.result.coverage_factor, "k", style=figures.factor),
            *([self._limits_column] if self.limits_differ else []),
            *(_CONFORMITY if self.judged else []),
        ]
        return Table(_("Results by the GUM"), columns, self.at_points, self.name, terse=True)

    @property
    def _limits_column(self) -> Column[Output]:
        def limits(output: Output) -> Message | None:
            return limits_of(output.result.conformity) if output.result.conformity else None

        return Column(_("Limits"), limits, unit=self.first.result.unit, numeric=False)

    def _values_plot(self) -> Plot:
        marks = list(map(_gum_mark, self.levels.values, self.at_points))
        rules = []
        if min(mark.low or 0.0 for mark in marks) <= 0 <= max(mark.high or 0.0 for mark in marks):
            rules.append(ZERO_LINE)
        if (judged := self.rule) and not self.limits_differ:
            limits = tuple(limit for limit in (judged.lower, judged.upper) if limit is not None)
            rules.append(Rules(limits, say("Specification limits")))
        upward = Axis("", self.name, self.first.result.unit)
        return Plot(self.levels.axis, upward, (Series(thinned(marks)),), tuple(rules))

    def _uncertainty_plot(self) -> Plot:
        pairs = list(zip(self.levels.values, (output.result for output in self.at_points), strict=True))
        gum = [Mark(level, result.standard_uncertainty) for level, result in pairs]
        simulated = [Mark(level, r.monte_carlo.standard_uncertainty) for level, r in pairs if r.monte_carlo]
        series = [Series(thinned(gum), say("GUM"), "joined")]
        if simulated:
            series.append(Series(thinned(simulated), say("Monte Carlo"), colour=1))
        upward = Axis(say("Standard uncertainty"), f"u({self.name})", self.first.spread_unit)
        return Plot(self.levels.axis, upward, tuple(series), (ZERO_LINE,))


def _gum_mark(level: float, output: Output) -> Mark:
    value, expanded = output.result.value, output.result.expanded_uncertainty
    return Mark(level, value, value - expanded, value + expanded)


def _conformity(output: Output) -> Conformity:
    assert output.result.conformity
    return output.result.conformity


def _check(output: Output) -> Validation:
    assert output.result.validation
    return output.result.validation


def _end(name: Words, symbol: str, end: int, unit: str) -> Column[Output]:
    def value(output: Output) -> float:
        assert output.result.monte_carlo
        return output.result.monte_carlo.symmetric_interval[end]

    return Column(name, value, symbol, unit, shown=lambda output: output.figure(value(output)))


def _two_digits(value: float) -> str:
    return figures.significant(value, 2)
