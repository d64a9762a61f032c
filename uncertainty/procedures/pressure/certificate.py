"""A gauge's certified figures, their tables and chart, and what they make of it as a reference standard."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import pairwise
from statistics import fmean

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import CertificateTerms, Figure, fixed_k_line
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import round_significant, round_to_place
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.procedures.pressure.result import PressureResult
from uncertainty.procedures.pressure.schema import KINDS, PressureDocument
from uncertainty.stated import digits
from uncertainty.stated.charts import Axis, Chart, Mark, Plot, Series, errors_plot, thinned
from uncertainty.stated.digits import plain
from uncertainty.stated.indication import ERROR, finest_style, limit_facts, places_of, summary_of
from uncertainty.stated.tables import (
    Number,
    Role,
    StatedBudget,
    StatedColumn,
    StatedTable,
    Statement,
    Summary,
    fact,
    facts,
    numbers,
    quantity,
)
from uncertainty.units import difference_unit
from uncertainty.units.measures import denoised, rescale, same_kind

_DIRECTIONS = {"rising": say("Rising"), "falling": say("Falling")}


def certify(document: PressureDocument, result: PressureResult, terms: CertificateTerms) -> CertifiedResults:
    """The mean errors. The verdicts are on a further quantity, the error in the worse direction."""
    unit, least = result.unit, document.of_span(document.rules.least_U)
    means, worse = [], []
    for step in result.steps:
        text = plain(step.p)
        cmc = cmc_at(ScopePoint(step.pressure, unit, unit), terms.scope)
        figure = Figure("E", unit, text, step.pressure, text, step.error, cmc)
        if float(round_significant(max(step.U, cmc or 0), figure.digits)) < least:
            figure = replace(figure, mode="up")
        means.append(fixed_k_line(figure, step.u_c, step.dof, least))
        judged = replace(figure, symbol="E_w", value=step.worse_error, specification=step.conformity)
        worse.append(fixed_k_line(judged, step.u_c, step.dof, least))
    certified = CertifiedResults(
        quantity="pressure",
        symbol="E",
        description=ERROR,
        unit=unit,
        level_symbol="p",
        level_unit=unit,
        lines=means,
    )
    if not any(line.conformity for line in worse):
        return certified
    description = say("Error in the worse direction")
    if result.is_judged_as_read:
        description = say("Error in the worse direction, as read")
    changes = {"symbol": "E_w", "description": description, "lines": worse}
    return certified.model_copy(update={"further": [certified.model_copy(update=changes)]})


def error_span(document: PressureDocument, line: CertifiedLine) -> str:
    """Return U′ = |E| + U from the stated figures, so that it follows a U that is raised to the CMC."""
    stated = (line.rounded.value, line.rounded.expanded_uncertainty)
    span = float(sum(abs(Decimal(each)) for each in stated))
    return round_to_place(
        max(span, document.of_span(document.rules.least_error_span)), -places_of(stated), "up"
    )


def as_reference(
    document: PressureDocument, result: PressureResult, certified: CertifiedResults, unit: str
) -> adoption.Derived:
    """Return the gauge's table of corrections, by what it shows, from its stated errors."""
    if not same_kind(certified.unit, difference_unit(unit)):
        raise adoption.other_quantity(certified.unit, unit)

    def converted(value: float) -> float:
        return denoised(rescale(value, certified.unit, difference_unit(unit))) + 0.0

    lines = sorted(certified.lines, key=lambda line: line.level or 0.0)
    # The table is looked up by what the gauge shows. Its zero reading stays in that unless it is zeroed in use.
    first = result.steps[0]
    zero = first.indications[0] if first.p == 0 and not document.zeroed_in_use else 0.0
    errors = [denoised(adoption.stated_value(line) + zero) for line in lines]
    shown = [
        converted(line.level + error if line.level else zero)
        for line, error in zip(lines, errors, strict=True)
    ]
    if any(low >= high for low, high in pairwise(shown)):
        raise DocumentError(
            say("The gauge's indications do not rise with the pressure, so it is no reference.")
        )
    points = [
        {"at": at, "correction": converted(-error), "expanded": converted(adoption.stated_uncertainty(line))}
        for at, error, line in zip(shown, errors, lines, strict=True)
    ]
    basis = say("Each point has its stated U, and the stated error with the opposite sign as its correction.")
    if zero:
        basis = say("{basis} The error includes the gauge's zero reading.", basis=basis)
    return adoption.Derived(
        {**adoption.span(shown), "points": points, **adoption.least_coverage(lines)}, basis
    )


class PressureTables:
    """Makes the tables and the chart of a gauge's certificate."""

    def __init__(
        self, document: PressureDocument, result: PressureResult, certified: CertifiedResults
    ) -> None:
        self.document, self.result, self.certified = document, result, certified
        self.steps, self.unit = result.steps, result.unit
        self.fine = finest_style(certified.lines, [document.resolution])
        indications = (each for step in self.steps for each in step.indications)
        self.places_read = digits.places_read(indications, document.resolution)
        self.style = partial(digits.as_read, places=self.places_read)
        pressures = numbers((step.pressure for step in self.steps), self.fine)
        self.pressures = StatedColumn(say("Pressure"), pressures, "p", self.unit, "reference")
        self.vented = next((step for step in self.steps if step.p == 0), None)
        self.is_zeroed = self.steps[0].p == 0 or bool(result.zero_readings)

    def statement(self) -> Statement:
        """Return all that a certificate says of the gauge."""
        caption = say("Error of indication against pressure, with its expanded uncertainty")
        return Statement(
            self._summary(),
            [self._errors(), *self._conformity(), self._directions(), self._particulars()],
            charts=[Chart("errors", caption, self._plot)],
            annex=[self._as_read()],
            budgets=[
                StatedBudget(
                    quantity(line.level_text, self.unit),
                    "E",
                    self.unit,
                    step.budget,
                    step.u_c,
                    line,
                    step.dof,
                )
                for step, line in zip(self.steps, self.certified.lines, strict=True)
            ],
        )

    def _column(self, name: Message, values: Iterable[float], symbol: str, role: Role = "") -> StatedColumn:
        """Return a column of the gauge's readings, or of their means. A mean is no finer than U."""
        read, finest = list(values), max(self.places_read, digits.decimals(self.fine(0.0)))
        style = partial(digits.fixed, places=min(places_of(map(self.style, read)), finest))
        return StatedColumn(name, numbers(read, style), symbol, self.unit, role)

    def _summary(self) -> Summary:
        if self.certified.further:
            remark = say("The largest error in either direction.")
            if self.result.is_judged_as_read:
                remark = say("The largest error in either direction, as read.")
            summary = summary_of(self.certified.further[0], self._with_zero(remark))
        else:
            remark = say("The largest mean of the rising and the falling error.")
            summary = summary_of(self.certified, self._with_zero(remark))
        if kind := self.document.kind:
            return replace(
                summary, subject=say("{first}, {second}", first=KINDS[kind], second=summary.subject)
            )
        return summary

    def _with_zero(self, remark: Message) -> Message:
        """The cover's error must not hide an offset that it leaves out."""
        zero = max(self.result.zero_readings, key=abs, default=0.0)
        if not zero or (self.certified.further and self.result.is_judged_as_read):
            return remark
        reading = quantity(self.style(zero), self.unit)
        return say("{remark} A zero reading of {zero} is taken off.", remark=remark, zero=reading)

    def _zero_columns(self) -> Iterator[StatedColumn]:
        zeros = self.vented.indications[::2] if self.vented and self.is_zeroed else []
        for cycle, zero in enumerate(zeros, 1):
            name = say("Zero reading, cycle {n}", n=cycle) if len(zeros) > 1 else say("Zero reading")
            yield self._column(name, [zero] * len(self.steps), f"z_{cycle}" if len(zeros) > 1 else "z")

    def _errors(self) -> StatedTable:
        document, lines = self.document, self.certified.lines
        spans = [error_span(document, line) for line in lines]
        means = ((step.rising + step.falling) / 2 for step in self.steps)
        columns = [
            self.pressures,
            self._column(say("Mean indication"), means, "M", "indication"),
            StatedColumn(ERROR, lines, "E", self.unit, "error"),
            StatedColumn(say("Error span"), [Number(float(each), each) for each in spans], "U′", self.unit),
            *self._zero_columns(),
        ]
        notes = [
            say("E is the mean of the rising and the falling indication, less the pressure. U′ is |E| + U.")
        ]
        if self.is_zeroed:
            notes.append(
                say(
                    "Each indication is less the zero reading before its cycle, "
                    "so the results hold for a gauge that is zeroed while vented."
                )
            )
        return StatedTable(say("Errors of indication"), columns, [*notes, *self._least()])

    def _least(self) -> Iterator[Message]:
        rules = self.document.rules
        if rules.least_U:
            yield say(
                "In sequence {sequence}, U is at least {U} % of the span, and U′ at least {span} %.",
                sequence=self.document.sequence,
                U=rules.least_U,
                span=rules.least_error_span,
            )

    def _conformity(self) -> Iterator[StatedTable]:
        for worse in self.certified.further:
            columns = [
                self.pressures,
                StatedColumn(
                    say("Worse direction"), [_DIRECTIONS[step.worse_direction] for step in self.steps]
                ),
                StatedColumn(worse.description, worse.lines, worse.symbol, self.unit, "error"),
            ]
            notes = []
            if self.result.is_judged_as_read:
                notes.append(
                    say("The verdicts go by the indications as read, with no zero reading taken off.")
                )
            elif self.result.zero_readings:
                notes.append(say("The verdicts hold for a gauge that is set to zero before each use."))
            yield StatedTable(say("Conformity"), columns, notes)

    def _directions(self) -> StatedTable:
        columns = [
            self.pressures,
            self._column(say("Indication, rising"), (step.rising for step in self.steps), "M_up"),
            self._column(say("Indication, falling"), (step.falling for step in self.steps), "M_down"),
            self._column(say("Hysteresis"), (step.h for step in self.steps), "h"),
        ]
        if self.document.rules.series > 2:
            columns.append(self._column(say("Repeatability"), (step.b for step in self.steps), "b"))
        return StatedTable(say("Rising and falling pressure"), columns)

    def _particulars(self) -> StatedTable:
        document, unit, head = self.document, self.unit, self.document.head
        columns = [
            StatedColumn(say("Sequence"), [verbatim(document.sequence)]),
            fact(say("Span"), document.span, digits.trimmed, unit=unit),
            fact(say("Resolution"), document.resolution, digits.trimmed, "r", unit),
            StatedColumn(say("Pressure medium"), [verbatim(document.medium) if document.medium else None]),
            StatedColumn(
                say("Mounting position"), [verbatim(document.position) if document.position else None]
            ),
            *limit_facts(document.limits, unit),
        ]
        # A result of release 1.1.0 has no zero error for a compound gauge, though its readings show one.
        if self.vented and (self.is_zeroed or self.result.zero_error):
            columns += [
                fact(say("First zero reading"), self.vented.indications[0], self.style, unit=unit),
                fact(say("Zero error"), self.result.zero_error, self.style, "f_0", unit),
            ]
        notes = []
        if head:
            corrected = say(
                "The pressure is that at the gauge. It includes a head correction of {amount}, for a height of the "
                "reference above the gauge of {height} m and a liquid of {density} kg/m³.",
                amount=quantity(self.fine(head.pressure_of(head.height, unit)), unit),
                height=numeral(digits.trimmed(head.height)),
                density=numeral(digits.trimmed(head.density)),
            )
            notes.append(corrected)
        return facts(say("The gauge"), *columns, notes=notes)

    def _as_read(self) -> StatedTable:
        series = zip(*(step.indications for step in self.steps), strict=True)
        columns = [
            self._column(_DIRECTIONS["rising" if n % 2 else "falling"], values, f"M_{n}")
            for n, values in enumerate(series, 1)
        ]
        pressures = numbers((step.p for step in self.steps), self.fine)
        shown = StatedColumn(say("Pressure on the reference"), pressures, unit=self.unit)
        # The budgets follow, whose U may be more than 2 u_c.
        return StatedTable(say("The series as read"), [shown, *columns], list(self._least()))

    def _plot(self) -> Plot:
        pairs = zip(self.certified.lines, (self.certified.further or [self.certified])[0].lines, strict=True)
        lines = [mean.model_copy(update={"conformity": judged.conformity}) for mean, judged in pairs]
        plot = errors_plot(Axis(say("Pressure"), "p", self.unit), Axis(ERROR, "E", self.unit), lines)
        means, *limits = plot.series
        directions = []
        # The limits apply to what is judged, so that is what is drawn against them.
        as_read = self.result.is_judged_as_read and bool(self.certified.further)
        for first, (key, label) in enumerate(_DIRECTIONS.items()):
            marks = []
            for step in self.steps:
                shown = fmean(step.indications[first::2]) if as_read else getattr(step, key)
                marks.append(Mark(step.pressure, shown - step.pressure))
            name = say("{direction}, as read", direction=label) if as_read else label
            directions.append(Series(thinned(marks), name, "line", first + 1))
        mean = say("Mean, less the zero") if as_read else say("Mean")
        return replace(plot, series=(replace(means, label=mean), *directions, *limits))
