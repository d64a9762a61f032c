"""Coverage factors and probabilities from the t distribution (JCGM 100, annex G).

Infinite degrees of freedom are `math.inf`. Every function takes numbers or arrays.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special


def truncated(dof: ArrayLike) -> NDArray[np.float64]:
    """The next lower integer (G.4.1), where 3.9999999999999996 is 4. Below 1 there is none."""
    exact = np.asarray(dof, dtype=float)
    whole = np.floor(exact * (1 + 1e-10))
    return np.where(whole >= 1, whole, exact)


def coverage_factor(probability: float, dof: ArrayLike) -> NDArray[np.float64]:
    """Return k for a two-sided coverage probability: the quantile of Student's t (JCGM 100, G.3)."""
    dof = np.asarray(dof, dtype=float)
    distinct, places = (dof, ...) if dof.size == 1 else np.unique(dof, return_inverse=True)
    tail = (1 - probability) / 2
    factors = np.where(np.isinf(distinct), -special.ndtri(tail), -special.stdtrit(distinct, tail))
    return np.asarray(factors[places])


def coverage_probability(k: float, dof: ArrayLike) -> NDArray[np.float64]:
    """Return the probability that ± k covers in Student's t distribution."""
    return np.asarray(1 - 2 * probability_below(-k, dof))


def probability_below(t: ArrayLike, dof: ArrayLike) -> NDArray[Any]:
    """Return the distribution function of Student's t."""
    return np.asarray(np.where(np.isinf(dof), special.ndtr(t), special.stdtr(dof, t)))
