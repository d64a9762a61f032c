"""A calibration curve as tables and charts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

from numpy import linspace
from numpy.polynomial.polynomial import polyval

from uncertainty.calibration.measures import has_offset, rescale
from uncertainty.messages import Message, say, superscript
from uncertainty.results.budget import BudgetResult, Fit
from uncertainty.stated import digits
from uncertainty.stated.charts import MOST_MARKS, ZERO_LINE, Axis, Chart, Mark, Plot, Series, thinned
from uncertainty.stated.tables import Label, Number, StatedColumn, StatedTable, fact, facts, numbers, quantity
from uncertainty.units import difference_unit

_MOST_CORRELATED = 4


@dataclass(frozen=True)
class Curve:
    fit: Fit
    labels: Sequence[str]
    y_is_difference: bool = False

    @property
    def coefficients(self) -> StatedTable:
        fit = self.fit
        terms = [f"a_{power}" + (f" {fit.x}{_raised(power)}" if power else "") for power in self._powers]
        table = facts(
            say("Calibration curve, by least squares"),
            *map(self._coefficient, self._powers),
            *self._correlations(),
            fact(
                say("Residual standard deviation"),
                fit.residual_standard_deviation,
                digits.significant,
                "s",
                self._step,
            ),
            fact(say("Correlation coefficient"), fit.r, digits.correlation, "r"),
            fact(say("Points"), len(fit.residuals), digits.plain, "n"),
        )
        return replace(table, formula=f"{fit.y} = {' + '.join(terms)}")

    @property
    def in_brief(self) -> Message:
        """Of a straight line."""
        offset, slope = (quantity(self.coefficient_digits(n), self._coefficient(n).unit) for n in (0, 1))
        return say("Calibration curve: slope {slope}, offset {offset}.", slope=slope, offset=offset)

    @property
    def residuals(self) -> StatedTable:
        fit = self.fit
        # An exact fit leaves only the noise of arithmetic, which must not set the number of places.
        scatter = max(fit.residual_standard_deviation, 1e-8 * max(map(abs, fit.y_values)))
        like_y = partial(digits.beside, uncertainty=scatter)
        like_x = partial(digits.beside, uncertainty=(max(fit.x_values) - min(fit.x_values)) or 1.0, digits=5)
        columns = [
            StatedColumn(say("Point"), [Label(label) for label in self.labels]),
            StatedColumn(None, numbers(fit.x_values, like_x), fit.x, fit.x_unit),
            StatedColumn(
                None, numbers(fit.y_values, like_y), fit.y, fit.y_unit, is_difference=self.y_is_difference
            ),
            StatedColumn(say("Residual"), numbers(fit.residuals, like_y), unit=self._step),
        ]
        return StatedTable(say("Residuals"), columns)

    @property
    def charts(self) -> list[Chart]:
        crowded = len(self.labels) > MOST_MARKS
        return [
            Chart("fit", say("The points and the fitted curve"), self._curve_plot, thinned=crowded),
            Chart("residuals", say("Residuals of the fit"), self._residuals_plot, thinned=crowded),
        ]

    def coefficient_digits(self, power: int) -> str:
        """Correlated coefficients need more digits than their uncertainties suggest, or the curve moves."""
        fit = self.fit
        tolerable, reach = 10 * fit.residual_standard_deviation, max(map(abs, fit.x_values))
        for _power in range(power):
            tolerable /= reach
        return digits.beside(fit.coefficients[power], min(fit.standard_uncertainties[power], tolerable), 3)

    @property
    def _powers(self) -> range:
        return range(0 if self.fit.intercept else 1, len(self.fit.coefficients))

    @property
    def _step(self) -> str:
        return difference_unit(self.fit.y_unit)

    def _coefficient(self, power: int) -> StatedColumn:
        fit, u = self.fit, self.fit.standard_uncertainties[power]
        unit = self._step if power else fit.y_unit
        if power and fit.x_unit:
            unit = f"{_bracketed(unit or '1')}/{_bracketed(difference_unit(fit.x_unit))}{_raised(power)}"
        moves_zero = _moves_in_si(fit.x_unit) or (_moves_in_si(fit.y_unit) and not fit.intercept)
        return StatedColumn(
            self._coefficient_name(power),
            [Number(fit.coefficients[power], self.coefficient_digits(power))],
            f"a_{power}",
            unit,
            standard_uncertainties=[Number(u, digits.significant(u))],
            is_difference=self.y_is_difference,
            converts=not moves_zero,
        )

    def _coefficient_name(self, power: int) -> Message:
        if power == 0:
            return say("Offset")
        return say("Slope") if len(self.fit.coefficients) == 2 else say("Term of degree {power}", power=power)

    def _correlations(self) -> Iterator[StatedColumn]:
        for one, other in combinations(self._powers, 2) if len(self._powers) <= _MOST_CORRELATED else ():
            r = self.fit.correlations[one][other]
            yield fact(say("Correlation"), r, digits.fixed, f"r(a_{one}, a_{other})")

    def _curve_plot(self) -> Plot:
        fit = self.fit
        along = linspace(min(fit.x_values), max(fit.x_values), 100)
        curve = tuple(map(Mark, along.tolist(), polyval(along, fit.coefficients).tolist()))
        series = (
            Series(curve, say("Fitted curve"), "line", colour=1),
            Series(thinned(list(map(Mark, fit.x_values, fit.y_values))), say("Points")),
        )
        return Plot(Axis("", fit.x, fit.x_unit), Axis("", fit.y, fit.y_unit), series)

    def _residuals_plot(self) -> Plot:
        fit = self.fit
        points = Series(thinned(list(map(Mark, fit.x_values, fit.residuals))))
        return Plot(
            Axis("", fit.x, fit.x_unit), Axis(say("Residual"), unit=self._step), (points,), (ZERO_LINE,)
        )


def curve_of(result: BudgetResult) -> Curve | None:
    if result.fit is None:
        return None
    y = result.points[0].outputs.get(result.fit.y)
    return Curve(result.fit, [point.point for point in result.points], bool(y and y.is_difference))


def _moves_in_si(unit: str) -> bool:
    """Whether the unit's zero is not that of °C, which the XML takes as it is."""
    return has_offset(unit) and rescale(0.0, unit, "°C") != 0


def _bracketed(unit: str) -> str:
    return unit if unit.lstrip("°").isalnum() else f"({unit})"


def _raised(power: int) -> str:
    return superscript(power) if power > 1 else ""
