import math

import numpy as np
import pint
import pytest

from uncertainty import DocumentError
from uncertainty.units import check_unit, compatible, convert, difference_unit, parse_unit, si_unit, unit_of


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("k\u03a9", "\u2126", 1000),
        ("kOhm", "ohm", 1000),
        ("\u00b5V", "\u03bcV", 1),
        ("um", "nm", 1000),
        ("%", "ppm", 1e4),
        ("%RH", "", 0.01),
        ("‰", "ppb", 1e6),
        ("°", "rad", math.pi / 180),
        ("′", "″", 60),
        ("m²", "cm^2", 1e4),
        ("m3/h", "L/min", 1000 / 60),
        ("kg·m⁻³", "g/cm**3", 0.001),
        ("µV/°C", "V/K", 1e-6),
        ("1/°F", "K^-1", 1.8),
        ("W/(m^2*°C)", "W/m²/K", 1),
        ("kNm", "N.m", 1000),
        ("kgf", "N", 9.80665),
        ("V/Hz^(1/2)", "mV s^0.5", 1000),
        ("rpm", "rad/s", math.tau / 60),
    ],
)
def test_conversion_factors(source, target, factor):
    assert convert(1.0, source, target) == pytest.approx(factor, rel=1e-15)


def test_temperatures_convert_as_points_or_as_differences():
    assert convert(np.array([32.0, 212.0]), "°F", "℃") == pytest.approx([0, 100], abs=1e-13)
    assert convert(20.0, "ºC", "K") == 293.15
    assert convert(9.0, "°F", "°C", difference=True) == 5
    assert convert(9.0, difference_unit("°F"), "°C") == 5
    assert difference_unit("°C") == "K"
    assert difference_unit("counts_x") == "counts_x"


def test_turns_are_not_silently_radians():
    assert not compatible("rpm", "Hz")


@pytest.mark.parametrize(
    "unit",
    ["furlongz", "m^9^9^9", "m**99999999", "m/", "(m", "2m", "Np", "m^(1/0)", "(" * 79, "m*" * 50 + "m"],
)
def test_bad_units_are_refused(unit):
    with pytest.raises(DocumentError) as caught:
        check_unit(unit, field="unit")
    assert caught.value.field == "unit"


def test_units_reach_pint_and_come_back_from_dimensions():
    assert str(parse_unit("µV/°C")) == str(pint.Unit("microvolt/delta_degC"))
    assert [si_unit(unit_of(unit).dimension) for unit in ("bar", "g/L", "Hz")] == ["Pa", "kg/m^3", "1/s"]
