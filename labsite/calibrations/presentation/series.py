"""The results of frequency standards and of repeatability studies."""

from functools import partial
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.breakdown import Breakdown
from labsite.calibrations.presentation.grid import Column, Fact, Table, facts_table, text_column
from labsite.calibrations.presentation.plots import Chart, Mark, Plot, Series, axis
from labsite.calibrations.presentation.view import ResultView
from labsite.calibrations.presentation.wording import one_line
from uncertainty.calibration.certify import scaled_statement
from uncertainty.results import FrequencyResult, RepeatabilityResult
from uncertainty.results.series import Stability

_DEVIATIONS = {
    "adev": _("Allan deviation"),
    "oadev": _("Overlapping Allan deviation"),
    "mdev": _("Modified Allan deviation"),
}
_HALF_WIDTHS = {
    "t": _("Student’s t, from the readings’ standard deviation"),
    "range": _("From the ranges of the series"),
    "z": _("Normal distribution, from the known standard deviation"),
}
_PHASE_UNITS = ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"), (1e-12, "ps"))


class FrequencyView(ResultView[FrequencyResult]):
    template = "results/frequency.html"

    @property
    def statement(self) -> str:
        if self.stated:
            return self.stated.first_statement
        if self.result.uncertainty:
            return figures.statement(scaled_statement("y", self.result.uncertainty.rounded))
        return format_html("<var>y</var> = {}", figures.beside(self.result.offset, self.result.offset_bound))

    @property
    def facts(self) -> list[Fact]:
        result = self.result
        nominal = [Fact(_("Nominal frequency"), "f_0", result.nominal, "Hz", figures.trimmed)]
        to_the_bound = partial(figures.beside, uncertainty=result.offset_bound)
        return [
            Fact(_("Fractional frequency offset"), "y", result.offset, style=to_the_bound),
            Fact(_("Bound on the offset"), "", result.offset_bound),
            *(nominal if result.nominal else []),
            Fact(_("Readings"), "n", result.n, style=figures.count),
            Fact(_("Duration"), "T", result.duration, "s", figures.trimmed),
        ]

    @property
    def breakdown(self) -> Breakdown | None:
        if not (found := self.result.uncertainty):
            return None
        u, k, expanded = found.standard_uncertainty, found.coverage_factor, found.expanded_uncertainty
        return Breakdown("y", "", found.budget, u, k, expanded)

    @property
    def stability_table(self) -> Table[Stability]:
        columns: list[Column[Stability]] = [
            Column(_("Averaging time"), lambda row: row.tau, "tau", "s", figures.trimmed),
            *(Column(name, partial(_deviation, key)) for key, name in _DEVIATIONS.items()),
        ]
        return Table(_("Frequency stability"), columns, self.result.stability)

    def list_charts(self) -> list[Chart]:
        charts = [Chart("phase", _("Phase against time"), self._phase_plot)]
        if any(row.oadev > 0 for row in self.result.stability):
            charts.append(
                Chart("stability", _("Allan deviations against averaging time"), self._stability_plot)
            )
        return charts

    def sheets(self) -> list[Table[Any]]:
        budget = self.breakdown
        return [
            facts_table(_("Frequency offset"), [*self.facts, *(budget.totals if budget else [])]),
            self.stability_table,
            *([budget.table] if budget else []),
            *([self.stated.sheet] if self.stated else []),
        ]

    def _phase_plot(self) -> Plot:
        trace = self.result.phase
        largest = max(map(abs, trace.phases), default=0.0)
        size, unit = next((pair for pair in _PHASE_UNITS if largest >= pair[0]), _PHASE_UNITS[-1])
        span, time_unit = (3600, "h") if self.result.duration >= 4 * 3600 else (1, "s")
        line = tuple(Mark(t / span, x / size) for t, x in zip(trace.times, trace.phases, strict=True))
        return Plot(
            axis(_("Time"), "t", time_unit), axis(_("Phase"), "x", unit), (Series(line, look="line"),)
        )

    def _stability_plot(self) -> Plot:
        series = []
        for colour, (key, name) in enumerate(_DEVIATIONS.items()):
            found = tuple(Mark(row.tau, y) for row in self.result.stability if (y := _deviation(key, row)))
            series.append(Series(found, one_line(name), "joined", colour))
        return Plot(
            axis(_("Averaging time"), "tau", "s", "log"),
            axis(_("Deviation"), "sigma_y(tau)", scale="log"),
            tuple(series),
        )


class RepeatabilityView(ResultView[RepeatabilityResult]):
    template = "results/repeatability.html"

    @property
    def facts(self) -> list[Fact]:
        result = self.result
        narrowest = min(filter(None, result.half_widths.to_dict().values()), default=0.0)
        return [
            Fact(_("Mean"), "", result.mean, result.unit, partial(figures.beside, uncertainty=narrowest)),
            Fact(_("Standard deviation"), "s", result.s, result.unit),
            Fact(_("Degrees of freedom"), "nu", result.dof, style=figures.count),
            Fact(_("Readings"), "N", result.n, style=figures.count),
            Fact(_("Coverage probability"), "p", 100 * result.probability, "%", figures.trimmed),
        ]

    @property
    def table(self) -> Table[str]:
        result = self.result
        columns: list[Column[str]] = [
            text_column(_("Method"), _HALF_WIDTHS.get),
            text_column(
                _("Result"), result.statements.get, lambda k: figures.statement(result.statements[k])
            ),
            Column(_("Half-width"), lambda key: getattr(result.half_widths, key), unit=result.unit),
        ]
        return Table(_("Interval for the mean"), columns, [k for k in _HALF_WIDTHS if k in result.statements])

    def sheets(self) -> list[Table[Any]]:
        return [self.table, facts_table(_("Statistics"), self.facts)]


def _deviation(key: str, row: Stability) -> float | None:
    value: float | None = getattr(row, key)
    return value
