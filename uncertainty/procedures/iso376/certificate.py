"""A transducer's certified deflections, their tables and chart, and what they make of it as a reference."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import fmean

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import ENOUGH_DOF, CertificateTerms, Figure, fixed_k_line
from uncertainty.calibration.force import DIRECTIONS
from uncertainty.calibration.required_class import with_needed_class
from uncertainty.calibration.scope import ScopePoint, cmc_at
from uncertainty.calibration.temperature import as_list
from uncertainty.calibration.types import CertifiedLine, CertifiedResults, ReferencePoint
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import round_significant
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.procedures.iso376.classes import CLASSES, LEAST_FORCES, LEFT_OUT, LIMITS, deciding_ranges
from uncertainty.procedures.iso376.result import Case, Criterion, TransducerResult
from uncertainty.procedures.iso376.schema import CASES, TransducerDocument
from uncertainty.results.base import BudgetRow
from uncertainty.stated import digits
from uncertainty.stated.charts import ZERO_LINE, Axis, Chart, Mark, Plot, Series
from uncertainty.stated.classes import class_cell, class_limits_rule, class_verdict
from uncertainty.stated.tables import (
    Number,
    StatedBudget,
    StatedColumn,
    StatedTable,
    Statement,
    Summary,
    Verdict,
    fact,
    facts,
    joined,
    numbers,
    quantity,
    stretch,
)
from uncertainty.units.measures import at_most, denoised, rescale, same_kind

_BASES = {
    "C": say(
        "The polynomial, and U and the class at each force, are those of case C. "
        "They do not hold for decreasing force."
    ),
    "D": say(
        "The polynomial and the class at each force are those of case D. "
        "U is the larger of those for increasing and for decreasing force."
    ),
}
_CRITERIA: dict[Criterion, tuple[Message, str]] = {
    "b": (say("Relative reproducibility error"), "b"),
    "b_prime": (say("Relative repeatability error"), "b′"),
    "fc": (say("Relative interpolation error"), "f_c"),
    "zero_error": (say("Relative zero error"), "f_0"),
    "v": (say("Relative reversibility error"), "v"),
    "creep": (say("Relative creep error"), "c"),
}
_DECIDERS: dict[Criterion, Message] = {
    "b": verbatim("b"),
    "b_prime": verbatim("b′"),
    "fc": say("interpolation"),
    "zero_error": verbatim("f₀"),
    "v": verbatim("v"),
    "creep": verbatim("c"),
    "machine": say("the machine’s uncertainty"),
    "lowest_force": say("the lowest force"),
}
_RISING, _BOTH = say("Increasing force"), say("Increasing and decreasing force")


def certify(result: TransducerResult, terms: CertificateTerms) -> CertifiedResults:
    """Return the mean deflection at each force, with a U for increasing use and one for decreasing use."""
    rising, falling = [], []
    for step in result.steps:
        place = ScopePoint(
            step.nominal, result.unit, "%", is_magnitude=True, direction=result.direction or ""
        )
        cmc, percent = cmc_at(place, terms.scope), abs(step.signal) / 100
        text, least = digits.plain(step.nominal), None if cmc is None else cmc * percent
        figure = Figure("X", result.signal_unit, text, step.nominal, text, step.signal, least, mode="up")
        rising.append(fixed_k_line(figure, step.U / 2 * percent, step.dof))
        falling.append(fixed_k_line(figure, step.U_decreasing / 2 * percent, step.dof_decreasing))
    return CertifiedResults(
        quantity="force: transducers",
        symbol="X",
        description=say("Mean deflection"),
        unit=result.signal_unit,
        level_symbol="F",
        level_unit=result.unit,
        lines=rising,
        decreasing=[*falling],
    )


def relative_uncertainty(line: CertifiedLine) -> str:
    """W, in %. It is rounded up, like U, so that it is never below the CMC."""
    share = float(f"{100 * line.expanded_uncertainty / abs(line.value):.9g}")
    return f"{round_significant(share, 2, 'up'):f}"


def lines_for(case: Case, certified: CertifiedResults) -> list[CertifiedLine]:
    """At each force, the line with the largest U that a use by this case meets."""
    if "v" in LEFT_OUT[case]:
        return certified.lines
    pairs = zip(certified.lines, filter(None, certified.decreasing), strict=True)
    return [max(pair, key=lambda line: line.expanded_uncertainty) for pair in pairs]


def coefficient_digits(coefficient: float) -> str:
    """Return a polynomial's coefficient as it is printed, to nine significant digits."""
    return digits.significant(coefficient, 9)


def as_reference(
    document: TransducerDocument, result: TransducerResult, certified: CertifiedResults, unit: str
) -> adoption.Derived:
    """A reference is read between its calibration forces, so case A becomes C, and B becomes D."""
    if not same_kind(result.unit, unit):
        raise adoption.other_quantity(result.unit, unit)
    case: Case = "C" if "v" in LEFT_OUT[document.case] else "D"
    pairs = zip(result.steps, lines_for(case, certified), strict=True)
    classed = [(step, line) for step, line in pairs if step.classes[case]]
    if not classed:
        message = say(
            "The certificate gives no class for case {case}, which a reference needs for its polynomial.",
            case=case,
        )
        raise DocumentError(message, code="no_class")
    points = [
        ReferencePoint(
            at=denoised(rescale(step.nominal, result.unit, unit)),
            expanded_percent=float(relative_uncertainty(line)),
            iso376_class=step.classes[case] or "",
        )
        for step, line in classed
    ]
    # A widened U allows for its few degrees of freedom already. One that an earlier release stated does not.
    dofs = [
        dof
        for step, line in classed
        for dof in ([step.dof] if case == "C" else [step.dof, step.dof_decreasing])
        if dof and dof < ENOUGH_DOF and not line.is_widened
    ]
    worst = max((step for step, _ in classed), key=lambda step: abs(step.fc))
    stated = (float(coefficient_digits(each)) for each in result.coefficients)
    figures = {
        **adoption.span([point.at for point in points]),
        **({"direction": result.direction} if result.direction else {}),
        "points": points,
        "iso376_class": points[0].iso376_class,
        "k": 2.0,
        "dof": int(min(dofs)) if dofs else None,
        "coefficients": [denoised(rescale(each, result.unit, unit)) for each in stated],
        "value": adoption.stated_value(certified.lines[-1]),
        "temperature": round(fmean(as_list(document.temperature)), 2),
        "temperature_coefficient": document.temperature_coefficient,
        "interpolation_measured": float(signal_digits(worst.signal, document)),
        "interpolation_fitted": float(signal_digits(worst.fitted, document)),
    }
    return adoption.Derived(figures, _BASES[case])


def signal_digits(signal: float, document: TransducerDocument) -> str:
    """Return a signal as it is printed, to one place more than is read."""
    return digits.beside(signal, document.resolution)


@dataclass(frozen=True)
class TransducerTables:
    """Makes the tables and the chart of a transducer's certificate."""

    document: TransducerDocument
    result: TransducerResult
    certified: CertifiedResults

    def statement(self) -> Statement:
        """Return all that a certificate says of the transducer."""
        caption = say("Interpolation error against force, with the relative expanded uncertainty W")
        falling = list(filter(None, self.certified.decreasing))
        return Statement(
            self._summary(),
            [
                self._ranges(),
                self._deflections(_RISING, self.certified.lines, "A", "C"),
                self._deflections(_BOTH, falling, "B", "D"),
                *self._polynomials(),
                self._characteristics(),
                self._transducer(),
            ],
            charts=[Chart("errors", caption, self._plot)],
            rules=[_class_limits()],
            annex=[self._series()],
            budgets=list(self._budgets(falling)),
        )

    def _summary(self) -> Summary:
        """The widest range that has a class in the case of use, and so the worst class.

        Where a class is needed, it is the whole calibrated range, and the best class that holds over all of it.
        """
        result, case = self.result, self.document.case
        starts = result.ranges.get(case, {})
        name = max(starts, key=CLASSES.index, default=None)
        low = starts[name] if name else result.steps[0].nominal
        if needed := self.document.class_needed:
            low = result.steps[0].nominal
            name = min(
                (each for each in starts if at_most(starts[each], low)), key=CLASSES.index, default=None
            )
        high = result.steps[-1].nominal
        subject = [DIRECTIONS[result.direction]] if result.direction else []
        subject.append(stretch(digits.trimmed(low), digits.trimmed(high), result.unit))
        lines = [line for line in lines_for(case, self.certified) if (line.level or 0.0) >= low]
        remark = say(
            "Case {case}. X is the deflection at the largest force. "
            "The relative expanded uncertainty is at most {W} % in this range.",
            case=CASES[case],
            W=numeral(max(map(relative_uncertainty, lines), key=float)),
        )
        found = class_verdict(name) if case in result.ranges else Verdict(say("Not classified"), "warn")
        words = say("{verdict}, case {case}", verdict=found.words, case=case)
        summary = Summary(joined(subject) or subject[0], Verdict(words, found.tone), lines[-1], remark)
        if needed and case in result.ranges:
            return with_needed_class(summary, name, needed, self._shares(needed))
        return summary

    def _shares(self, name: str) -> Iterator[float]:
        """Yield each of the transducer's figures that counts in the case of use, over its limit in this class."""
        result = self.result
        for step in result.steps:
            figures: dict[Criterion, float] = {
                "b": step.b,
                "b_prime": step.b_prime,
                "fc": step.fc,
                "v": step.v,
                "zero_error": result.zero_error,
                "creep": result.creep or 0.0,
                "lowest_force": 100 * result.resolution / step.nominal,
            }
            for key, figure in figures.items():
                if key not in LEFT_OUT[self.document.case]:
                    yield abs(figure) / LIMITS[key][CLASSES.index(name)]

    def _ranges(self) -> StatedTable:
        result = self.result
        ranges, top = result.ranges.values(), result.steps[-1].nominal
        columns = [StatedColumn(say("Case of use"), [CASES[case] for case in result.ranges])]
        for name in CLASSES:
            if any(name in starts for starts in ranges):
                cells = numbers((starts.get(name) for starts in ranges), digits.trimmed)
                heading = say("Class {name} from", name=numeral(name))
                columns.append(StatedColumn(heading, cells, unit=result.unit))
        if any(ranges):
            tops = numbers((top if starts else None for starts in ranges), digits.trimmed)
            columns.append(StatedColumn(say("Highest force"), tops, unit=result.unit))
        if not all(ranges):
            columns.append(
                StatedColumn(say("Class"), [None if each else class_cell(None) for each in ranges])
            )
        notes = []
        if result.creep is None:
            notes.append(say("Cases A and C are not classified, since creep was not tested."))
        if len(result.steps) < LEAST_FORCES:
            notes.append(
                say(
                    "Cases C and D are not classified, since fewer than eight forces were applied. "
                    "The polynomials are for information only."
                )
            )
        return StatedTable(say("Classes and their ranges"), columns, notes)

    def _deflections(self, title: Message, lines: list[CertifiedLine], *cases: Case) -> StatedTable:
        relative = [Number(float(text), text) for text in map(relative_uncertainty, lines)]
        columns = [
            self._forces(),
            StatedColumn(say("Mean deflection"), lines, "X", self.result.signal_unit, "value"),
            StatedColumn(say("Relative expanded uncertainty"), relative, "W", "%"),
        ]
        for case in cases:
            if case not in self.result.ranges:
                continue
            classes = [class_cell(step.classes[case]) for step in self.result.steps]
            columns.append(StatedColumn(say("Class, case {case}", case=case), classes))
        if title is _BOTH:
            note = say(
                "X is that of increasing force. Here U and W count the reversibility in place of creep."
            )
        elif self.result.creep is None:
            note = say(
                "W is U over X, and both are rounded up. They take creep as a third of the largest "
                "reversibility error."
            )
        else:
            note = say("W is U over X, and both are rounded up.")
        return StatedTable(title, columns, [note])

    def _polynomials(self) -> Iterator[StatedTable]:
        result = self.result
        note = say(
            "F is in {unit}. X is the signal less its zero, with its sign, in {signal_unit}.",
            unit=result.unit,
            signal_unit=result.signal_unit,
        )
        for title, left, letter, variable, coefficients in (
            (say("Force from the deflection"), "F", "a", "X", result.coefficients),
            (say("Deflection from the force"), "X_a", "d", "F", result.signal_coefficients),
        ):
            powers = range(1, len(coefficients))
            columns = [
                fact(say("Coefficient"), coefficients[n], coefficient_digits, f"{letter}_{n}") for n in powers
            ]
            terms = (f"{letter}_{n} {variable}{' ²³'[n - 1]}".strip() for n in powers)
            yield StatedTable(title, columns, [note], is_facts=True, formula=f"{left} = {' + '.join(terms)}")

    def _characteristics(self) -> StatedTable:
        steps, case = self.result.steps, self.document.case
        fitted = numbers((step.fitted for step in steps), partial(signal_digits, document=self.document))
        columns = [
            self._forces(),
            StatedColumn(say("Fitted deflection"), fitted, "X_a", self.result.signal_unit),
        ]
        for key in ("b", "b_prime", "fc", "v"):
            columns.append(_characteristic(key, [getattr(step, key) for step in steps]))
        deciders = [joined([_DECIDERS[key] for key in step.decided_by[case]]) for step in steps]
        if any(deciders):
            columns.append(StatedColumn(say("Class of case {case} decided by", case=case), deciders))
        return StatedTable(say("Characteristics at each force"), columns)

    def _transducer(self) -> StatedTable:
        document, result = self.document, self.result
        return facts(
            say("The transducer"),
            StatedColumn(say("Indicator"), [verbatim(document.indicator) if document.indicator else None]),
            fact(say("Capacity"), document.capacity, digits.trimmed, unit=result.unit),
            fact(say("Resolution of the signal"), document.resolution, digits.plain, unit=result.signal_unit),
            fact(say("Resolution as a force"), result.resolution, digits.significant, "r", result.unit),
            _characteristic("zero_error", [result.zero_error]),
            _characteristic("creep", [result.creep]),
            fact(
                say("Temperature coefficient, not measured"),
                document.temperature_coefficient,
                digits.trimmed,
                unit="%/K",
            ),
        )

    def _series(self) -> StatedTable:
        deflections = (each for step in self.result.steps for each in step.deflections)
        style = partial(digits.as_read, places=digits.places_read(deflections, self.document.resolution))
        series = zip(*(step.deflections for step in self.result.steps), strict=True)
        columns = [
            StatedColumn(None, numbers(values, style), f"X_{n}", self.result.signal_unit)
            for n, values in enumerate(series, 1)
        ]
        return StatedTable(say("The series, less their zeros"), [self._forces(), *columns])

    def _forces(self) -> StatedColumn:
        forces = numbers((step.nominal for step in self.result.steps), digits.trimmed)
        return StatedColumn(say("Force"), forces, "F", self.result.unit, "reference")

    def _budgets(self, falling: list[CertifiedLine]) -> Iterator[StatedBudget]:
        for step, line in zip(self.result.steps, self.certified.lines, strict=True):
            yield self._budget("AC", line, step.budget, step.U, step.dof)
        for step, line in zip(self.result.steps, falling, strict=True):
            yield self._budget("BD", line, step.budget_decreasing, step.U_decreasing, step.dof_decreasing)

    def _budget(
        self, cases: str, line: CertifiedLine, rows: list[BudgetRow], U: float, dof: float | None
    ) -> StatedBudget:
        """The terms are in % of the deflection, and the line is in the signal's unit."""
        percent = abs(line.value) / 100
        rows = [
            row.model_copy(update={"sensitivity": percent, "contribution": percent * row.contribution})
            for row in rows
        ]
        force = quantity(line.level_text, self.result.unit)
        place = say("{force}, cases {first} and {second}", force=force, first=cases[0], second=cases[1])
        return StatedBudget(place, "X", self.result.signal_unit, rows, percent * U / 2, line, dof)

    def _plot(self) -> Plot:
        steps, case = self.result.steps, self.document.case
        widths = map(float, map(relative_uncertainty, lines_for(case, self.certified)))
        marks = (Mark(s.nominal, s.fc, s.fc - W, s.fc + W) for s, W in zip(steps, widths, strict=True))
        rules = [ZERO_LINE]
        if case in ("C", "D"):
            name = max(self.result.ranges.get(case, {}), key=CLASSES.index, default=CLASSES[-1])
            rules.append(class_limits_rule(name, LIMITS["fc"][CLASSES.index(name)]))
        return Plot(
            Axis(say("Force"), "F", self.result.unit),
            Axis(_CRITERIA["fc"][0], "f_c", "%"),
            (Series(tuple(marks), look="joined"),),
            tuple(rules),
        )


def _characteristic(key: Criterion, values: list[float | None]) -> StatedColumn:
    name, symbol = _CRITERIA[key]
    return StatedColumn(
        name, numbers(values, partial(digits.deciding, ranges=deciding_ranges(key))), symbol, "%"
    )


def _class_limits() -> StatedTable:
    columns = [StatedColumn(say("Class"), [class_cell(name) for name in CLASSES])]
    for key, (_, symbol) in _CRITERIA.items():
        shown = f"|{symbol}|" if key in ("fc", "zero_error") else symbol
        columns.append(StatedColumn(None, numbers(LIMITS[key], digits.trimmed), shown, "%"))
    machine = numbers(LIMITS["machine"], digits.trimmed)
    lowest = numbers((100 / limit for limit in LIMITS["lowest_force"]), digits.trimmed)
    columns.append(StatedColumn(say("Limit for the machine’s uncertainty"), machine, unit="%"))
    columns.append(StatedColumn(say("Lowest force, in resolutions"), lowest))
    note = say(
        "Decision rule (ISO 376): a class holds from the largest force down for as long as every measured value "
        "meets its limit, with no guard band. It must reach half the largest force, and ends at 2 % of the "
        "capacity. Creep counts in cases A and C, reversibility in B and D, and interpolation in C and D."
    )
    return StatedTable(say("Class limits of ISO 376"), columns, [note])
