"""Units as labs write them. The factors are those of NIST SP 811, appendix B."""

import math

import pytest
from pytest import approx

from uncertainty import DocumentError, evaluate
from uncertainty.units import check_unit, convert, understood
from uncertainty.units.spellings import DOUBTFUL


@pytest.mark.parametrize(
    ("written", "meant", "factor"),
    [
        ("cfm", "m^3/s", 4.719474e-4),
        ("lpm", "L/s", 1 / 60),
        *((text, "m/s", 1) for text in ("ms⁻¹", "ms-1", "m s⁻¹")),
        ("kmh⁻¹", "m/s", 1 / 3.6),
        *((text, "W/(m^2*K)", 1) for text in ("W/m²K", "W/m2K", "W/m²·K", "W/m²°C", "Wm⁻²K⁻¹")),
        *((text, "W/(m*K)", 1) for text in ("W/mK", "W/m.K", "W/m°C")),
        ("kJ/kg K", "J/(kg*K)", 1000),
        ("Nm⁻²", "Pa", 1),
        ("Nmm-2", "MPa", 1),
        ("gcm⁻³", "kg/m^3", 1000),
        ("mPas", "cP", 1),
        ("U/min", "rad/s", math.pi / 30),
        ("dev/dk", "rpm", 1),
        # These were read rightly all along.
        ("1/ms", "kHz", 1),
        ("V ms⁻¹", "V/s", 1000),
        ("mm⁻¹", "1/m", 1000),
        ("µV/mK", "mV/K", 1),
        ("m/s*kg", "N*s", 1),
        ("U/L", "µmol/(min*L)", 1),
        ("joule / kilogram / kelvin", "J/(kg*K)", 1),
        ("volts", "V", 1),
        ("mbar L/s", "W", 0.1),
    ],
)
def test_a_spelling_is_read_as_labs_mean_it(written, meant, factor):
    assert convert(1.0, written, meant) == approx(factor, rel=1e-6)


@pytest.mark.parametrize(
    ("written", "both"),
    [("W/m^2*K", ("W/(m^2*K)", "W*K/m^2")), ("kg ms⁻²", ("kg*m/s^2", "kg/ms^2")), *DOUBTFUL.items()],
)
def test_a_doubtful_spelling_is_refused_with_both_readings_which_can_be_typed(written, both):
    with pytest.raises(DocumentError) as refusal:
        check_unit(written)
    assert f"{both[0]} or {both[1]}" in str(refusal.value)
    for reading in both:
        check_unit(reading)


def speed(equation, unit):
    given = {"value": 10, "unit": unit, "components": [{"standard": 0.001}]}
    document = {"equations": [equation], "inputs": {"f": given}, "outputs": {"n": {"unit": "rpm"}}}
    return evaluate(document).points[0].outputs["n"].value


def test_an_output_in_rpm_needs_an_angle_in_its_model():
    with pytest.raises(DocumentError, match="write 1/min"):
        speed("n = f", "Hz")
    assert speed("n = 2 * pi * f", "Hz") == approx(600)
    assert speed("n = f", "rad/s") == approx(300 / math.pi)
    assert speed("n = 2 * f", "rpm") == approx(20)


def test_equal_limits_are_warned_of():
    document = {"equations": ["y = x"], "inputs": {"x": {"value": 0, "components": [{"standard": 1}]}}}
    (warning,) = evaluate({**document, "outputs": {"y": {"limits": {"lower": 3, "upper": 3}}}}).warnings
    assert "limits of y are equal" in warning


@pytest.mark.parametrize(
    ("unit", "words"), [("mPas", "1 mPas = 0.001 kg/(m·s)"), ("C", "1 C = 1 s·A"), ("°F", "0 °F = 255.372 K")]
)
def test_a_form_is_told_how_a_unit_is_understood(unit, words):
    assert words in str(understood(unit))


def test_a_long_denominator_is_refused_without_trying_every_way_to_split_it():
    with pytest.raises(DocumentError, match="is not known"):
        check_unit("V/" + "q" * 55 + "*")
