"""A run of a budget as tables and charts."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from uncertainty.budget.plan import plan_of
from uncertainty.calibration.measures import same_kind
from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message, say, verbatim
from uncertainty.procedures.budget.curve import curve_of
from uncertainty.results.budget import BudgetResult, InputResult, OutputResult, PointResult
from uncertainty.stated import digits
from uncertainty.stated.charts import MOST_MARKS, Axis, Chart, errors_plot
from uncertainty.stated.printing import worst_verdict
from uncertainty.stated.tables import (
    Cell,
    Label,
    Number,
    Role,
    StatedBudget,
    StatedColumn,
    StatedTable,
    Statement,
    Summary,
    Verdict,
    facts,
    numbers,
    quantity,
    stretch,
)
from uncertainty.units import difference_unit

_MOST_CHECKS_LISTED = 30


class BudgetTables:
    def __init__(
        self, document: Mapping[str, Any], result: BudgetResult, certified: CertifiedResults
    ) -> None:
        self.result, self.certified, self.plan = result, certified, plan_of(document)
        self.meanings = meanings_of(document)
        self.curve = curve_of(result)

    def statement(self) -> Statement:
        tables = [self._results(self.certified), self._noted_once()]
        charts, annex, annex_charts = list(self._chart()), list(self._checks()), []
        if self.curve and self.plan.layout == "cup_anemometer":
            tables = [self.curve.coefficients, *tables, self.curve.residuals]
            charts += self.curve.charts
        elif self.curve:
            tables.append(self.curve.coefficients)
            annex.append(self.curve.residuals)
            annex_charts += self.curve.charts
        return Statement(
            self._summary(),
            [table for table in tables if table.columns],
            charts=charts,
            annex=annex,
            annex_charts=annex_charts,
            budgets=list(self._budgets()),
            equations=self.result.equations,
            meanings=self.meanings,
        )

    @property
    def _has_levels(self) -> bool:
        return self.certified.level_symbol != self.certified.symbol

    def _summary(self) -> Summary:
        certified, lines = self.certified, self.certified.lines
        verdict = worst_verdict(certified.all_lines)
        ordered = sorted(lines, key=lambda line: line.level or 0.0)
        if len(lines) > 1:
            where = stretch(ordered[0].level_text, ordered[-1].level_text, certified.level_unit)
        elif self._has_levels:
            where = quantity(lines[0].level_text, certified.level_unit)
        else:
            return Summary(certified.description, verdict, lines[0])
        subject = say("{first}, {second}", first=certified.description, second=where)
        return Summary(subject, verdict, lines[0] if len(lines) == 1 else None)

    def _results(self, certified: CertifiedResults) -> StatedTable:
        output = self.result.points[0].outputs[certified.symbol]
        columns = [self._points()] if len(certified.lines) > 1 else []
        if self._has_levels:
            levels = [Number(line.level or 0.0, line.level_text) for line in certified.lines]
            columns.append(self._beside(certified.level_symbol, levels))
        columns += [self._beside(name, self._values(name)) for name in self._shown(certified)]
        role: Role = "value"
        stated = StatedColumn(
            certified.description,
            certified.lines,
            certified.symbol,
            certified.unit,
            role,
            is_difference=output.is_difference,
        )
        return StatedTable(certified.description, [*columns, stated])

    def _shown(self, certified: CertifiedResults) -> list[str]:
        """The reference's value and the indication: what is read or worked out in the level's kind of unit."""
        first, fit = self.result.points[0], self.result.fit
        names = [*self.plan.read, *first.outputs]
        alike = [name for name in names if same_kind(_found(first, name).unit, certified.level_unit)]
        if fit and self.plan.layout == "cup_anemometer":
            alike.append(fit.x)
        return [
            name for name in dict.fromkeys(alike) if name not in (certified.symbol, certified.level_symbol)
        ]

    def _values(self, name: str) -> list[Cell]:
        found = [_found(point, name) for point in self.result.points]
        return [
            Number(each.value, digits.beside(each.value, 2 * each.standard_uncertainty)) for each in found
        ]

    def _beside(self, name: str, cells: list[Any]) -> StatedColumn:
        found = _found(self.result.points[0], name)
        role: Role = "reference" if name in self.plan.references else "indication"
        if (
            name not in self.plan.references
            and isinstance(found, InputResult)
            and not found.standard_uncertainty
        ):
            role = "nominal" if name == self.certified.level_symbol else role
        is_difference = isinstance(found, OutputResult) and found.is_difference
        return StatedColumn(
            self.meanings.get(name), cells, name, found.unit, role, is_difference=is_difference
        )

    def _points(self) -> StatedColumn:
        return StatedColumn(say("Point"), [Label(point.point) for point in self.result.points])

    def _noted_once(self) -> StatedTable:
        """What was noted once for the whole run, such as a tolerance or a mounting."""
        inputs = self.result.points[0].inputs
        names = [
            name for name in self.plan.read_once if name in inputs and name != self.certified.level_symbol
        ]
        columns = [
            StatedColumn(
                self.meanings.get(name),
                self._values(name)[:1],
                name,
                inputs[name].unit,
                is_difference=name == self.plan.tolerance,
            )
            for name in names
        ]
        return facts(say("Further data"), *columns)

    def _chart(self) -> Iterator[Chart]:
        certified = self.certified
        if self._has_levels and len(certified.lines) > 1:
            along = Axis("", certified.level_symbol, certified.level_unit)
            plot = partial(errors_plot, along, Axis("", certified.symbol, certified.unit), certified.lines)
            caption = say("Result at each point, with its coverage interval")
            yield Chart("results", caption, plot, certified.symbol, len(certified.lines) > MOST_MARKS)

    def _checks(self) -> Iterator[StatedTable]:
        """JCGM 101's validation. It gives no U, since the stated one may have been raised."""
        outputs = [point.outputs[self.certified.symbol] for point in self.result.points]
        checks = [output.validation for output in outputs if output.validation]
        if not 0 < len(checks) <= _MOST_CHECKS_LISTED:
            return
        unit, brief = difference_unit(self.certified.unit), partial(digits.significant, digits=2)
        verdicts = [
            Verdict(say("Validated") if check.validated else say("Not validated"), "plain")
            for check in checks
        ]
        columns = [
            self._points(),
            StatedColumn(
                say("Difference at the lower end"), numbers((c.d_low for c in checks), brief), "d_low", unit
            ),
            StatedColumn(
                say("Difference at the upper end"), numbers((c.d_high for c in checks), brief), "d_high", unit
            ),
            StatedColumn(
                say("Numerical tolerance"),
                numbers((c.tolerance for c in checks), digits.trimmed),
                "delta",
                unit,
            ),
            StatedColumn(say("GUM result"), verdicts),
        ]
        yield StatedTable(say("GUM against Monte Carlo, by JCGM 101"), columns)

    def _budgets(self) -> Iterator[StatedBudget]:
        symbol, unit = self.certified.symbol, difference_unit(self.certified.unit)
        for point, line in zip(self.result.points, self.certified.lines, strict=True):
            output = point.outputs[symbol]
            place = say("point {label}", label=point.point) if len(self.result.points) > 1 else None
            u = output.standard_uncertainty
            yield StatedBudget(
                place, symbol, unit, output.budget, u, line, output.dof, output.covariance_share
            )


def meanings_of(document: Mapping[str, Any]) -> dict[str, Message]:
    """What the document's author says that each name means."""
    named = {**document.get("inputs", {}), **document.get("outputs", {})}
    return {name: verbatim(given["description"]) for name, given in named.items() if given.get("description")}


def _found(point: PointResult, name: str) -> InputResult | OutputResult:
    return point.outputs.get(name) or point.inputs[name]
