"""A run of a budget as tables and charts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from uncertainty.budget.plan import plan_of
from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message, say, verbatim
from uncertainty.procedures.budget.certificate import found, is_error
from uncertainty.procedures.budget.correlated import CorrelationTables
from uncertainty.procedures.budget.criteria_tables import CriteriaTables
from uncertainty.procedures.budget.curve import curve_of
from uncertainty.procedures.budget.places import places_of_input
from uncertainty.results.budget import BudgetResult, OutputResult
from uncertainty.stated import digits
from uncertainty.stated.charts import MOST_MARKS, Axis, Chart, errors_plot
from uncertainty.stated.printing import deciding_line, worst_verdict
from uncertainty.stated.risks import population_note, ratio_column, risk_chart, risk_columns
from uncertainty.stated.tables import (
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
from uncertainty.units.measures import same_kind

_MOST_CHECKS_LISTED = 30
# The library's text up to release 1.1.0, which labs have in their stored procedures. A run may have any number.
_REWORDED = {"Diameter of the disk, from twelve readings 15° apart": "Diameter of the disk"}


class BudgetTables:
    """Makes the tables and the charts of a certificate from a lab's own procedure."""

    def __init__(
        self, document: Mapping[str, Any], result: BudgetResult, certified: CertifiedResults
    ) -> None:
        self.result, self.certified, self.plan = result, certified, plan_of(document)
        self.meanings = meanings_of(document)
        self.curve = curve_of(result, certified.curve_factor)
        self.correlations = CorrelationTables(document, result)
        first = result.points[0].inputs
        self.places = {
            name: places_of_input(document, name)
            for name in (*self.plan.read, *self.plan.read_once)
            if name in first and name not in self.plan.references
        }

    def statement(self) -> Statement:
        """Return all that a certificate says of the result."""
        is_accredited = all(line.accredited for line in self.certified.all_lines)
        criteria = CriteriaTables(self.result, self.plan, self._row_names(), is_accredited=is_accredited)
        tables = [
            self._results(),
            *map(self._further, self.certified.further),
            *criteria.tables(),
            *self._global_risks(),
            self._noted_once(),
        ]
        charts, annex, annex_charts = list(self._chart()), [*self._risks(), *self._checks()], []
        if self.curve and self.plan.layout == "cup_anemometer":
            tables = [self.curve.with_standard_errors, *tables, *self.curve.read_off]
            charts += self.curve.charts
        elif self.curve:
            tables += [self.curve.coefficients, *self.curve.read_off]
            annex.append(self.curve.residuals)
            annex_charts += self.curve.charts
        factors = [(line.conformity, line.coverage_factor) for line in self.certified.lines]
        annex_charts += filter(None, [risk_chart("risks", self.certified.symbol, factors)])
        return Statement(
            criteria.summary(self._summary()),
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
        if verdict != worst_verdict(lines):
            # Another of the certified quantities decides it.
            certified = next(each for each in certified.further if worst_verdict(each.lines) == verdict)
            lines = certified.lines
        ordered = sorted(lines, key=lambda line: line.level or 0.0)
        if len(lines) > 1:
            low, high = (digits.trimmed(float(line.level_text)) for line in (ordered[0], ordered[-1]))
            where = stretch(low, high, certified.level_unit)
        elif self._has_levels:
            where = quantity(self._levels()[0].digits, certified.level_unit)
        else:
            return Summary(certified.description, verdict, lines[0])
        subject = say("{first}, {second}", first=certified.description, second=where)
        if self.curve and self.plan.layout == "cup_anemometer":
            return Summary(subject, verdict, remark=self.curve.in_brief)
        if len(lines) == 1 or not is_error(self.plan, self.result, certified.symbol):
            return Summary(subject, verdict, lines[0] if len(lines) == 1 else None)
        shown = deciding_line(lines)
        if abs(shown.value) < max(abs(line.value) for line in lines):
            level = quantity(self._levels()[lines.index(shown)].digits, certified.level_unit)
            remark = say(
                "The error at {level} is given, since it decides the verdict. Others are larger.", level=level
            )
        elif self.certified.criteria:
            remark = say("The largest mean error is given.")
        elif verdict:
            remark = say("The largest error is given. A verdict is the worst of all points.")
        else:
            remark = say("The largest error is given.")
        return Summary(subject, verdict, shown, remark)

    def _results(self) -> StatedTable:
        certified = self.certified
        beside = [self._beside(name, self._values(name)) for name in self._shown()]
        columns = [*self._row_names(), *self._members(), *beside, self._stated(certified)]
        if self.curve and self.plan.layout == "cup_anemometer":
            columns.append(self.curve.residuals.columns[-1])
        return StatedTable(certified.description, columns)

    def _members(self) -> Iterator[StatedColumn]:
        for name, use in self.plan.references.items():
            if use.members:
                title = say("{name}: members used", name=verbatim(use.label or name))
                yield StatedColumn(title, [Label(names) for names in use.members])

    def _further(self, certified: CertifiedResults) -> StatedTable:
        return StatedTable(certified.description, [*self._row_names(), self._stated(certified)])

    def _row_names(self) -> list[StatedColumn]:
        lines = self.certified.lines
        columns = [self._points()] if len(lines) > 1 else []
        if self._has_levels:
            columns.append(self._beside(self.certified.level_symbol, self._levels()))
        return columns

    def _levels(self) -> list[Number]:
        name, lines = self.certified.level_symbol, self.certified.lines
        if self._is_indication(name):
            return self._values(name)
        return self._like_the_indication(name, [Number(line.level or 0.0, line.level_text) for line in lines])

    def _is_indication(self, name: str) -> bool:
        """Whether it was read to known places. A nominal value is typed too, but has no uncertainty."""
        points = self.result.points
        return self.places.get(name) is not None and any(p.inputs[name].standard_uncertainty for p in points)

    def _like_the_indication(self, name: str, cells: list[Number]) -> list[Number]:
        """Return a reference's values without the zeros by which they are longer than the item's readings."""
        first = self.result.points[0]
        unit = found(first, name).unit
        alike = [
            each for each in self.plan.read if self._is_indication(each) and first.inputs[each].unit == unit
        ]
        if not alike or any("e" in cell.digits for cell in cells):
            return cells
        needed = [digits.decimals(digits.plain(float(cell.digits))) for cell in cells]
        places = max(*needed, *(self.places[each] or 0 for each in alike))
        shortened = []
        for cell, point in zip(cells, self.result.points, strict=True):
            # An uncertain value gains no places.
            own = digits.decimals(cell.digits) if found(point, name).standard_uncertainty else places
            shortened.append(Number(cell.value, digits.fixed(float(cell.digits), min(own, places))))
        return shortened

    def _stated(self, certified: CertifiedResults) -> StatedColumn:
        name = certified.symbol
        return StatedColumn(
            certified.description,
            certified.lines,
            name,
            certified.unit,
            "error" if is_error(self.plan, self.result, name) else "value",
            is_difference=self.result.points[0].outputs[name].is_difference,
        )

    def _shown(self) -> list[str]:
        """By default the reference's value and the indication: what has the level's kind of unit."""
        first, fit, names = self.result.points[0], self.result.fit, self.plan.shown
        if not names:
            # Where a material measure is compared with a standard, what is read is no indication of it.
            is_measure = any(not use.is_read for use in self.plan.references.values())
            is_measure = is_measure and not is_error(self.plan, self.result, self.certified.symbol)
            offered = [*([] if is_measure else self.plan.read), *first.outputs]
            names = [
                name for name in offered if same_kind(found(first, name).unit, self.certified.level_unit)
            ]
            if fit and self.plan.layout == "cup_anemometer":
                names.append(fit.x)
        stated = (*self.plan.all_certified, self.certified.level_symbol)
        return [
            name
            for name in dict.fromkeys(names)
            if name not in stated and name in first.inputs | first.outputs
        ]

    def _values(self, name: str) -> list[Number]:
        values = [found(point, name) for point in self.result.points]
        if self._is_indication(name):
            return [Number(each.value, digits.as_read(each.value, self.places[name] or 0)) for each in values]
        cells = [
            Number(each.value, digits.beside(each.value, 2 * each.standard_uncertainty)) for each in values
        ]
        return self._like_the_indication(name, cells) if name in self.plan.references else cells

    def _beside(self, name: str, cells: list[Any]) -> StatedColumn:
        first = found(self.result.points[0], name)
        role: Role = "indication" if name in self.plan.read or isinstance(first, OutputResult) else ""
        if name in self.plan.references:
            role = "reference"
        elif name == self.certified.level_symbol:
            role = "reference" if first.standard_uncertainty and isinstance(first, OutputResult) else role
            role = role if first.standard_uncertainty else "nominal"
        is_difference = isinstance(first, OutputResult) and first.is_difference
        return StatedColumn(
            self.meanings.get(name), cells, name, first.unit, role, is_difference=is_difference
        )

    def _points(self) -> StatedColumn:
        return StatedColumn(say("Point"), [Label(point.point) for point in self.result.points])

    def _noted_once(self) -> StatedTable:
        """What was noted once for the whole run, such as a tolerance or a mounting."""
        plan, inputs = self.plan, self.result.points[0].inputs
        is_the_limit = plan.tolerances == [plan.tolerance] and not plan.nominal
        in_the_results = (self.certified.level_symbol, plan.tolerance if is_the_limit else "")
        names = [name for name in plan.read_once if name in inputs and name not in in_the_results]
        columns = [
            StatedColumn(
                self.meanings.get(name),
                self._values(name)[:1],
                name,
                inputs[name].unit,
                is_difference=name == plan.tolerance,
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

    def _risks(self) -> Iterator[StatedTable]:
        judged = [line.conformity for line in self.certified.lines if line.conformity]
        if judged:
            chances = [Number(100 * each.probability, digits.chance(each.probability)) for each in judged]
            columns = [
                _where_judged(self._points(), self.certified),
                ratio_column(judged),
                StatedColumn(say("Probability of conformity"), chances, "p_c", "%"),
            ]
            yield StatedTable(say("Conformity"), columns)

    def _global_risks(self) -> Iterator[StatedTable]:
        for certified in (self.certified, *self.certified.further):
            judged = [line.conformity for line in certified.lines if line.conformity]
            if risks := risk_columns(judged):
                title = say("Risks of the decision rule for {name}", name=certified.symbol)
                names = [_where_judged(column, certified) for column in self._row_names()]
                columns = [*names, ratio_column(judged), *risks]
                yield StatedTable(title, columns, [population_note(judged[0])])

    def _budgets(self) -> Iterator[StatedBudget]:
        for certified in (self.certified, *self.certified.further):
            symbol, unit = certified.symbol, difference_unit(certified.unit)
            for index, (point, line) in enumerate(zip(self.result.points, certified.lines, strict=True)):
                output = point.outputs[symbol]
                place = say("point {label}", label=point.point) if len(self.result.points) > 1 else None
                u, share = output.standard_uncertainty, output.covariance_share
                pairs = partial(self.correlations.table, symbol, index, unit) if share else None
                yield StatedBudget(place, symbol, unit, output.budget, u, line, output.dof, share, pairs)


def _where_judged(column: StatedColumn, certified: CertifiedResults) -> StatedColumn:
    """Return a column without the points that have no limits."""
    cells = zip(column.cells, certified.lines, strict=True)
    return replace(column, cells=[cell for cell, line in cells if line.conformity])


def meanings_of(document: Mapping[str, Any]) -> dict[str, Message]:
    """What the document's author says that each name means."""
    named = {**document.get("inputs", {}), **document.get("outputs", {})}
    texts = {name: given["description"] for name, given in named.items() if given.get("description")}
    return {name: verbatim(_REWORDED.get(text, text)) for name, text in texts.items()}
