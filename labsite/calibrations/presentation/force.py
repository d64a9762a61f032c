"""A testing machine's result (ISO 7500-1)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.breakdown import Breakdown, all_budgets
from labsite.calibrations.presentation.certified import line_mark, marked, yes_or_no
from labsite.calibrations.presentation.grid import Column, Fact, Table, text_column
from labsite.calibrations.presentation.plots import ZERO_LINE, Chart, Mark, Plot, Rules, Series, axis, thinned
from labsite.calibrations.presentation.view import ResultView
from labsite.calibrations.presentation.wording import Words, one_line, plain, symbol, translated, words
from uncertainty.calibration.types import CertifiedLine
from uncertainty.force.classes import CLASS_LIMITS
from uncertainty.results import ForceResult
from uncertainty.results.force import ForceStep

_SERIES_IN_A_TABLE = 3
_MOST_BUDGETS = 40
_NO_CLASS = pgettext_lazy("class of a testing machine", "none")
_REFERENCES_CLASS = _("the reference’s class")
_DIRECTIONS = {"tension": _("Tension"), "compression": _("Compression")}
_UNCERTAINTIES = {
    "u_cal": _("Calibration of the reference"),
    "u_drift": _("Drift of the reference"),
    "u_temp": _("Temperature of the reference"),
    "u_approx": _("Interpolation of the reference"),
    "u_std": _("Reference, combined"),
    "u_rep": _("Repeatability"),
    "u_res": _("Resolution"),
    "u_c": _("Combined standard uncertainty"),
    "U": _("Expanded uncertainty"),
}


@dataclass(frozen=True)
class Step:
    """A step as computed, and as certified where it is."""

    computed: ForceStep
    line: CertifiedLine | None
    line_down: CertifiedLine | None

    @property
    def statement(self) -> str:
        return _statement(self.computed.statement, self.line)

    @property
    def statement_down(self) -> str:
        down = self.computed.decreasing
        return _statement(down.statement, self.line_down) if down else "–"

    @property
    def breakdown(self) -> Breakdown:
        step = self.computed
        return Breakdown("E", "%", step.budget, step.u_c, 2.0, step.U)

    @property
    def mark(self) -> Mark:
        step = self.computed
        return _mark(step.nominal, step.q, step.U, self.line)

    @property
    def mark_down(self) -> Mark | None:
        down = self.computed.decreasing
        return _mark(self.computed.nominal, down.q, down.U, self.line_down) if down else None


class ForceView(ResultView[ForceResult]):
    template = "results/iso7500.html"

    @cached_property
    def steps(self) -> list[Step]:
        none = [None] * len(self.result.steps)
        lines = self.certified.lines if self.certified else none
        down = (self.certified.decreasing if self.certified else none) or none
        return [Step(*parts) for parts in zip(self.result.steps, lines, down, strict=True)]

    @property
    def budget_steps(self) -> list[Step]:
        return self.steps[:_MOST_BUDGETS]

    @property
    def widest_step(self) -> Step:
        """The step of the declared range whose U is largest."""
        return max(self.steps, key=lambda step: (step.computed.in_declared_range, step.computed.U))

    @property
    def declared_statement(self) -> str:
        return _statement(self.result.declared.statement, self.certified.declared if self.certified else None)

    @property
    def direction(self) -> Words:
        return _DIRECTIONS.get(self.result.direction or "", "")

    @property
    def has_decreasing(self) -> bool:
        return any(step.decreasing for step in self.result.steps)

    @property
    def errors_table(self) -> Table[Step]:
        down: Column[Step] = text_column(_("Decreasing force"), _stated_down, lambda s: s.statement_down)
        columns: list[Column[Step]] = [
            self._force,
            text_column(_("Increasing force"), lambda s: (s.line or s.computed).statement, _increasing),
            *([down] if self.has_decreasing else []),
            text_column(_("Class"), lambda s: s.computed.class_ or _NO_CLASS, _class),
            text_column(_("Class decided by"), _deciders_in_text, _deciders),
            text_column(_("In the declared range"), lambda s: yes_or_no(s.computed.in_declared_range)),
        ]
        return Table(_("Relative indication error"), columns, self.steps)

    @property
    def characteristics_table(self) -> Table[Step]:
        names = {
            "q": _("Relative indication error"),
            "b": _("Relative repeatability error"),
            "v": _("Relative reversibility error"),
            "a": _("Relative resolution"),
        }
        if not self.has_decreasing:
            del names["v"]
        columns = [_in_percent(name, key, 3) for key, name in names.items()]
        return Table(_("Characteristic values"), [self._force, *columns], self.steps)

    @property
    def facts(self) -> list[Fact]:
        return [Fact(_("Relative zero error"), "f_0", self.result.zero_error, "%", figures.fixed)]

    @property
    def limits_table(self) -> Table[str]:
        symbols = {"q": "|q|", "b": "b", "v": "|v|", "f0": "|f_0|", "a": "a"}
        columns: list[Column[str]] = [
            Column("", partial(_limit, key), name, "%", figures.trimmed) for key, name in symbols.items()
        ]
        name: Column[str] = text_column(_("Class"), str, figures.written)
        return Table(_("Class limits of ISO 7500-1"), [name, *columns], list(CLASS_LIMITS))

    @property
    def series_tables(self) -> list[Table[Step]]:
        """A few series to a table, so that it fits the page."""
        count = len(self.result.steps[0].errors)
        starts = range(0, count, _SERIES_IN_A_TABLE)
        return [self._series_table(range(at, min(count, at + _SERIES_IN_A_TABLE))) for at in starts]

    @property
    def uncertainty_table(self) -> Table[Step]:
        columns = [_in_percent(name, key, 4) for key, name in _UNCERTAINTIES.items()]
        return Table(_("Uncertainty at each force"), [self._force, *columns], self.steps, terse=True)

    def list_charts(self) -> list[Chart]:
        caption = _("Relative indication error against force, with its expanded uncertainty and class limits")
        return [Chart("errors", caption, self._errors_plot)]

    def sheets(self) -> list[Table[Any]]:
        declared, unit = self.result.declared, self.result.unit
        line = self.certified.declared if self.certified else None
        stated, expanded = line or declared, line.expanded_uncertainty if line else declared.U
        summary: list[Column[ForceResult]] = [
            Column(_("Lowest force"), lambda _result: declared.from_, unit=unit),
            Column(_("Highest force"), lambda _result: declared.to, unit=unit),
            Column(_("Relative indication error"), lambda _result: declared.q, "q", "%"),
            Column(_("Expanded uncertainty"), lambda _result: expanded, "U", "%"),
            Column(_("Relative zero error"), lambda result: result.zero_error, "f_0", "%"),
            text_column(_("Class"), lambda _result: declared.class_ or _NO_CLASS),
            text_column(_("Result"), lambda _result: stated.statement),
        ]
        budgets = [(step.computed.nominal, step.breakdown) for step in self.steps]
        return [
            self.errors_table,
            Table(_("Declared range"), summary, [self.result]),
            self.characteristics_table,
            self._series_table(range(len(self.result.steps[0].errors))),
            self.uncertainty_table,
            all_budgets(_("Force"), unit, budgets),
            *([self.stated.sheet] if self.stated else []),
        ]

    @property
    def _force(self) -> Column[Step]:
        return Column(_("Force"), lambda s: s.computed.nominal, unit=self.result.unit, style=figures.trimmed)

    def _series_table(self, series: range) -> Table[Step]:
        # One more place than the errors need, at the smallest force.
        finest = min(abs(step.reference_forces[0]) for step in self.result.steps) * 1e-5
        forces = partial(figures.beside, uncertainty=finest, digits=1)
        kinds: list[tuple[Words, str, str, str, Callable[[float], str]]] = [
            (_("Indicated force"), "indications", "F_i", self.result.unit, forces),
            (_("Reference force"), "reference_forces", "F_", self.result.unit, forces),
            (_("Error of the series"), "errors", "q_", "%", figures.fixed),
        ]
        columns: list[Column[Step]] = [
            Column(name, partial(_of_series, key, index), f"{stem}{index + 1}", unit, style)
            for name, key, stem, unit, style in kinds
            for index in series
        ]
        return Table(_("Increasing series, less their zero"), [self._force, *columns], self.steps, terse=True)

    def _errors_plot(self) -> Plot:
        down = [mark for step in self.steps if (mark := step.mark_down)]
        series = [
            Series(thinned([step.mark for step in self.steps]), one_line(_("Increasing force")), "joined")
        ]
        if down:
            series.append(Series(thinned(down), one_line(_("Decreasing force")), "joined", colour=1))
        name = self.result.declared.class_ or list(CLASS_LIMITS)[-1]
        limit = CLASS_LIMITS[name]["q"]
        label = one_line(translated(_("Limits of class %(name)s"), name=figures.written(name)))
        return Plot(
            axis(_("Force"), "F", self.result.unit),
            axis(_("Relative error"), "E", "%"),
            tuple(series),
            (ZERO_LINE, Rules((-limit, limit), label)),
        )


def _statement(computed: str, line: CertifiedLine | None) -> str:
    return marked(line) if line else figures.statement(computed)


def _mark(force: float, q: float, expanded: float, line: CertifiedLine | None) -> Mark:
    return line_mark(force, line) if line else Mark(force, q, q - expanded, q + expanded)


def _increasing(step: Step) -> str:
    return step.statement


def _stated_down(step: Step) -> str | None:
    down = step.line_down or step.computed.decreasing
    return down.statement if down else None


def _class(step: Step) -> str:
    name = step.computed.class_
    return figures.written(name) if name else words(_NO_CLASS)


def _deciders(step: Step) -> str:
    if not step.computed.decided_by:
        return words(_("meets every limit"))
    names = {"f0": symbol("f_0"), "reference": words(_REFERENCES_CLASS)}
    found = [(names.get(key) or symbol(key),) for key in step.computed.decided_by]
    return format_html_join(", ", "{}", found)


def _deciders_in_text(step: Step) -> str:
    keys = step.computed.decided_by
    return ", ".join(plain(_REFERENCES_CLASS) if key == "reference" else key for key in keys)


def _in_percent(name: Words, key: str, places: int) -> Column[Step]:
    style = partial(figures.fixed, places=places)
    return Column(name, lambda step: getattr(step.computed, key), key, "%", style)


def _limit(criterion: Any, class_name: str) -> float:
    return CLASS_LIMITS[class_name][criterion]


def _of_series(key: str, index: int, step: Step) -> float:
    values: list[float] = getattr(step.computed, key)
    return values[index]
