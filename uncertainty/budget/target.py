"""Working backwards: how large each component alone may be, for an output's U to meet a target."""

import math

import numpy as np

from uncertainty.budget.outputs import OutputFigures
from uncertainty.model.functions import Numbers
from uncertainty.work_limit import spend

_ROUNDING = 1e-13
"""Of the variance: what a subtraction may leave where the others meet the target exactly."""


def allowed_uncertainties(output: OutputFigures, target: float) -> Numbers:
    """Return the largest standard uncertainty of each term (a row) at each point (a column), at the present k.

    With that uncertainty as x, the output's variance is (JCGM 100, 5.2.2)

        c² x² + 2 c x B + 2 c √(x² + r²) W + C.

    B is from terms that are read with it or share its error, W from inputs that are correlated with its own, r is
    the rest of its own input, and C all else. NaN stands where no x meets the target, or where every x does.
    """
    problem, terms = output.problem, output.problem.points.terms
    places = {name: place for place, name in enumerate(problem.model.inputs)}
    owners = [places[term.input] for term in terms]
    c = np.nan_to_num(output.sensitivities)[owners]
    x = problem.points.spread([term.u for term in terms])
    whole = problem.input_u[owners]
    with_terms, with_inputs = _correlated_terms(output), _correlated_inputs(output, places)[owners]
    others = output.u**2 - (c * x) ** 2 - 2 * c * x * with_terms - 2 * c * whole * with_inputs
    room = (target / output.k) ** 2 - others
    room = np.where(np.abs(room) < _ROUNDING * output.u**2, 0.0, room)

    rest = np.sqrt(np.maximum(whole**2 - x**2, 0.0))
    # In terms of the contribution y = |c| x, which leaves only the sign of c.
    b, w, r = np.sign(c) * with_terms, np.sign(c) * with_inputs, np.abs(c) * rest
    allowed = np.sqrt(b**2 + room) - b
    for place in map(tuple, np.argwhere(w != 0)):
        spend(100)
        allowed[place] = _largest_root(b[place], w[place], r[place], room[place])
    return np.where((allowed >= 0) & (c != 0), allowed / np.abs(c), np.nan)


def _correlated_terms(output: OutputFigures) -> Numbers:
    """Return, for each term, the sum of the other terms' contributions, each times its correlation with it."""
    correlations, contributions = output.problem.correlations, output.contributions
    sums = np.zeros(contributions.shape)
    for error in correlations.shared:
        sums[error] = contributions[error].sum(axis=0) - contributions[error]
    for group in correlations.groups:
        for point in range(contributions.shape[1]):
            matrix = group.pattern(point).T @ group.pattern(point)
            np.fill_diagonal(matrix, 0.0)
            sums[group.terms, point] = matrix @ contributions[group.terms, point]
    return sums


def _correlated_inputs(output: OutputFigures, places: dict[str, int]) -> Numbers:
    """Return the same for each input as a whole, by the stated coefficients."""
    problem = output.problem
    rows = [places[name] for name in problem.correlations.names]
    sums = np.zeros(problem.input_u.shape)
    sums[rows] = problem.correlations.stated @ (np.nan_to_num(output.sensitivities) * problem.input_u)[rows]
    return sums


def _largest_root(b: float, w: float, r: float, room: float) -> float:
    """Return the largest y ≥ 0 with y² + 2 b y + 2 w √(y² + r²) = room, or NaN."""
    scale = max(abs(b), abs(w), r, math.sqrt(abs(room)))
    b, w, r, room = b / scale, w / scale, r / scale, room / scale**2
    # Squaring gives a quartic, some of whose roots are those of the other sign of w.
    quadratic = np.polynomial.Polynomial([-room, 2 * b, 1])
    quartic = quadratic**2 - 4 * w**2 * np.polynomial.Polynomial([r**2, 0, 1])
    roots: list[float] = np.real(quartic.roots()).tolist()
    for y in sorted(roots, reverse=True):
        if y >= 0 and abs(quadratic(y) + 2 * w * math.hypot(y, r)) < 1e-7:
            return float(y * scale)
    return math.nan
