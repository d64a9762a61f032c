"""Equations and units as a textbook or a lab writes them."""

import math

import pytest
from pytest import approx

from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of, y_of


def test_a_quotient_by_something_per_degree_is_a_difference():
    heating = {"Q": given(1000, 1, "J"), "C": given(100, unit="J/°C")}
    assert y_of(budget("y = Q / C", heating, "°C")).value == 10
    assert y_of(budget("y = Q / C", heating, "°F")).value == 18


def test_a_ratio_of_differences_leaves_a_temperature_absolute():
    inputs = {"t": given(20, 0.1, "°C"), "a": given(30, unit="°C"), "b": given(10, unit="°C")}
    assert y_of(budget("y = kelvin(t) * (a - t) / (t - b)", inputs, "°C")).value == approx(20)


def test_only_a_logarithm_is_reported_in_decibels():
    inputs = {"a": given(1, 0.01, "V"), "b": given(100, unit="mV")}
    gain = y_of(budget("y = 20 * log10(a / b)", inputs, "dB"))
    assert (gain.value, gain.standard_uncertainty) == approx((20, 0.2 / math.log(10)))
    refusal_of(budget("y = a / b", inputs, "dB"), "dB")


@pytest.mark.parametrize(
    ("equation", "of_x", "of_y", "warns"),
    [
        ("y = 100 * (x - 1)", "", "%", True),
        ("y = (x - 1) * 1e6", "", "ppm", True),
        ("y = atan(x) * 180 / pi", "", "°", True),
        ("y = 1 + x / 100", "%", "", True),
        ("y = sin(x * pi / 180)", "deg", "", True),
        ("y = 100 * (x - 1)", "", "", False),
        ("y = x / 100", "", "%", False),
        ("y = x / 100", "cm", "cm", False),
        ("y = 2 * x", "%", "%", False),
    ],
)
def test_a_unit_converted_by_hand_as_well_is_pointed_out(equation, of_x, of_y, warns):
    assert ("count twice" in warnings_of(budget(equation, {"x": given(1.1, 0.001, of_x)}, of_y))) == warns


@pytest.mark.parametrize("unit", ["gr", "ton", "mil", "ppt"])
def test_a_unit_that_pint_would_misread_is_refused(unit):
    refusal_of(budget("y = x", {"x": given(1, 0.1, unit)}, unit), unit)


@pytest.mark.parametrize(
    ("written", "plain"), [("mV/pH", "mV"), ("deg C", "°C"), ("kg m-3", "g/L"), ("Torr", "torr")]
)
def test_other_spellings_of_units(written, plain):
    assert y_of(budget("y = x", {"x": given(7, 0.1, written)}, plain)).value == 7


def test_a_guess_without_a_slope_still_leads_to_the_root():
    root = y_of(budget("y^3 = x", {"x": given(8, 0.12)}, unknowns={"y": {"guess": 0}}))
    assert (root.value, root.standard_uncertainty) == approx((2, 0.01))
