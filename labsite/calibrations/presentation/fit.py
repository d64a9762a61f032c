"""A calibration curve fitted over the points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from numpy import linspace
from numpy.polynomial.polynomial import polyval

from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.grid import Column, Fact, Table, facts_table, point_column, text_column
from labsite.calibrations.presentation.plots import (
    MOST_MARKS,
    ZERO_LINE,
    Chart,
    Mark,
    Plot,
    Series,
    axis,
    thinned,
)
from labsite.calibrations.presentation.wording import Words, one_line, symbol, translated
from uncertainty.results.budget import Fit
from uncertainty.units import difference_unit


@dataclass(frozen=True)
class FitView:
    fit: Fit
    labels: Sequence[str]
    leads: bool
    """Whether the curve is the main result, as for a cup anemometer."""

    @property
    def equation(self) -> str:
        terms = [
            (symbol(f"a_{power}"), format_html(" {}{}", symbol(self.fit.x), _raised(power)) if power else "")
            for power in self._powers
        ]
        return format_html("{} = {}", symbol(self.fit.y), format_html_join(" + ", "{}{}", terms))

    @property
    def coefficients_table(self) -> Table[int]:
        values, uncertainties = self.fit.coefficients, self.fit.standard_uncertainties
        correlations: list[Column[int]] = [
            Column(_("Correlation"), partial(self._correlation, power), f"r(a_{power})", style=figures.fixed)
            for power in self._powers
        ]
        columns: list[Column[int]] = [
            text_column(_("Coefficient"), self._coefficient_name),
            text_column(_("Symbol"), lambda power: f"a_{power}", lambda power: symbol(f"a_{power}")),
            Column(_("Value"), values.__getitem__, shown=self.coefficient),
            Column(_("Standard uncertainty"), uncertainties.__getitem__),
            text_column(_("Unit"), self._coefficient_unit),
            *(correlations if 1 < len(correlations) <= 4 else []),
        ]
        return Table(_("Coefficients"), columns, self._powers)

    def coefficient(self, power: int) -> str:
        """Correlated coefficients need more digits than their uncertainties suggest, or the curve moves."""
        fit = self.fit
        tolerable, reach = 10 * fit.residual_standard_deviation, max(map(abs, fit.x_values))
        for _power in range(power):
            tolerable /= reach
        return figures.beside(fit.coefficients[power], min(fit.standard_uncertainties[power], tolerable), 3)

    @property
    def facts(self) -> list[Fact]:
        deviation = self.fit.residual_standard_deviation
        return [
            Fact(_("Residual standard deviation"), "s", deviation, difference_unit(self.fit.y_unit)),
            Fact(_("Correlation coefficient"), "r", self.fit.r, style=figures.correlation),
            Fact(_("Points"), "n", len(self.fit.residuals), style=figures.count),
        ]

    @property
    def residuals_table(self) -> Table[int]:
        fit = self.fit
        # An exact fit leaves only the noise of arithmetic, which must not set the number of places.
        scatter = max(fit.residual_standard_deviation, 1e-8 * max(map(abs, fit.y_values)))
        like_y = partial(figures.beside, uncertainty=scatter)
        like_x = partial(figures.beside, uncertainty=(max(fit.x_values) - min(fit.x_values)) or 1.0, digits=5)
        columns: list[Column[int]] = [
            point_column(self.labels.__getitem__),
            Column("", fit.x_values.__getitem__, fit.x, fit.x_unit, like_x),
            Column("", fit.y_values.__getitem__, fit.y, fit.y_unit, like_y),
            Column(_("Residual"), fit.residuals.__getitem__, "", difference_unit(fit.y_unit), like_y),
        ]
        return Table(_("Residuals"), columns, range(len(fit.residuals)))

    @property
    def charts(self) -> list[Chart]:
        crowded = len(self.labels) > MOST_MARKS
        return [
            Chart("fit", _("The points and the fitted curve"), self._curve_plot, thinned=crowded),
            Chart("residuals", _("Residuals of the fit"), self._residuals_plot, thinned=crowded),
        ]

    @property
    def sheets(self) -> list[Table[Any]]:
        return [self.coefficients_table, facts_table(_("Fit"), self.facts), self.residuals_table]

    @property
    def _powers(self) -> range:
        return range(0 if self.fit.intercept else 1, len(self.fit.coefficients))

    def _correlation(self, one: int, other: int) -> float:
        return self.fit.correlations[one][other]

    def _coefficient_name(self, power: int) -> Words:
        if power == 0:
            return _("Offset")
        is_line = len(self.fit.coefficients) == 2
        return _("Slope") if is_line else translated(_("Term of degree %(power)s"), power=power)

    def _coefficient_unit(self, power: int) -> str:
        x, y = self.fit.x_unit, self.fit.y_unit
        if not (power and x):
            return y
        return f"{_bracketed(y or '1')}/{_bracketed(x)}{_raised(power)}"

    def _curve_plot(self) -> Plot:
        fit = self.fit
        along = linspace(min(fit.x_values), max(fit.x_values), 100)
        curve = tuple(map(Mark, along.tolist(), polyval(along, fit.coefficients).tolist()))
        series = (
            Series(curve, one_line(_("Fitted curve")), "line", colour=1),
            Series(thinned(list(map(Mark, fit.x_values, fit.y_values))), one_line(_("Points"))),
        )
        return Plot(axis("", fit.x, fit.x_unit), axis("", fit.y, fit.y_unit), series)

    def _residuals_plot(self) -> Plot:
        fit = self.fit
        points = Series(thinned(list(map(Mark, fit.x_values, fit.residuals))))
        upward = axis(_("Residual"), unit=difference_unit(fit.y_unit))
        return Plot(axis("", fit.x, fit.x_unit), upward, (points,), (ZERO_LINE,))


def _bracketed(unit: str) -> str:
    return unit if unit.lstrip("°").isalnum() else f"({unit})"


def _raised(power: int) -> str:
    return figures.superscript(power) if power > 1 else ""
