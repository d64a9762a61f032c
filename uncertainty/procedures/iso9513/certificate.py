"""An extensometer's certified errors, and its result as tables and a chart."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import fmean

from uncertainty.calibration.certifying import CertificateTerms, Figure, fixed_k_line
from uncertainty.calibration.classes import as_judged
from uncertainty.calibration.required_class import with_needed_class
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.types import CertifiedResults
from uncertainty.figures.rounding import round_to_place
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.procedures.iso9513.classes import CLASS_LIMITS, error_limits
from uncertainty.procedures.iso9513.result import Criterion, ExtensometerResult, ExtensometerStep
from uncertainty.procedures.iso9513.schema import ExtensometerDocument
from uncertainty.stated import digits
from uncertainty.stated.charts import ZERO_LINE, Axis, Chart, Mark, Plot, Series, line_mark
from uncertainty.stated.classes import class_cell, class_verdict
from uncertainty.stated.tables import (
    Number,
    StatedBudget,
    StatedColumn,
    StatedTable,
    Statement,
    Summary,
    fact,
    facts,
    joined,
    numbers,
    quantity,
    stretch,
)

_ERROR = say("Error of indication")
_DECIDERS: dict[Criterion, Message] = {
    "gauge_length": say("the gauge length"),
    "resolution": say("the resolution"),
    "error": say("the error"),
    "reference": say("the reference’s uncertainty"),
}
# In %: the limits of the gauge length and of the error alike.
_RELATIVE_LIMITS = [
    (-as_judged(limits.gauge_length), as_judged(limits.gauge_length)) for limits in CLASS_LIMITS.values()
]


def certify(result: ExtensometerResult, terms: CertificateTerms) -> CertifiedResults:
    """Return the mean error of indication at each displacement as a certified line."""
    lines, unit = [], result.unit
    for step in result.steps:
        cmc = cmc_at(ScopePoint(step.nominal, unit, unit, is_magnitude=True), terms.scope)
        text, limits = digits.plain(step.nominal), error_limits(fmean(step.displacements), unit)
        figure = Figure("E", unit, text, step.nominal, text, step.error, cmc, class_limits=limits)
        lines.append(fixed_k_line(figure, step.U / 2, step.dof))
    return CertifiedResults(
        quantity="length: extensometers",
        symbol="E",
        description=_ERROR,
        unit=unit,
        level_symbol="l",
        level_unit=unit,
        lines=lines,
    )


@dataclass(frozen=True)
class ExtensometerTables:
    """Makes the tables and the chart of an extensometer's certificate."""

    document: ExtensometerDocument
    result: ExtensometerResult
    certified: CertifiedResults

    def statement(self) -> Statement:
        """Return all that a certificate says of the extensometer."""
        caption = say("Error against displacement, with its expanded uncertainty and class limits")
        unit = self.result.unit
        return Statement(
            self._summary(),
            [self._errors(), self._classes(), self._extensometer()],
            charts=[Chart("errors", caption, self._plot)],
            rules=[_class_limits()],
            budgets=[
                StatedBudget(
                    quantity(line.level_text, unit), "E", unit, step.budget, step.U / 2, line, step.dof
                )
                for step, line in zip(self.result.steps, self.certified.lines, strict=True)
            ],
        )

    def _summary(self) -> Summary:
        lines, unit = self.certified.lines, self.result.unit
        subject = say(
            "Extensometer, {range}, gauge length {length}",
            range=stretch(lines[0].level_text, lines[-1].level_text, unit),
            length=quantity(digits.trimmed(self.document.gauge_length.nominal), unit),
        )
        pairs = zip(lines, self.result.steps, strict=True)
        deciding = [line for line, step in pairs if step.class_ == self.result.class_]
        largest = max(deciding or lines, key=lambda line: abs(line.value))
        remark = say(
            "The extensometer’s worst class, and the largest error in that class, at {place}.",
            place=quantity(largest.level_text, unit),
        )
        summary = Summary(subject, class_verdict(self.result.class_), largest, remark)
        if needed := self.document.class_needed:
            return with_needed_class(summary, self.result.class_, needed, self._shares(needed))
        return summary

    def _shares(self, name: str) -> Iterator[float]:
        """Yield each of the extensometer's figures over its limit in this class."""
        limits, unit = CLASS_LIMITS[name], self.result.unit
        yield abs(self.result.gauge_length_error) / limits.gauge_length
        for step in self.result.steps:
            yield self.document.resolution / limits.resolution.at(fmean(step.displacements), unit)
            for error, true in zip(step.errors, step.displacements, strict=True):
                yield abs(error) / limits.error.at(true, unit)

    def _errors(self) -> StatedTable:
        steps, unit = self.result.steps, self.result.unit
        style = partial(digits.beside, uncertainty=self.document.resolution)
        places = digits.places_read((x for step in steps for x in step.indications), self.document.resolution)
        indicated = numbers(
            (fmean(step.indications) for step in steps), partial(digits.as_read, places=places)
        )
        true = numbers((fmean(step.displacements) for step in steps), style)
        columns = [
            self._nominal(),
            StatedColumn(say("Indicated displacement"), indicated, "l_i", unit, "indication"),
            StatedColumn(say("True displacement"), true, "l_t", unit, "reference"),
            StatedColumn(_ERROR, self.certified.lines, "E", unit, "error"),
            StatedColumn(say("Relative error"), numbers((step.q for step in steps), _in_percent), "q", "%"),
            StatedColumn(say("Class"), [class_cell(step.class_) for step in steps]),
        ]
        return StatedTable(say("Mean of the two series"), columns)

    def _classes(self) -> StatedTable:
        """Each series is judged, so the mean alone does not explain a class."""
        steps, unit = self.result.steps, self.result.unit
        columns = [self._nominal()]
        for n in range(len(steps[0].errors)):
            errors = [self._error_of_series(step, n) for step in steps]
            columns.append(StatedColumn(say("Error of the series"), errors, f"E_{n + 1}", unit))
        if name := self.result.class_:
            limits = [self._limit(name, step) for step in steps]
            heading = say("Limit of class {name}", name=numeral(name))
            columns.append(StatedColumn(heading, limits, unit=unit))
        deciders = [joined([_DECIDERS[key] for key in step.decided_by]) for step in steps]
        if any(deciders):
            columns.append(StatedColumn(say("Class decided by"), deciders))
        return StatedTable(say("Each series"), columns)

    def _limit(self, name: str, step: ExtensometerStep) -> Number:
        """Return a class's limit, rounded down to a place beyond the errors that are printed beside it."""
        limit = CLASS_LIMITS[name].error.at(fmean(step.displacements), self.result.unit)
        errors = [self._error_of_series(step, n).digits for n in range(len(step.errors))]
        places = max(map(digits.decimals, [*errors, digits.trimmed(limit, 1)])) + 1
        return Number(limit, digits.plain(float(round_to_place(limit, -places, "floor"))))

    def _error_of_series(self, step: ExtensometerStep, n: int) -> Number:
        ranges = [(-limit, limit) for limit in error_limits(step.displacements[n], self.result.unit)]
        places = len(digits.plain(self.document.resolution).partition(".")[2])
        return Number(step.errors[n], digits.deciding(step.errors[n], ranges, places))

    def _extensometer(self) -> StatedTable:
        document, unit = self.document, self.result.unit
        name = document.extensometer
        return facts(
            say("The extensometer"),
            StatedColumn(say("Extensometer"), [verbatim(name) if name else None]),
            fact(say("Resolution"), document.resolution, digits.plain, "r", unit),
            fact(say("Nominal gauge length"), document.gauge_length.nominal, digits.trimmed, unit=unit),
            fact(say("Measured gauge length"), document.gauge_length.measured, digits.trimmed, unit=unit),
            fact(
                say("Relative error of the gauge length"),
                self.result.gauge_length_error,
                _in_percent,
                unit="%",
            ),
            StatedColumn(say("Class"), [class_cell(self.result.class_)]),
        )

    def _nominal(self) -> StatedColumn:
        cells = numbers((step.nominal for step in self.result.steps), digits.plain)
        return StatedColumn(say("Displacement"), cells, unit=self.result.unit, role="nominal")

    def _plot(self) -> Plot:
        unit, name = self.result.unit, self.result.class_ or list(CLASS_LIMITS)[-1]
        marks = tuple(line_mark(line.level or 0.0, line) for line in self.certified.lines)
        series = [Series(marks, look="joined")]
        for sign, label in ((1, say("Limits of class {name}", name=numeral(name))), (-1, "")):
            edge = (Mark(mark.x, sign * CLASS_LIMITS[name].error.at(mark.x, unit)) for mark in marks)
            series.append(Series(tuple(edge), label, "line", colour=3))
        return Plot(
            Axis(say("Displacement"), "l", unit), Axis(_ERROR, "E", unit), tuple(series), (ZERO_LINE,)
        )


def _in_percent(value: float) -> str:
    return digits.deciding(float(f"{value:.11g}"), _RELATIVE_LIMITS, 2)


def _class_limits() -> StatedTable:
    every = CLASS_LIMITS.values()

    def column(name: Message, values: list[float], unit: str) -> StatedColumn:
        return StatedColumn(name, numbers(values, digits.trimmed), unit=unit)

    columns = [
        StatedColumn(say("Class"), [class_cell(name) for name in CLASS_LIMITS]),
        column(say("Relative error of the gauge length"), [each.gauge_length for each in every], "%"),
        column(say("Relative resolution"), [each.resolution.percent for each in every], "%"),
        column(say("Resolution"), [each.resolution.micrometres for each in every], "µm"),
        column(say("Relative error"), [each.error.percent for each in every], "%"),
        column(_ERROR, [each.error.micrometres for each in every], "µm"),
    ]
    note = say(
        "Decision rule: a step has the best class whose limits the gauge length, the resolution and the error of "
        "each series meet, with no guard band. Of a relative and an absolute limit, the larger holds. "
        "The reference’s uncertainty must be within a third of the error’s limit."
    )
    return StatedTable(say("Class limits of ISO 9513"), columns, [note])
