import math

import pytest

from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of, y_of

TEMPERATURES = {
    "a": given(20, 0.3, "°C"),
    "b": given(86, 0.72, "°F"),  # 30 °C, with u = 0.4 K
    "d": given(500, 100, "mK"),
    "T": given(300, 0.1, "K"),
    "S": given(40, unit="µV/°C"),
    "w": given(0.25),
}


@pytest.mark.parametrize(
    ("expression", "unit", "value", "u"),
    [
        ("a", "K", 293.15, 0.3),
        ("a", "°F", 68, 0.54),
        ("b", "°C", 30, 0.4),
        ("b - a", "K", 10, 0.5),
        ("b - a", "°C", 10, 0.5),
        ("b - a", "°F", 18, 0.9),
        ("-a + b + d", "°C", 10.5, math.hypot(0.5, 0.1)),
        ("abs(a - b)", "°C", 10, 0.5),
        ("(a + b) / 2", "°C", 25, 0.25),
        ("(a + b) / 2", "K", 298.15, 0.25),
        ("a / 3 + 2 * b / 3", "°C", 80 / 3, math.hypot(0.1, 0.8 / 3)),
        ("w * a + (1 - w) * b", "°C", 27.5, math.hypot(0.075, 0.3)),
        ("d + a", "°C", 20.5, math.hypot(0.3, 0.1)),
        ("a - T", "K", -6.85, math.hypot(0.3, 0.1)),
        ("T", "°C", 26.85, 0.1),
        ("kelvin(a)", "°C", 20, 0.3),
        ("kelvin(b) - kelvin(a)", "°C", 10, 0.5),
        ("S * (b - a)", "mV", 0.4, 0.02),
        ("(b - a) * (S / S)", "°C", 10, 0.5),
        ("kelvin(a) * (S / S)", "°C", 20, 0.3),
        ("kelvin(b) / kelvin(T)", "", 303.15 / 300, math.hypot(0.4 / 300, 30.315 / 300**2)),
    ],
)
def test_temperatures(expression, unit, value, u):
    y = y_of(budget(f"y = {expression}", TEMPERATURES, unit))
    assert (y.value, y.standard_uncertainty) == pytest.approx((value, u), rel=1e-12)


@pytest.mark.parametrize(
    "expression",
    ["S * a", "2 * a", "a + b", "-a", "a / b", "a^2", "exp(a)", "abs(a)", "d - a", "kelvin(a + b)"],
)
def test_a_point_on_a_scale_is_not_multiplied(expression):
    refusal_of(budget(f"y = {expression}", TEMPERATURES), "a", "in K", "kelvin(")


def test_a_temperatures_uncertainty_is_a_difference():
    components = [{"standard": 0.9, "unit": "°F"}, {"readings": [293.15, 294.15], "unit": "K"}]
    y = y_of(budget("y = t", {"t": {"unit": "°C", "components": components}}, "°C"))
    assert y.value == pytest.approx(20.5)
    assert [row.standard_uncertainty for row in y.budget] == pytest.approx([0.5, 0.5])


def test_doubtful_temperatures_are_warned_of():
    relative = budget("y = t", {"t": given(200, 0.01, "°C", relative=True)}, "°C")
    assert y_of(relative).standard_uncertainty == 2
    assert "fraction of its value in °C" in warnings_of(relative)
    assert "absolute temperature" in warnings_of(budget("y = T", TEMPERATURES, "°C"))
    assert "T is taken for a difference" in warnings_of(budget("y = a - T", TEMPERATURES, "°C"))
    assert "difference" not in warnings_of(budget("y = a - d", TEMPERATURES, "°C"))


MIXED = {
    "x": given(250, 1, "mm"),
    "L": given(1, 0.001, "m"),
    "angle": given(30, 0.1, "°"),
    "part": given(50, 1, "%"),
    "n": given(3),
    "z": given(2, 0.1),
}


@pytest.mark.parametrize(
    ("expression", "unit", "value"),
    [
        ("sin(angle)", "", 0.5),
        ("atan2(x, L)", "deg", math.degrees(math.atan(0.25))),
        ("ln(x / L)", "", math.log(0.25)),
        ("1 + part", "%", 150),
        ("z^part", "", math.sqrt(2)),
        ("part^z", "", 0.25),
        ("(x^2 * L)^(1/3)", "m", 0.0625 ** (1 / 3)),
        ("sqrt(x * L)", "cm", 50),
        ("x^n", "L", 15.625),
        ("x^-1.5 * L^0.5", "1/m", 8),
        ("0 - x", "m", -0.25),
    ],
)
def test_units_pass_through_functions(expression, unit, value):
    assert y_of(budget(f"y = {expression}", MIXED, unit)).value == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize("expression", ["exp(x)", "ln(x)", "x^z", "z^x", "x + 1", "atan2(x, z)", "kelvin(x)"])
def test_dimensions_are_checked(expression):
    refusal_of(budget(f"y = {expression}", MIXED), "equation 1", "x (in m)")


def test_an_output_has_the_right_unit_or_is_told_one():
    assert refusal_of(budget("y = x * L", MIXED, "m"), "m^2").field == "outputs.y.unit"
    document = budget("y = x * L", MIXED)
    assert (y_of(document).value, y_of(document).unit) == (0.25, "m^2")
    assert "states no unit" in warnings_of(document)


def test_unchecked_units_are_labels():
    inputs = {"t": given(20, 0.1, "°C"), "n": given(3, 0.1, "counts per wink")}
    assert y_of(budget("y = t * n + kelvin(t)", inputs, "apples", check_units=False)).value == 353.15


def air(function, p=101.325, t=68, h=50):
    inputs = {"p": given(p, 0.01, "kPa"), "t": given(t, 0.1, "°F"), "h": given(h, 1, "%")}
    return budget(f"y = {function}(p, t, h)", inputs, "g/L")


def test_air_density():
    assert y_of(air("air_density_cipm")).value == pytest.approx(1.199314, abs=5e-7)
    simple = y_of(air("air_density"))
    assert simple.value == pytest.approx((0.34848 * 1013.25 - 0.45 * math.exp(1.22)) / 293.15)
    assert simple.sensitivities["h"] == pytest.approx(-0.009 * math.exp(1.22) / 293.15)
    assert warnings_of(air("air_density")) == ""
    assert "h is 85 %, outside" in warnings_of(air("air_density", h=85))
    assert "t is 30 °C, outside" in warnings_of(air("air_density_cipm", t=86))
    refusal_of(air("air_density", h=5000), "relative humidity")
    refusal_of(air("air_density") | {"equations": ["y = air_density(t, p, h)"]}, "in that order")
