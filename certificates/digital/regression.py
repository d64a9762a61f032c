"""A fit's figures with the digits that the PDF prints, for both digital formats."""

from dataclasses import dataclass

from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.figures import machine_readable
from labsite.calibrations.presentation.fit import FitView
from uncertainty.results.budget import Fit


@dataclass(frozen=True)
class PrintedFit:
    coefficients: list[str]
    standard_uncertainties: list[str]
    residual_standard_deviation: str
    r: str | None
    x: list[str]
    y: list[str]
    residuals: list[str]


def printed_fit(fit: Fit) -> PrintedFit:
    view = FitView(fit, [], False)
    _point, *columns = view.residuals_table.columns
    x, y, residuals = (
        [machine_readable(column.style(value)) for value in values]
        for column, values in zip(columns, (fit.x_values, fit.y_values, fit.residuals), strict=True)
    )
    return PrintedFit(
        coefficients=[machine_readable(view.coefficient(power)) for power in range(len(fit.coefficients))],
        standard_uncertainties=[machine_readable(figures.significant(u)) for u in fit.standard_uncertainties],
        residual_standard_deviation=machine_readable(figures.significant(fit.residual_standard_deviation)),
        r=None if fit.r is None else machine_readable(figures.correlation(fit.r)),
        x=x,
        y=y,
        residuals=residuals,
    )
