"""A testing machine's result as tables and a chart."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean

from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.procedures.iso7500.classes import CLASS_LIMITS
from uncertainty.procedures.iso7500.result import Criterion, ForceResult, ForceStep
from uncertainty.procedures.iso7500.settings import DIRECTIONS
from uncertainty.stated import digits
from uncertainty.stated.charts import ZERO_LINE, Axis, Chart, Plot, Rules, Series, line_mark, thinned
from uncertainty.stated.classes import class_cell, class_verdict
from uncertainty.stated.tables import (
    StatedBudget,
    StatedColumn,
    StatedTable,
    Statement,
    Summary,
    fact,
    facts,
    numbers,
    quantity,
    stretch,
)

_SERIES_IN_A_TABLE = 3
_CRITERIA: dict[Criterion, Message] = {
    "q": say("Relative indication error"),
    "b": say("Relative repeatability error"),
    "v": say("Relative reversibility error"),
    "f0": say("Relative zero error"),
    "a": say("Relative resolution"),
}
_UNCERTAINTIES = {
    "u_cal": say("Calibration of the reference"),
    "u_drift": say("Drift of the reference"),
    "u_temp": say("Temperature of the reference"),
    "u_approx": say("Interpolation of the reference"),
    "u_std": say("Reference, combined"),
    "u_rep": say("Repeatability"),
    "u_res": say("Resolution"),
    "u_c": say("Combined standard uncertainty"),
}


class ForceTables:
    def __init__(self, result: ForceResult, certified: CertifiedResults) -> None:
        self.result, self.certified = result, certified
        # One more place than the errors need, at the smallest force.
        finest = min(abs(step.reference_forces[0]) for step in result.steps) * 1e-5
        self._force_digits = partial(digits.beside, uncertainty=finest, digits=1)

    def statement(self) -> Statement:
        caption = say(
            "Relative indication error against force, with its expanded uncertainty and class limits"
        )
        return Statement(
            self._summary(),
            [self._increasing(), *self._decreasing(), self._declared()],
            charts=[Chart("errors", caption, self._plot)],
            rules=[_class_limits()],
            annex=[*self._series(), self._uncertainties()],
            budgets=[
                StatedBudget(quantity(line.point, self.result.unit), "E", "%", step.budget, step.u_c, line)
                for step, line in zip(self.result.steps, self.certified.lines, strict=True)
            ],
        )

    def _summary(self) -> Summary:
        declared = self.result.declared
        subject = stretch(digits.trimmed(declared.from_), digits.trimmed(declared.to), self.result.unit)
        if self.result.direction:
            subject = say("{first}, {second}", first=DIRECTIONS[self.result.direction], second=subject)
        remark = say("The largest error, the largest uncertainty and the worst class in the declared range.")
        return Summary(subject, class_verdict(declared.class_), self.certified.declared, remark)

    def _increasing(self) -> StatedTable:
        steps = self.result.steps
        indicated = numbers((fmean(step.indications) for step in steps), self._force_digits)
        true = numbers((fmean(step.reference_forces) for step in steps), self._force_digits)
        columns = [
            self._nominal(steps),
            StatedColumn(say("Indicated force"), indicated, "F_i", self.result.unit, "indication"),
            StatedColumn(say("True force"), true, "F", self.result.unit, "reference"),
            StatedColumn(_CRITERIA["q"], self.certified.lines, "q", "%", "error", with_statements=True),
            _characteristic("b", steps),
            _characteristic("a", steps),
            StatedColumn(say("Class"), [class_cell(step.class_) for step in steps]),
        ]
        if any(step.decided_by for step in steps):
            columns.append(StatedColumn(say("Class decided by"), [_deciders(step) for step in steps]))
        return StatedTable(say("Increasing force"), columns)

    def _decreasing(self) -> Iterator[StatedTable]:
        steps = [step for step in self.result.steps if step.decreasing]
        lines = [line for line in self.certified.decreasing if line]
        if steps:
            error = StatedColumn(_CRITERIA["q"], lines, "q′", "%", "error", with_statements=True)
            note = say("For decreasing force, the error is q + v, and its uncertainty is √2 times that of q.")
            columns = [self._nominal(steps), error, _characteristic("v", steps)]
            yield StatedTable(say("Decreasing force"), columns, [note])

    def _declared(self) -> StatedTable:
        declared, unit = self.result.declared, self.result.unit
        return facts(
            say("Declared range"),
            fact(say("Lowest force"), declared.from_, digits.trimmed, unit=unit),
            fact(say("Highest force"), declared.to, digits.trimmed, unit=unit),
            StatedColumn(_CRITERIA["q"], [self.certified.declared], "q", "%", "error"),
            fact(_CRITERIA["f0"], self.result.zero_error, digits.fixed, "f_0", "%"),
            StatedColumn(say("Class"), [class_cell(declared.class_)]),
        )

    def _series(self) -> Iterator[StatedTable]:
        """A few series to a table, so that it fits the page."""
        steps, unit = self.result.steps, self.result.unit
        kinds: list[tuple[Message, str, str, str, digits.Style]] = [
            (say("Indicated force"), "indications", "F_i", unit, self._force_digits),
            (say("True force"), "reference_forces", "F_", unit, self._force_digits),
            (say("Error of the series"), "errors", "q_", "%", digits.fixed),
        ]
        count = len(steps[0].errors)
        for start in range(0, count, _SERIES_IN_A_TABLE):
            columns = [
                StatedColumn(
                    name, numbers((getattr(step, key)[n] for step in steps), style), f"{stem}{n + 1}", unit
                )
                for name, key, stem, unit, style in kinds
                for n in range(start, min(count, start + _SERIES_IN_A_TABLE))
            ]
            yield StatedTable(say("Increasing series, less their zero"), [self._nominal(steps), *columns])

    def _uncertainties(self) -> StatedTable:
        steps, style = self.result.steps, partial(digits.fixed, places=4)
        columns = [
            StatedColumn(name, numbers((getattr(step, key) for step in steps), style), key, "%")
            for key, name in _UNCERTAINTIES.items()
        ]
        return StatedTable(say("Uncertainty at each force"), [self._nominal(steps), *columns])

    def _nominal(self, steps: list[ForceStep]) -> StatedColumn:
        forces = numbers((step.nominal for step in steps), digits.trimmed)
        return StatedColumn(say("Force"), forces, unit=self.result.unit, role="nominal")

    def _plot(self) -> Plot:
        rising, falling = (
            thinned([line_mark(line.level or 0.0, line) for line in lines if line])
            for lines in (self.certified.lines, self.certified.decreasing)
        )
        series = [Series(rising, say("Increasing force"), "joined")]
        if falling:
            series.append(replace(series[0], marks=falling, label=say("Decreasing force"), colour=1))
        name = self.result.declared.class_ or list(CLASS_LIMITS)[-1]
        limit = CLASS_LIMITS[name]["q"]
        return Plot(
            Axis(say("Force"), "F", self.result.unit),
            Axis(say("Relative error"), "E", "%"),
            tuple(series),
            (ZERO_LINE, Rules((-limit, limit), say("Limits of class {name}", name=numeral(name)))),
        )


def _characteristic(key: Criterion, steps: list[ForceStep]) -> StatedColumn:
    return StatedColumn(
        _CRITERIA[key], numbers((getattr(step, key) for step in steps), digits.fixed), key, "%"
    )


def _deciders(step: ForceStep) -> Message | None:
    symbols = verbatim(", ".join(key.replace("f0", "f₀") for key in step.decided_by if key != "reference"))
    if "reference" not in step.decided_by:
        return symbols if step.decided_by else None
    reference = say("the reference’s class")
    return (
        say("{first}, {second}", first=symbols, second=reference) if len(step.decided_by) > 1 else reference
    )


def _class_limits() -> StatedTable:
    symbols: dict[Criterion, str] = {"q": "|q|", "b": "b", "v": "|v|", "f0": "|f_0|", "a": "a"}
    columns = [
        StatedColumn(
            None, numbers((limits[key] for limits in CLASS_LIMITS.values()), digits.trimmed), symbol, "%"
        )
        for key, symbol in symbols.items()
    ]
    rule = say(
        "Decision rule (ISO 7500-1): a step has the best class whose limits all its measured values meet, "
        "with no guard band, and none better than the class of the reference."
    )
    names = StatedColumn(say("Class"), [class_cell(name) for name in CLASS_LIMITS])
    return StatedTable(say("Class limits of ISO 7500-1"), [names, *columns], [rule])
