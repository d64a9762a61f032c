"""A least-squares polynomial through the points: unweighted (JCGM 100, H.3) or weighted (ISO/TS 28037)."""

import math
from collections.abc import Iterator
from decimal import Context, Decimal, localcontext

import numpy as np

from uncertainty.budget.document import refusal
from uncertainty.budget.fit_errors import PointErrors, point_errors
from uncertainty.budget.least_squares import Estimator, Polynomial, decimals, errors_in_both
from uncertainty.budget.problem import Problem
from uncertainty.budget.read_off import read_off
from uncertainty.budget.schema import FitSettings
from uncertainty.figures.rounding import round_to_place
from uncertainty.messages import Message, say
from uncertainty.model.functions import Numbers
from uncertainty.results.budget import CurveValue, Fit

# The normal equations lose about 2 × degree digits for each digit that the x values share.
_DIGITS_PER_DEGREE = 40
_BAND_STEPS = 40
_CANCELLED = 1e-20


def fit_of(problem: Problem, values: Numbers, sensitivities: Numbers) -> tuple[Fit | None, list[Message]]:
    """`values` and `sensitivities` are the outputs'."""
    settings = problem.document.fit
    if settings is None:
        return None, []
    with localcontext(Context(prec=_DIGITS_PER_DEGREE * (settings.degree + 1), traps=[])):
        fit = _fit(problem, settings, values, point_errors(problem, settings, sensitivities))
    return fit, [*_below_minimum(fit.r, settings.minimum_r), *_plausibility_checks(problem, fit)]


def _fit(problem: Problem, settings: FitSettings, values: Numbers, errors: PointErrors) -> Fit:
    from scipy.special import chdtri  # SciPy is slow to import.

    (x_values, x_unit), (y_values, y_unit) = (
        _axis(problem, values, name) for name in (settings.x, settings.y)
    )
    powers = list(range(0 if settings.intercept else 1, settings.degree + 1))
    _check_enough(settings, x_values, len(powers))
    x, y, dof = decimals(x_values), decimals(y_values), len(x_values) - len(powers)
    is_weighted = settings.weights != "none"
    weights, best_x, best_y = _weighted(problem, settings, x, y, errors)
    estimator = Estimator(best_x, weights, powers)
    coefficients = estimator.coefficients(best_y)
    plain = Polynomial(coefficients, estimator.inverse)
    fitted = plain.value(x)
    residuals = y - fitted
    s, chi_square = ((residuals**2).sum() / dof).sqrt(), float((weights * residuals**2).sum())
    propagated = estimator.covariance(errors, plain.slope(x).astype(float))
    curve = Polynomial(coefficients, propagated if is_weighted else s**2 * estimator.inverse)

    uncertainties = _roots(curve.covariance).astype(float)
    # Without scatter the covariance is zero, but the correlations are still those of the design.
    shape = propagated if is_weighted else estimator.inverse
    correlations = np.nan_to_num((shape / np.outer(_roots(shape), _roots(shape))).astype(float))
    np.fill_diagonal(correlations, 1)
    low, high = x.min(), x.max()
    along = [low + (high - low) * step / _BAND_STEPS for step in range(_BAND_STEPS + 1)]
    band = np.array([(at, curve.value(at), curve.variance(at).sqrt()) for at in along]).astype(float)
    figures = [*coefficients.astype(float), *uncertainties, *band.flat, float(s)]
    if not np.isfinite([*figures, chi_square if is_weighted else 0]).all():
        raise refusal("fit", say("Its numbers are too large to compute with. Check them."))
    return Fit(
        x=settings.x,
        y=settings.y,
        x_unit=x_unit,
        y_unit=y_unit,
        intercept=settings.intercept,
        x_values=x_values,
        y_values=y_values,
        coefficients=coefficients.astype(float).tolist(),
        standard_uncertainties=uncertainties.tolist(),
        correlations=correlations.tolist(),
        residual_standard_deviation=float(s),
        residuals=residuals.astype(float).tolist(),
        r=_correlation(x if settings.degree == 1 else fitted, y),
        weights=settings.weights,
        chi_square=chi_square if is_weighted else None,
        chi_square_limit=float(chdtri(dof, 0.05)) if is_weighted else None,
        understated=bool((_roots(propagated) > 2 * _roots(curve.covariance)).any()),
        at=[
            read_off(curve, each, s, (low, high), f"fit.at.{index}") for index, each in enumerate(settings.at)
        ],
        band=[CurveValue(x=at, y=height, standard_uncertainty=u) for at, height, u in band.tolist()],
    )


def _weighted(
    problem: Problem, settings: FitSettings, x: Numbers, y: Numbers, errors: PointErrors
) -> tuple[Numbers, Numbers, Numbers]:
    """The weights, and the points. With weights in x too, each is moved along the line to its best x."""
    if settings.weights == "none":
        return np.full(len(x), Decimal(1)), x, y
    of_x, of_y = np.square(errors.own).sum(axis=1)
    variances = whole = of_y + of_x * (settings.weights == "xy")
    if settings.weights == "xy" and whole.all():
        x_near, y_near = (
            (axis - settings.intercept * axis.sum() / len(axis)).astype(float) for axis in (x, y)
        )
        if (found := errors_in_both(x_near, y_near, errors, settings.intercept)) is None:
            fault = say(
                "The points fix no line within their uncertainties. Spread them over a wider range of {name}.",
                name=settings.x,
            )
            raise refusal("fit.weights", fault)
        slope, shifts = found
        variances, whole = errors.own_variances(slope), of_y + slope**2 * of_x
        x, y = x + decimals(shifts), y + decimals(shifts) * Decimal(slope)
    if not (usable := variances > _CANCELLED * whole).all():
        fault = say(
            "{name} has no uncertainty that is this point's alone, so the point has no weight. Add repeated "
            "readings, a resolution or a column u(…). Other components are common to all points.",
            name=settings.y,
        )
        raise refusal("fit.weights", problem.points.placed(fault, int(usable.argmin())))
    return 1 / decimals(variances), x, y


def _roots(covariance: Numbers) -> Numbers:
    return np.array([max(variance, Decimal(0)).sqrt() for variance in covariance.diagonal()])


def _plausibility_checks(problem: Problem, fit: Fit) -> Iterator[Message]:
    plan = problem.document.calibration
    # A cup anemometer's standard prescribes the unweighted line, so there is nothing to mend.
    if fit.understated and not (plan and plan.layout == "cup_anemometer"):
        yield say(
            "The fit is unweighted, so its uncertainties come from the scatter alone. Those of the points would "
            "more than double them, so they are not stated. Weight the fit to get them."
        ).coded("unweighted_fit")
    if fit.chi_square and fit.chi_square_limit and fit.chi_square > fit.chi_square_limit:
        yield say(
            "The fit's chi-square is {found}, above its 95 % point of {limit}. The points lie further from the "
            "curve than their uncertainties allow. Check them, and the degree.",
            found=float(f"{fit.chi_square:.4g}"),
            limit=float(f"{fit.chi_square_limit:.4g}"),
        ).coded("chi_square")
    if outside := [each.x for each in fit.at if each.extrapolated]:
        yield say(
            "The curve is read off at {name} = {x}, outside its points' range, where nothing shows that it holds.",
            name=fit.x,
            x=outside[0],
        ).coded("extrapolated")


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
