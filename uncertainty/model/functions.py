"""The functions of one argument: each one's NumPy form, derivatives and rule for dimensions."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

Numbers = Any
"""A NumPy array or scalar."""


@dataclass(frozen=True)
class Function:
    """The derivatives take the argument x and the function's value y there."""

    ufunc: np.ufunc
    slope: Callable[[Numbers, Numbers], Numbers]
    second_and_third: Callable[[Numbers, Numbers], tuple[Numbers, Numbers]]
    power: Fraction | None = None
    """To which it raises its argument's dimension. With None, the argument must be a pure number."""


def _arcsine(x: Numbers, sign: int) -> tuple[Numbers, Numbers]:
    rest = (1 - x) * (1 + x)
    return sign * x / rest**1.5, sign * (1 + 2 * x * x) / rest**2.5


def _bessel(
    ufunc: np.ufunc, slope: Callable[[Numbers, Numbers], Numbers], derivative: Any, order: int
) -> Function:
    return Function(ufunc, slope, lambda x, y: (derivative(order, x, 2), derivative(order, x, 3)))


def _abs_curvature(x: Numbers, y: Numbers) -> tuple[Numbers, Numbers]:
    curvature = np.where(x == 0, np.nan, 0.0)
    return curvature, curvature


_LN_10 = math.log(10)

FUNCTIONS = {
    "sqrt": Function(
        np.sqrt, lambda x, y: 0.5 / y, lambda x, y: (-0.25 / (x * y), 0.375 / (x * x * y)), Fraction(1, 2)
    ),
    "abs": Function(np.abs, lambda x, y: np.sign(x), _abs_curvature, Fraction(1)),
    "exp": Function(np.exp, lambda x, y: y, lambda x, y: (y, y)),
    "ln": Function(np.log, lambda x, y: 1 / x, lambda x, y: (-1 / x**2, 2 / x**3)),
    "log10": Function(
        np.log10, lambda x, y: 1 / (_LN_10 * x), lambda x, y: (-1 / (_LN_10 * x**2), 2 / (_LN_10 * x**3))
    ),
    "sin": Function(np.sin, lambda x, y: np.cos(x), lambda x, y: (-y, -np.cos(x))),
    "cos": Function(np.cos, lambda x, y: -np.sin(x), lambda x, y: (-y, np.sin(x))),
    "tan": Function(
        np.tan, lambda x, y: 1 + y * y, lambda x, y: (2 * y * (1 + y * y), (2 + 6 * y * y) * (1 + y * y))
    ),
    "asin": Function(np.arcsin, lambda x, y: 1 / np.sqrt((1 - x) * (1 + x)), lambda x, y: _arcsine(x, 1)),
    "acos": Function(np.arccos, lambda x, y: -1 / np.sqrt((1 - x) * (1 + x)), lambda x, y: _arcsine(x, -1)),
    "atan": Function(
        np.arctan,
        lambda x, y: 1 / (1 + x * x),
        lambda x, y: (-2 * x / (1 + x * x) ** 2, (6 * x * x - 2) / (1 + x * x) ** 3),
    ),
    "sinh": Function(np.sinh, lambda x, y: np.cosh(x), lambda x, y: (y, np.cosh(x))),
    "cosh": Function(np.cosh, lambda x, y: np.sinh(x), lambda x, y: (y, np.sinh(x))),
    "tanh": Function(
        np.tanh,
        lambda x, y: 1 / np.cosh(x) ** 2,
        lambda x, y: (-2 * y / np.cosh(x) ** 2, (6 * y * y - 2) / np.cosh(x) ** 2),
    ),
    "bessel_i0": _bessel(special.i0, lambda x, y: special.i1(x), special.ivp, 0),
    "bessel_i1": _bessel(
        special.i1, lambda x, y: special.i0(x) - np.where(x == 0, 0.5, y / x), special.ivp, 1
    ),
    "bessel_k0": _bessel(special.k0, lambda x, y: -special.k1(x), special.kvp, 0),
    "bessel_k1": _bessel(special.k1, lambda x, y: -special.k0(x) - y / x, special.kvp, 1),
}

UFUNCS: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negative": np.negative,
    "atan2": np.arctan2,
    **{name: function.ufunc for name, function in FUNCTIONS.items()},
}
"""Every operation of a graph."""
