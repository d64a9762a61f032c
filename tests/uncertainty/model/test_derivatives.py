import math

import numpy as np
import pytest
from scipy import special

from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of, y_of
from uncertainty import evaluate
from uncertainty.model.functions import FUNCTIONS

ANALYTIC = {
    **{
        name: getattr(np, name)
        for name in ("sqrt", "exp", "log10", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    "ln": np.log,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "abs": lambda z: z,
    "bessel_i0": lambda z: special.iv(0, z),
    "bessel_i1": lambda z: special.iv(1, z),
    "bessel_k0": lambda z: special.kv(0, z),
    "bessel_k1": lambda z: special.kv(1, z),
}


def taylor(function, a, b):
    """Entry i, j is the derivative of order i in a and j in b, by Cauchy's integral formula."""
    circle = 0.05 * np.exp(2j * np.pi * np.arange(24) / 24)
    coefficients = np.fft.fft2(function(a + circle[:, None], b + circle[None, :])).real[:4, :4] / 24**2
    factors = special.factorial(np.arange(4)) / 0.05 ** np.arange(4)
    return coefficients * np.outer(factors, factors)


def check(equations, function, **keys):
    ua, ub = 0.02, 0.03
    y = y_of(budget(equations, {"a": given(0.7, ua), "b": given(0.6, ub)}, **keys))
    d = taylor(function, 0.7, 0.6)
    added = (
        (d[2, 0] ** 2 / 2 + d[1, 0] * d[3, 0]) * ua**4
        + (d[0, 2] ** 2 / 2 + d[0, 1] * d[0, 3]) * ub**4
        + (d[1, 1] ** 2 + d[1, 0] * d[1, 2] + d[0, 1] * d[2, 1]) * ua**2 * ub**2
    )
    assert (y.value, y.sensitivities["a"], y.sensitivities["b"]) == pytest.approx((d[0, 0], d[1, 0], d[0, 1]))
    assert y.second_order_uncertainty**2 - y.standard_uncertainty**2 == pytest.approx(added, rel=1e-7, abs=0)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_to_third_order(name):
    check(f"y = {name}(a * b)", lambda a, b: ANALYTIC[name](a * b))


@pytest.mark.parametrize(
    ("expression", "function"),
    [
        ("a^b", lambda a, b: a**b),
        ("2^(a * b)", lambda a, b: 2 ** (a * b)),
        ("(-a - b)^3 / (a - 3 * b^2 - 1)", lambda a, b: (-a - b) ** 3 / (a - 3 * b**2 - 1)),
        ("-(a * b^-1.5)", lambda a, b: -(a * b**-1.5)),
        ("atan2(a^2, -b)", lambda a, b: np.pi - np.arctan(a * a / b)),
        ("abs(-a * b)", lambda a, b: a * b),
    ],
)
def test_every_operator_to_third_order(expression, function):
    check(f"y = {expression}", function)


def test_third_order_through_an_unknown():
    check("y * exp(y) = a / b", lambda a, b: special.lambertw(a / b), unknowns={"y": {"guess": 5}})


def test_third_order_through_coupled_unknowns():
    equations = ["p^2 - q^2 = a", "ln(p + q) = b", "y = p * q"]
    unknowns = {"p": {"guess": 1}, "q": {"guess": 0.1}}
    check(equations, lambda a, b: (np.exp(2 * b) - a**2 / np.exp(2 * b)) / 4, unknowns=unknowns)


def test_second_order_with_200_inputs():
    inputs = {f"x{i}": given(1, 0.01) for i in range(200)}
    y = y_of(budget("y = " + " * ".join(inputs), inputs))
    assert y.second_order_uncertainty**2 == pytest.approx(200 * 1e-4 + 200 * 199 / 2 * 1e-8)


@pytest.mark.parametrize("expression", ["abs(x)", "sqrt(x^2)"])
def test_a_corner_is_warned_of(expression):
    document = budget(f"y = {expression} + z", {"x": given(0, 1), "z": given(0, 0.1)})
    assert y_of(document).second_order_uncertainty is None
    assert "has no derivative" in warnings_of(document)


def test_an_infinite_slope_matters_only_for_an_uncertain_input():
    refusal_of(budget("y = sqrt(x)", {"x": given(0, 1)}), "sensitivity to x")
    y = y_of(budget("y = x^n + sqrt(c)", {"x": given(-2, 0.1), "n": given(2), "c": given(0)}))
    assert y.sensitivities == {"x": -4}
    assert y.second_order_uncertainty == pytest.approx(math.sqrt(0.16 + 2e-4))


@pytest.mark.parametrize(
    ("equation", "x", "guess", "root"),
    [
        ("ln(y) = x", -30, 1, math.exp(-30)),
        ("atan(y) = x", 0.5, 50, math.tan(0.5)),
        ("exp(y) = x", 2, 100, math.log(2)),
        ("y = x * cos(y)", 1, 0, 0.7390851332151607),
        ("x = y^2", 4, -1, -2),
        ("y + 1e6 + sin(y) = 1e6 + x", 1e-3, 1, 0.00050000001041667),
        ("y^3 + y - x = 0", 0, 3, 0),
    ],
)
def test_roots_are_found_from_poor_guesses(equation, x, guess, root):
    y = y_of(budget(equation, {"x": given(x, 0.01)}, unknowns={"y": {"guess": guess}}))
    assert y.value == pytest.approx(root, rel=1e-6, abs=0)


@pytest.mark.parametrize("equation", ["y^2 = x", "sqrt(y) = x", "exp(y) = x", "y - y = x", "1 / y = x + 1"])
def test_no_root_is_refused(equation):
    document = budget(equation, {"x": given(-1, 0.01)}, unknowns={"y": {"guess": 2}})
    refusal_of(document, "no solution for y", "equation 1")


def test_unknowns_and_equations_must_pair_up():
    x = {"x": given(1, 0.1)}
    refusal_of(budget("y = x", x, unknowns={"z": {"guess": 1}}), "more unknowns (z)")
    refusal_of(budget(["y = x", "2 * x = 1"], x), "equation 2", "No unknown")
    refusal_of(budget(["y = x", "2 * x = 1"], x, unknowns={"z": {"guess": 1}}), "contains no unknown")


def test_an_unknown_temperature():
    inputs = {"R": given(138.5, 0.01, "Ω"), "R_0": given(100, unit="Ω"), "t_0": given(0, unit="°C")}
    inputs["alpha"] = given(0.00385, unit="1/°C")
    document = budget(
        "R = R_0 * (1 + alpha * (y - t_0))", inputs, "°C", unknowns={"y": {"guess": 70, "unit": "°F"}}
    )
    y = evaluate(document).points[0].outputs["y"]
    assert (y.value, y.standard_uncertainty) == pytest.approx((100, 0.01 / 0.385))
