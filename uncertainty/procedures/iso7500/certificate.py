"""A testing machine's certified figures (E, E′ on the way down, and E over the range), their tables and chart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import TypeVar

from uncertainty.calibration.certifying import (
    CertificateTerms,
    Figure,
    fixed_k_line,
    real_probability,
    with_deciding_digit,
)
from uncertainty.calibration.classes import worst_class
from uncertainty.calibration.force import DIRECTIONS
from uncertainty.calibration.required_class import with_needed_class
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.figures.rounding import round_result, statement
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.procedures.iso7500.classes import CLASS_LIMITS, error_limits, limits_of
from uncertainty.procedures.iso7500.result import Criterion, ForceResult, ForceStep
from uncertainty.procedures.iso7500.schema import INSPECTED, ForceDocument
from uncertainty.procedures.iso7500.settings import FINDINGS
from uncertainty.stated import digits
from uncertainty.stated.charts import ZERO_LINE, Axis, Chart, Plot, Series, line_mark, thinned
from uncertainty.stated.classes import class_cell, class_limits_rule, class_verdict
from uncertainty.stated.digits import plain
from uncertainty.stated.tables import (
    SAID_ONCE,
    Label,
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
from uncertainty.units.measures import at_most

Each = TypeVar("Each")
_SERIES_IN_A_TABLE = 3
_CRITERIA: dict[Criterion, Message] = {
    "q": say("Relative indication error"),
    "b": say("Relative repeatability error"),
    "v": say("Relative reversibility error"),
    "f0": say("Relative zero error"),
    "a": say("Relative resolution"),
    "agreement": say("Difference of the errors"),
}
_DECIDERS = {
    "reference": say("the reference’s class"),
    "agreement": say("the references’ agreement"),
    "temperature": say("the reference’s temperature"),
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


def certify(result: ForceResult, terms: CertificateTerms) -> CertifiedResults:
    """Return E at each force, E′ for decreasing force, and one E for the declared range."""
    lines, decreasing = [], []
    again = {(shared.part, shared.nominal) for shared in result.agreement}
    for step in result.steps:
        place = ScopePoint(
            step.nominal, result.unit, "%", is_magnitude=True, direction=result.direction or ""
        )
        text = plain(step.nominal)
        point = f"{text} ({step.part + 1})" if (step.part, step.nominal) in again else text
        figure = Figure("E", "%", point, step.nominal, text, step.q, cmc_at(place, terms.scope))
        limits = error_limits(step.temperature_allowance)
        lines.append(fixed_k_line(replace(figure, class_limits=limits), step.u_c, step.dof))
        down = step.decreasing
        decreasing.append(
            fixed_k_line(replace(figure, symbol="E′", value=down.q), down.U / 2, step.dof) if down else None
        )
    return CertifiedResults(
        quantity="force",
        symbol="E",
        description=say("Relative indication error"),
        unit="%",
        level_symbol="F",
        level_unit=result.unit,
        lines=lines,
        decreasing=decreasing if any(decreasing) else [],
        declared=_declared_line(result, lines),
    )


def _declared_line(result: ForceResult, lines: list[CertifiedLine]) -> CertifiedLine:
    """The range states the largest U that any of its steps states."""
    declared = result.declared
    inside = [(step, line) for step, line in zip(result.steps, lines, strict=True) if step.in_declared_range]
    steps = [line for _step, line in inside]
    largest = max(
        steps, key=lambda line: (float(line.rounded.expanded_uncertainty), line.expanded_uncertainty)
    )
    rounded = round_result(declared.q, float(largest.rounded.expanded_uncertainty))
    worst = max((step for step, _line in inside), key=lambda step: abs(step.q))
    ranges = [(-limit, limit) for limit in error_limits(worst.temperature_allowance)]
    rounded = with_deciding_digit(rounded, declared.q, ranges)
    U = max(line.expanded_uncertainty for line in steps)
    calculated = max((line.coverage_factor or 0.0) * step.u_c for step, line in inside)
    # That U may cover enough at a step whose own does not.
    covered = [real_probability(U, step.u_c, step.dof) for step, _line in inside]
    text = f"{plain(declared.from_)} – {plain(declared.to)}"
    as_calculated = round_result(declared.q, calculated).expanded_uncertainty
    is_raised = calculated < U or rounded.expanded_uncertainty != as_calculated
    changes = {
        "point": text,
        "level": None,
        "level_text": text,
        "value": declared.q,
        "expanded_uncertainty": U,
        "standard_uncertainty": max(line.standard_uncertainty for line in steps),
        "real_probability": min(filter(None, covered), default=None),
        "rounded": rounded,
        "statement": statement("E", rounded, "%"),
        "raised_to_cmc": is_raised,
        "accredited": all(line.accredited for line in steps),
    }
    return largest.model_copy(update=changes)


class ForceTables:
    """Makes the tables and the chart of a testing machine's certificate."""

    def __init__(self, document: ForceDocument, result: ForceResult, certified: CertifiedResults) -> None:
        self.document, self.result, self.certified = document, result, certified
        self.setups = document.setups()
        self.references = [setup.reference for setup in self.setups]
        # One more place than the errors need, at the smallest force.
        finest = min(abs(step.reference_forces[0]) for step in result.steps) * 1e-5
        self._force_digits = partial(digits.beside, uncertainty=finest, digits=1)

    def statement(self) -> Statement:
        """Return all that a certificate says of the machine."""
        caption = say(
            "Relative indication error against force, with its expanded uncertainty and class limits"
        )
        parts = range(len(self.references))
        return Statement(
            self._summary(),
            [
                *map(self._increasing, parts),
                *(table for part in parts for table in self._decreasing(part)),
                *self._agreement(),
                self._declared(),
                *self._machine(),
            ],
            charts=[Chart("errors", caption, self._plot)],
            rules=[self._class_limits()],
            annex=[
                *(table for part in parts for table in self._series(part)),
                *map(self._uncertainties, parts),
            ],
            budgets=[
                StatedBudget(
                    self._in_part(quantity(line.level_text, self.result.unit), step.part),
                    "E",
                    "%",
                    step.budget,
                    step.u_c,
                    line,
                    step.dof,
                )
                for step, line in zip(self.result.steps, self.certified.lines, strict=True)
            ],
        )

    def _of_part(self, part: int, each_step: Sequence[Each]) -> list[Each]:
        return [each for each, step in zip(each_step, self.result.steps, strict=False) if step.part == part]

    def _as_read(self, part: int) -> digits.Style:
        indications = (each for step in self._of_part(part, self.result.steps) for each in step.indications)
        return partial(digits.as_read, places=digits.places_read(indications, self.setups[part].resolution))

    def _in_part(self, title: Message, part: int) -> Message:
        return say("{title}, part {n}", title=title, n=part + 1) if len(self.references) > 1 else title

    def _summary(self) -> Summary:
        declared = self.result.declared
        subject = stretch(digits.trimmed(declared.from_), digits.trimmed(declared.to), self.result.unit)
        if self.result.direction:
            subject = say("{first}, {second}", first=DIRECTIONS[self.result.direction], second=subject)
        remark = say("The largest error, the largest uncertainty and the worst class in the declared range.")
        if declared.class_ != worst_class(
            step.class_ for step in self.result.steps if step.in_declared_range
        ):
            remark = say(
                "The largest error and the largest uncertainty in the declared range. "
                "The class is that of a step below it, since every step from 20 % of the capacity counts."
            )
        summary = Summary(subject, class_verdict(declared.class_), self.certified.declared, remark)
        if needed := self.result.class_needed:
            return with_needed_class(summary, declared.class_, needed, self._shares(needed))
        return summary

    def _shares(self, name: str) -> Iterator[float]:
        """Yield each figure that counts for the declared class, over its limit in this class."""
        limits = CLASS_LIMITS[name]
        yield abs(self.result.zero_error) / limits["f0"]
        for step in self.result.steps:
            if step.in_declared_range or at_most(self.document.capacity / 5, step.nominal):
                yield (abs(step.q) + step.temperature_allowance) / limits["q"]
                yield from (step.b / limits["b"], abs(step.v or 0.0) / limits["v"], step.a / limits["a"])

    def _increasing(self, part: int) -> StatedTable:
        steps, lines = self._of_part(part, self.result.steps), self._of_part(part, self.certified.lines)
        indicated = numbers((fmean(step.indications) for step in steps), self._as_read(part))
        true = numbers((fmean(step.reference_forces) for step in steps), self._force_digits)
        columns = [
            self._nominal(steps),
            StatedColumn(say("Indicated force"), indicated, "F_i", self.result.unit, "indication"),
            StatedColumn(say("True force"), true, "F", self.result.unit, "reference"),
            StatedColumn(_CRITERIA["q"], lines, "q", "%", "error", with_statements=True),
            _characteristic("b", steps),
            _characteristic("a", steps),
            StatedColumn(say("Class"), [class_cell(step.class_) for step in steps]),
        ]
        if any(step.decided_by for step in steps):
            columns.append(StatedColumn(say("Class decided by"), [_deciders(step) for step in steps]))
        reference, notes = self.references[part], []
        if reference.name and len(self.references) > 1:
            notes.append(say("Measured against {reference}.", reference=reference.name))
        if effect := self.setups[part].corrected_effect:
            notes.append(
                say(
                    "The reference’s signals are corrected for a temperature effect of {effect} %.",
                    effect=numeral(digits.fixed(effect)),
                )
            )
        if allowance := steps[0].temperature_allowance:
            notes.append(
                say(
                    "For the class, {effect} % is added to |q|: the reference’s uncorrected temperature effect.",
                    effect=numeral(digits.fixed(allowance)),
                )
            )
        if weights := reference.weights:
            given = weights.model_dump(exclude={"gravity_expanded"})
            figures = {key: numeral(digits.trimmed(value)) for key, value in given.items()}
            notes.append(
                say(
                    "The true force is that of dead weights of {density} kg/m³, "
                    "in air of {air_density} kg/m³ and with a gravity of {gravity} m/s².",
                    **figures,
                )
            )
        return StatedTable(self._in_part(say("Increasing force"), part), columns, notes)

    def _decreasing(self, part: int) -> Iterator[StatedTable]:
        steps = [step for step in self._of_part(part, self.result.steps) if step.decreasing]
        lines = [line for line in self._of_part(part, self.certified.decreasing) if line]
        if steps:
            error = StatedColumn(_CRITERIA["q"], lines, "q′", "%", "error", with_statements=True)
            note = say("For decreasing force, the error is q + v, and its uncertainty is √2 times that of q.")
            if any(line.raised_to_cmc for line in self.certified.all_lines):
                note = say("For decreasing force, the error is q + v.")
            columns = [self._nominal(steps), error, _characteristic("v", steps)]
            yield StatedTable(self._in_part(say("Decreasing force"), part), columns, [note.coded(SAID_ONCE)])

    def _agreement(self) -> Iterator[StatedTable]:
        if shared := self.result.agreement:
            forces = numbers((each.nominal for each in shared), digits.trimmed)
            differences = numbers((each.difference for each in shared), _deciding("agreement"))
            columns = [
                StatedColumn(say("Force"), forces, unit=self.result.unit, role="nominal"),
                StatedColumn(say("Parts"), [Label(f"{each.part}, {each.part + 1}") for each in shared]),
                StatedColumn(_CRITERIA["agreement"], differences, "Δq", "%"),
            ]
            note = say(
                "The later part’s error less the earlier one’s. It counts like b in the class of both steps."
            )
            yield StatedTable(say("Agreement of the references"), columns, [note.coded(SAID_ONCE)])

    def _declared(self) -> StatedTable:
        declared, unit = self.result.declared, self.result.unit
        needed = self.result.class_needed
        return facts(
            say("Declared range"),
            fact(say("Lowest force"), declared.from_, digits.trimmed, unit=unit),
            fact(say("Highest force"), declared.to, digits.trimmed, unit=unit),
            StatedColumn(_CRITERIA["q"], [self.certified.declared], "q", "%", "error"),
            fact(_CRITERIA["f0"], self.result.zero_error, _deciding("f0"), "f_0", "%"),
            StatedColumn(say("Class"), [class_cell(declared.class_)]),
            StatedColumn(say("Class needed"), [class_cell(needed) if needed else None]),
        )

    def _machine(self) -> Iterator[StatedTable]:
        document = self.document
        findings = [(name, getattr(document, key)) for key, name in INSPECTED.items()]
        if not any(found for _, found in findings):
            findings = []

        def text(name: Message, words: str) -> StatedColumn:
            return StatedColumn(name, [verbatim(words) if words else None])

        table = facts(
            say("The machine"),
            text(say("Load cell"), document.load_cell),
            text(say("Force indicator"), document.indicator),
            *(StatedColumn(name, [FINDINGS.get(found, say("Not recorded"))]) for name, found in findings),
            text(say("Remarks of the inspection"), document.inspection_remarks),
        )
        if table.columns:
            yield replace(table, describes_item=True)

    def _series(self, part: int) -> Iterator[StatedTable]:
        """A few series to a table, so that it fits the page."""
        steps, unit = self._of_part(part, self.result.steps), self.result.unit
        kinds: list[tuple[Message, str, str, str, digits.Style]] = [
            (say("Indicated force"), "indications", "F_i", unit, self._as_read(part)),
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
            title = self._in_part(say("Increasing series, less their zero"), part)
            yield StatedTable(title, [self._nominal(steps), *columns])

    def _uncertainties(self, part: int) -> StatedTable:
        steps, style = self._of_part(part, self.result.steps), partial(digits.fixed, places=4)
        columns = [
            StatedColumn(name, numbers((getattr(step, key) for step in steps), style), key, "%")
            for key, name in _UNCERTAINTIES.items()
        ]
        notes = []
        if any(line.raised_to_cmc for line in self._of_part(part, self.certified.lines)):
            notes.append(
                say(
                    "These are standard uncertainties as calculated. Where U is raised to the CMC, that U holds."
                )
            )
        title = self._in_part(say("Uncertainty at each force"), part)
        return StatedTable(title, [self._nominal(steps), *columns], notes)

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
        name = self.result.class_needed or self.result.declared.class_ or list(CLASS_LIMITS)[-1]
        limit = CLASS_LIMITS[name]["q"]
        return Plot(
            Axis(say("Force"), "F", self.result.unit),
            Axis(say("Relative error"), "E", "%"),
            tuple(series),
            (ZERO_LINE, class_limits_rule(name, limit)),
        )

    def _class_limits(self) -> StatedTable:
        symbols: dict[Criterion, str] = {"q": "|q|", "b": "b", "v": "|v|", "f0": "|f_0|", "a": "a"}
        columns = [StatedColumn(say("Class"), [class_cell(name) for name in CLASS_LIMITS])]
        for key, symbol in symbols.items():
            cells = numbers((limits[key] for limits in CLASS_LIMITS.values()), digits.trimmed)
            columns.append(StatedColumn(None, cells, symbol, "%"))
        notes = [
            say(
                "Decision rule (ISO 7500-1): a step has the best class whose limits all its measured values meet, "
                "with no guard band, and none better than the class of the reference."
            )
        ]
        if lowest := self.result.lower_limits:
            cells = numbers((lowest[name] for name in CLASS_LIMITS), digits.trimmed)
            columns.append(StatedColumn(say("Lower limit of the class"), cells, unit=self.result.unit))
            notes.append(
                say(
                    "The lower limits follow from the resolution alone. No class is declared outside the declared range."
                )
            )
        return StatedTable(say("Class limits of ISO 7500-1"), columns, notes)


def _deciding(key: Criterion) -> digits.Style:
    return partial(digits.deciding, ranges=[(-limit, limit) for limit in limits_of(key)])


def _characteristic(key: Criterion, steps: list[ForceStep]) -> StatedColumn:
    return StatedColumn(
        _CRITERIA[key], numbers((getattr(step, key) for step in steps), _deciding(key)), key, "%"
    )


def _deciders(step: ForceStep) -> Message | None:
    symbols = ", ".join(key.replace("f0", "f₀") for key in step.decided_by if key not in _DECIDERS)
    named = [verbatim(symbols)] if symbols else []
    named += [_DECIDERS[key] for key in step.decided_by if key in _DECIDERS]
    return joined(named)
