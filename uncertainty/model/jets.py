"""Exact derivatives, carried forward through each operation by the chain rule.

The last axis of every array runs over points or trials; the others run over the variables.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from uncertainty.model.functions import FUNCTIONS, UFUNCS, Numbers
from uncertainty.model.graph import Step
from uncertainty.work_limit import spend


class Jet(NamedTuple):
    """A value and its derivatives. None stands for zeros."""

    value: Numbers
    first: Numbers = None
    second: Numbers = None
    third: Numbers = None
    """Σj ∂³f/∂xi∂xj², which is all that the GUM's second-order terms need of the third derivatives."""


def run(steps: Iterable[Step], jets: dict[int, Jet], *, higher: bool) -> None:
    """Add each step's result to `jets`. Without `higher`, only first derivatives are carried."""
    for node, operation, arguments, spent in steps:
        jets[node] = _apply(operation, [jets[argument] for argument in arguments], higher)
        spend(5 + sum(getattr(part, "size", 0) for part in jets[node]) / 200)
        for argument in spent:
            del jets[argument]


def _apply(operation: str, arguments: list[Jet], higher: bool) -> Jet:
    value = UFUNCS[operation](*(argument.value for argument in arguments))
    a, b = arguments[0], arguments[-1]
    if a.first is None and b.first is None:
        return Jet(value)
    match operation:
        case "+":
            return _linear(value, None, a, None, b)
        case "-":
            return _linear(value, None, a, -1.0, b)
        case "negative":
            return _linear(value, -1.0, a, None, Jet(0.0))
        case "*":
            return _product(value, a, b, higher)
        case "/" if higher:
            return _product(value, a, _power(1 / b.value, b, Jet(-1.0), higher), higher)
        case "/":
            return _linear(value, 1 / b.value, a, -value / b.value, b)
        case "^":
            return _power(value, a, b, higher)
        case "atan2":
            # Turned so that the point lies on the positive x axis, where atan2 is atan.
            across = _linear(0 * value, b.value, a, -a.value, b)
            along = _linear(a.value**2 + b.value**2, a.value, a, b.value, b)
            return _apply("atan", [_apply("/", [across, along], higher)], higher)._replace(value=value)
    function = FUNCTIONS[operation]
    curvatures = function.second_and_third(a.value, value) if higher else None
    return _chain(value, a, function.slope(a.value, value), curvatures)


def _power(value: Numbers, base: Jet, exponent: Jet, higher: bool) -> Jet:
    x, n = base.value, exponent.value
    if exponent.first is None:
        curvatures = (
            (_term(n * (n - 1), x, n - 2), _term(n * (n - 1) * (n - 2), x, n - 3)) if higher else None
        )
        return _chain(value, base, _term(n, x, n - 1), curvatures)
    if higher:
        logarithm = _apply("*", [exponent, _apply("ln", [base], higher)], higher)
        return _chain(value, logarithm, value, (value, value))
    return _linear(value, _term(n, x, n - 1), base, special.xlogy(value, x), exponent)


def _term(factor: Numbers, x: Numbers, power: Numbers) -> Numbers:
    return np.where(factor == 0, 0.0, factor * np.power(x, power))


def _chain(value: Numbers, a: Jet, slope: Numbers, curvatures: tuple[Numbers, Numbers] | None) -> Jet:
    if a.first is None:
        return Jet(value)
    result = _linear(value, slope, a, None, Jet(0.0))
    if curvatures is None:
        return result
    second, third = curvatures
    gradient = a.first
    return result._replace(
        second=_sum(result.second, (second * gradient)[:, None] * gradient),
        third=_sum(
            _sum(result.third, _scaled(second, _mixed(a, a))), third * (gradient**2).sum(axis=0) * gradient
        ),
    )


def _product(value: Numbers, a: Jet, b: Jet, higher: bool) -> Jet:
    result = _linear(value, b.value, a, a.value, b)
    if not higher or a.first is None or b.first is None:
        return result
    outer = a.first[:, None] * b.first
    return result._replace(
        second=_sum(result.second, outer + outer.swapaxes(0, 1)),
        third=_sum(result.third, _sum(_mixed(a, b), _mixed(b, a))),
    )


def _mixed(a: Jet, b: Jet) -> Numbers:
    """The terms of `third` that join a's second derivatives with b's first."""
    if a.second is None:
        return None
    return np.trace(a.second) * b.first + 2 * (a.second * b.first).sum(axis=1)


def _linear(value: Numbers, weight_a: Numbers, a: Jet, weight_b: Numbers, b: Jet) -> Jet:
    """A weight of None is 1."""
    pairs = zip(a[1:], b[1:], strict=True)
    return Jet(value, *(_sum(_scaled(weight_a, of_a), _scaled(weight_b, of_b)) for of_a, of_b in pairs))


def _scaled(weight: Numbers, derivatives: Numbers) -> Numbers:
    if weight is None or derivatives is None:
        return derivatives
    if np.isfinite(weight).all():
        return weight * derivatives
    # An infinite slope must not spoil the derivatives by variables that do not pass through it.
    return np.where(derivatives == 0, 0.0, weight * derivatives)


def _sum(a: Numbers, b: Numbers) -> Numbers:
    if a is None or b is None:
        return b if a is None else a
    return a + b
