"""A calibration curve as tables and charts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

from numpy import linspace
from numpy.polynomial.polynomial import polyval

from uncertainty.messages import Message, numeral, say, superscript
from uncertainty.results.budget import BudgetResult, CurveValue, Fit
from uncertainty.stated import digits
from uncertainty.stated.charts import MOST_MARKS, ZERO_LINE, Axis, Chart, Mark, Plot, Series, thinned
from uncertainty.stated.tables import Label, Number, StatedColumn, StatedTable, fact, facts, numbers, quantity
from uncertainty.units import difference_unit
from uncertainty.units.measures import has_offset, rescale

_MOST_CORRELATED = 4
_TITLES = {
    "none": say("Calibration curve, by least squares"),
    "y": say("Calibration curve, by weighted least squares"),
    "xy": say("Calibration curve, by least squares weighted in both quantities"),
}


@dataclass(frozen=True)
class Curve:
    """Makes the tables and the charts of a fitted curve."""

    fit: Fit
    labels: Sequence[str]
    y_is_difference: bool = False
    x_is_difference: bool = False
    factor: float | None = None
    """What the uncertainties in `fit` have been multiplied by."""

    @property
    def coefficients(self) -> StatedTable:
        """The table of its coefficients and of the quality of the fit."""
        fit = self.fit
        terms = [f"a_{power}" + (f" {fit.x}{_raised(power)}" if power else "") for power in self._powers]
        table = facts(
            _TITLES[fit.weights],
            *map(self._coefficient, self._powers),
            *(() if fit.understated else self._correlations()),
            fact(say("Chi-square"), fit.chi_square, digits.significant, "χ²"),
            fact(say("Its 95 % point"), fit.chi_square_limit, digits.significant),
            fact(
                say("Residual standard deviation"),
                fit.residual_standard_deviation,
                digits.significant,
                "s",
                self._step,
            ),
            fact(say("Correlation coefficient"), fit.r, digits.correlation, "r"),
            fact(say("Points"), len(fit.residuals), digits.plain, "n"),
            notes=list(self._notes()),
        )
        return replace(table, formula=f"{fit.y} = {' + '.join(terms)}")

    @property
    def with_standard_errors(self) -> StatedTable:
        """A cup anemometer's standard asks for them, even where they are not the coefficients' uncertainties."""
        table = self.coefficients
        if not self.fit.understated:
            return table
        errors = [
            replace(
                self._coefficient(power),
                name=say("Standard error of {symbol}", symbol=f"a{'₀₁'[power]}"),
                cells=numbers([self.fit.standard_uncertainties[power]], digits.significant),
                symbol="",
                is_difference=True,
            )
            for power in self._powers
        ]
        note = say(
            "The standard errors come from the scatter about the line alone. They leave out the uncertainty "
            "of the points, and are not the uncertainty of the calibration."
        )
        return replace(table, columns=[*table.columns, *errors], notes=[note])

    @property
    def read_off(self) -> list[StatedTable]:
        """A table for each direction in which the curve is read."""
        return [self._read_off(found) for found in "yx" if any(each.found == found for each in self.fit.at)]

    @property
    def in_brief(self) -> Message:
        """Of a straight line."""
        offset, slope = (quantity(self.coefficient_digits(n), self._coefficient(n).unit) for n in (0, 1))
        return say("Calibration curve: slope {slope}, offset {offset}.", slope=slope, offset=offset)

    @property
    def residuals(self) -> StatedTable:
        """The table of its points and their residuals."""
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
        """The chart of the curve, and that of its residuals."""
        crowded = len(self.labels) > MOST_MARKS
        return [
            Chart("fit", say("The points and the fitted curve"), self._curve_plot, thinned=crowded),
            Chart("residuals", say("Residuals of the fit"), self._residuals_plot, thinned=crowded),
        ]

    def coefficient_digits(self, power: int) -> str:
        """Correlated coefficients need more digits than their uncertainties suggest, or the curve moves."""
        fit = self.fit
        least = min(at.standard_uncertainty for at in fit.band) if fit.weights != "none" else 0.0
        tolerable, reach = 10 * max(fit.residual_standard_deviation, least), max(map(abs, fit.x_values))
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
            standard_uncertainties=[] if fit.understated else [Number(u, digits.significant(u))],
            is_difference=self.y_is_difference,
            converts=not moves_zero,
        )

    def _notes(self) -> Iterator[Message]:
        fit = self.fit
        if fit.understated:
            yield say(
                "No uncertainty is stated for the curve: the scatter about it is too small to stand for the "
                "uncertainty of its points."
            )
        if self.factor:
            yield say(
                "The points lie further from the curve than their uncertainties allow, so the curve’s "
                "uncertainties are multiplied by √(χ²/(n − m)) = {factor}, for n points and m coefficients.",
                factor=numeral(digits.significant(self.factor)),
            )
        elif fit.chi_square and fit.chi_square_limit and fit.chi_square > fit.chi_square_limit:
            yield say(
                "The points lie further from the curve than their uncertainties allow, so the curve’s own "
                "uncertainty may be too small."
            )

    def _read_off(self, found: str) -> StatedTable:
        fit = self.fit
        rows = [each for each in fit.at if each.found == found]
        x = StatedColumn(None, [], fit.x, fit.x_unit, is_difference=self.x_is_difference)
        y = StatedColumn(None, [], fit.y, fit.y_unit, is_difference=self.y_is_difference)
        given, sought = (x, y) if found == "y" else (y, x)
        pairs = [(getattr(each, found), each.standard_uncertainty) for each in rows]
        columns = [
            replace(
                given, cells=numbers((each.x if found == "y" else each.y for each in rows), digits.exact)
            ),
            replace(
                sought,
                cells=[Number(value, digits.beside(value, u)) for value, u in pairs],
                standard_uncertainties=[
                    Number(u, digits.significant(u, 2)) for _, u in pairs if not fit.understated
                ],
            ),
        ]
        notes = [say("These values are calculated from the curve. They are not accredited results.")]
        if any(each.extrapolated for each in rows):
            remarks = [say("Extrapolated") if each.extrapolated else say("Interpolated") for each in rows]
            columns.append(StatedColumn(say("Remark"), remarks))
        title = say("Values read off the curve") if found == "y" else say("Values read back from the curve")
        return StatedTable(title, columns, notes)

    def _band(self, *, about_zero: bool) -> list[Series]:
        if self.fit.understated or not self.fit.band:
            return []
        heights = [(at.x, 0.0 if about_zero else at.y, 2 * at.standard_uncertainty) for at in self.fit.band]
        marks = tuple(Mark(x, y, y - reach, y + reach) for x, y, reach in heights)
        return [Series(marks, say("Twice the curve’s standard uncertainty"), "band")]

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
            *self._band(about_zero=False),
            Series(curve, say("Fitted curve"), "line", colour=1),
            Series(thinned(list(map(Mark, fit.x_values, fit.y_values))), say("Points")),
        )
        return Plot(Axis("", fit.x, fit.x_unit), Axis("", fit.y, fit.y_unit), series)

    def _residuals_plot(self) -> Plot:
        fit = self.fit
        points = Series(thinned(list(map(Mark, fit.x_values, fit.residuals))))
        return Plot(
            Axis("", fit.x, fit.x_unit),
            Axis(say("Residual"), unit=self._step),
            (*self._band(about_zero=True), points),
            (ZERO_LINE,),
        )


def curve_of(result: BudgetResult, factor: float | None = None) -> Curve | None:
    """The result's curve, if it has one. `factor` is a certificate's `curve_factor`."""
    if result.fit is None:
        return None
    axes = map(result.points[0].outputs.get, (result.fit.y, result.fit.x))
    labels = [point.point for point in result.points]
    y_is_difference, x_is_difference = (bool(axis and axis.is_difference) for axis in axes)
    fit = _scaled(result.fit, factor) if factor else result.fit
    return Curve(fit, labels, y_is_difference, x_is_difference, factor)


def _scaled(fit: Fit, factor: float) -> Fit:
    def scaled(value: CurveValue) -> CurveValue:
        # The uncertainty of a given value is not the curve's, and stays as it is.
        own = value.standard_uncertainty if value.from_curve is None else value.from_curve
        u = math.hypot(value.standard_uncertainty, math.sqrt(factor**2 - 1) * own)
        return value.model_copy(update={"standard_uncertainty": u})

    changes = {
        "standard_uncertainties": [factor * u for u in fit.standard_uncertainties],
        "at": [scaled(value) for value in fit.at],
        "band": [scaled(value) for value in fit.band],
    }
    return fit.model_copy(update=changes)


def _moves_in_si(unit: str) -> bool:
    """Whether the unit's zero is not that of °C, which the XML takes as it is."""
    return has_offset(unit) and rescale(0.0, unit, "°C") != 0


def _bracketed(unit: str) -> str:
    return unit if unit.lstrip("°").isalnum() else f"({unit})"


def _raised(power: int) -> str:
    return superscript(power) if power > 1 else ""
