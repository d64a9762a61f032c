"""Polynomials by least squares, in decimal arithmetic. The caller sets the precision."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from uncertainty.budget.fit_errors import PointErrors
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.model.functions import Numbers
from uncertainty.work_limit import spend

_DIRECTIONS = 400
_HALVINGS = 100


def decimals(values: Numbers) -> Numbers:
    """Return an array of floats as one of their shortest decimals."""
    array = np.asarray(values, dtype=float)
    return np.array([shortest_decimal(value) for value in array.ravel().tolist()], object).reshape(
        array.shape
    )


@dataclass(frozen=True)
class Polynomial:
    """A fitted polynomial: its coefficients by power from 0, and their covariance."""

    coefficients: Numbers
    covariance: Numbers

    def powers(self, x: Decimal) -> Numbers:
        """Return 1, x, x² and so on, one for each coefficient."""
        return np.cumprod([Decimal(1), *[x] * (len(self.coefficients) - 1)])

    def value(self, x: Numbers) -> Numbers:
        """Return its value at x."""
        return np.polyval(self.coefficients[::-1], x)

    def slope(self, x: Numbers) -> Numbers:
        """Return its derivative at x."""
        return np.polyval([power * a for power, a in enumerate(self.coefficients)][:0:-1], x)

    def variance(self, x: Decimal) -> Numbers:
        """Return the variance of its value at x, from the coefficients' covariance (JCGM 100, H.3.4)."""
        return max(self.powers(x) @ self.covariance @ self.powers(x), Decimal(0))


class Estimator:
    """The linear map from the points' y to the coefficients. A power that is left out has zeros."""

    def __init__(self, x: Numbers, weights: Numbers, powers: list[int]) -> None:
        self.x, self.weights, self.size = x, weights, powers[-1] + 1
        block, count = np.ix_(powers, powers), len(powers)
        # Gauss–Jordan. The matrix is positive definite, so it needs no pivoting.
        table = np.hstack([self._normal(weights)[block], decimals(np.eye(count))])
        for pivot in range(count):
            row = table[pivot] / table[pivot, pivot]
            table -= np.outer(table[:, pivot], row)
            table[pivot] = row
        self.inverse = np.full((self.size, self.size), Decimal(0))
        self.inverse[block] = table[:, count:]

    def coefficients(self, y: Numbers) -> Numbers:
        """Return the weighted least-squares coefficients for these y."""
        return self.inverse @ self._moments(self.weights * y, self.size)

    def covariance(self, errors: PointErrors, slopes: Numbers) -> Numbers:
        """The points' errors, propagated. An error in x counts as one in y, through the curve's slope."""
        own = self._normal(self.weights**2 * decimals(errors.own_variances(slopes)))
        covariance = self.inverse @ own @ self.inverse
        if errors.shared.size:
            heights = errors.shared[1] - slopes * errors.shared[0]
            shifts = np.array([self.coefficients(decimals(source)) for source in heights])
            covariance += shifts.T @ shifts
            if errors.mixes.size:
                spend((errors.mixes.size + errors.correlations.size) * self.size / 2)
                wholes = decimals(errors.mixes) @ shifts
                covariance += wholes.T @ decimals(errors.correlations) @ wholes
        return covariance

    def _normal(self, weights: Numbers) -> Numbers:
        return self._moments(weights, 2 * self.size - 1)[np.add.outer(range(self.size), range(self.size))]

    def _moments(self, terms: Numbers, count: int) -> Numbers:
        spend(len(terms) * count * (1 + self.size / 4) / 3)
        sums = [terms.sum()]
        for _power in range(1, count):
            terms = terms * self.x
            sums.append(terms.sum())
        return np.array(sums)


def errors_in_both(
    x: Numbers, y: Numbers, errors: PointErrors, intercept: bool
) -> tuple[float, Numbers] | None:
    """The slope with the least chi-square, and how far each x lies from its best place on that line.

    This is the line of ISO/TS 28037, 7 and 8. Chi-square may have several minima, so all directions are tried.
    """
    (xx, xy), (_, yy) = np.einsum("asp,bsp->abp", errors.own, errors.own)
    scale = (np.linalg.norm(y) + np.sqrt(yy.sum())) / np.linalg.norm(x)

    def line(angle: float) -> tuple[float, float, float, Numbers]:
        spend(10 + len(x) / 100)
        slope = scale * np.tan(angle)
        weights, residuals = 1 / (yy - 2 * slope * xy + slope**2 * xx), y - slope * x
        if intercept:
            residuals = residuals - weights @ residuals / weights.sum()
        shifts = weights * residuals * (slope * xx - xy)
        return weights @ residuals**2, (weights * residuals) @ (x + shifts), slope, shifts

    angles = np.linspace(-np.pi / 2, np.pi / 2, _DIRECTIONS + 2)[1:-1]
    best = int(np.nan_to_num([line(angle)[0] for angle in angles], nan=np.inf).argmin())
    if best in (0, _DIRECTIONS - 1):
        return None
    low, high = angles[best - 1], angles[best + 1]
    if not line(low)[1] >= 0 >= line(high)[1]:
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if line(middle)[1] > 0 else (low, middle)
    return line(high)[2:]
