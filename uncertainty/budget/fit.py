"""An unweighted least-squares polynomial through the points (JCGM 100, H.3)."""

import math
from decimal import Context, Decimal, localcontext

import numpy as np

from uncertainty.budget.document import refusal
from uncertainty.budget.problem import Problem
from uncertainty.budget.schema import FitSettings
from uncertainty.messages import Message, say
from uncertainty.model.functions import Numbers
from uncertainty.results.budget import Fit
from uncertainty.rounding import round_to_place, shortest_decimal

# The normal equations lose about 2 × degree digits for each digit that the x values share.
_DIGITS_PER_DEGREE = 40


def fit_of(problem: Problem, output_values: Numbers) -> tuple[Fit | None, list[Message]]:
    settings = problem.document.fit
    if settings is None:
        return None, []
    (x, x_unit), (y, y_unit) = (_axis(problem, output_values, name) for name in (settings.x, settings.y))
    powers = list(range(0 if settings.intercept else 1, settings.degree + 1))
    _check_enough(settings, x, len(powers))
    with localcontext(Context(prec=_DIGITS_PER_DEGREE * (settings.degree + 1), traps=[])):
        exact_x, exact_y = (np.array([shortest_decimal(value) for value in axis]) for axis in (x, y))
        coefficients, inverse = _least_squares(exact_x, exact_y, powers)
        fitted = np.polyval(coefficients[::-1], exact_x)
        residuals = exact_y - fitted
        s = ((residuals**2).sum() / (len(x) - len(powers))).sqrt()
        spreads = np.array([variance.sqrt() for variance in inverse.diagonal()])
        correlations = np.eye(settings.degree + 1)
        correlations[np.ix_(powers, powers)] = (inverse / np.outer(spreads, spreads)).astype(float)
        uncertainties = np.zeros(settings.degree + 1)
        uncertainties[powers] = (s * spreads).astype(float)
        r = _correlation(exact_x if settings.degree == 1 else fitted, exact_y)
    if not np.isfinite([*coefficients.astype(float), *uncertainties, *correlations.flat, float(s)]).all():
        raise refusal("fit", say("Its numbers are too large to compute with. Check them."))
    fit = Fit(
        x=settings.x,
        y=settings.y,
        x_unit=x_unit,
        y_unit=y_unit,
        intercept=settings.intercept,
        x_values=x,
        y_values=y,
        coefficients=coefficients.astype(float).tolist(),
        standard_uncertainties=uncertainties.tolist(),
        correlations=correlations.tolist(),
        residual_standard_deviation=float(s),
        residuals=residuals.astype(float).tolist(),
        r=r,
    )
    return fit, _below_minimum(r, settings.minimum_r)


def _axis(problem: Problem, output_values: Numbers, name: str) -> tuple[list[float], str]:
    outputs = problem.model.outputs
    if name in outputs:
        return output_values[list(outputs).index(name)].tolist(), outputs[name].unit
    values = np.broadcast_to(problem.points.estimates[name], len(problem.points))
    return values.tolist(), problem.document.inputs[name].unit


def _check_enough(settings: FitSettings, x: list[float], coefficients: int) -> None:
    if len(x) <= coefficients:
        fault = say(
            "There are too few points for the fit: it needs at least {needed} and has {count}. "
            "Add points, or lower the degree.",
            needed=coefficients + 1,
            count=len(x),
        )
        raise refusal("fit", fault)
    if len({value for value in x if value or settings.intercept}) < coefficients:
        fault = say(
            "The points have too few different values of {name} for a fit of degree {degree}. "
            "Add points at other values, or lower the degree.",
            name=settings.x,
            degree=settings.degree,
        )
        raise refusal("fit", fault)


def _least_squares(x: Numbers, y: Numbers, powers: list[int]) -> tuple[Numbers, Numbers]:
    """The coefficients by power from 0, and the inverse of the normal matrix of `powers`."""
    raised = np.full(len(x), Decimal(1))
    sums, moments = [], []
    for power in range(2 * powers[-1] + 1):
        sums.append(raised.sum())
        if power in powers:
            moments.append((raised * y).sum())
        raised = raised * x
    size = len(powers)
    # Gauss–Jordan. The matrix is positive definite, so it needs no pivoting.
    table = np.array([[sums[i + j] for j in powers] + [Decimal(i == j) for j in powers] for i in powers])
    for pivot in range(size):
        row = table[pivot] / table[pivot, pivot]
        table -= np.outer(table[:, pivot], row)
        table[pivot] = row
    coefficients = np.full(powers[-1] + 1, Decimal(0))
    coefficients[powers] = table[:, size:] @ np.array(moments)
    return coefficients, table[:, size:]


def _correlation(a: Numbers, b: Numbers) -> float | None:
    a, b = a - a.sum() / len(a), b - b.sum() / len(b)
    r = float((a * b).sum() / ((a * a).sum() * (b * b).sum()).sqrt())
    return r if math.isfinite(r) else None


def _below_minimum(r: float | None, minimum: float | None) -> list[Message]:
    if minimum is None or abs(r or 0.0) >= minimum:
        return []
    # A message shows six digits. Rounding down keeps r visibly below the limit.
    shown = float(round_to_place(abs(r or 0.0), -6, "floor"))
    return [
        say(
            "The fit's correlation coefficient, {r}, is below the limit of {limit}.",
            r=shown,
            limit=minimum,
        ).coded("low_correlation")
    ]
