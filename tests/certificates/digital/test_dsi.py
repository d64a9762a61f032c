import pytest
from dsi_unit import DsiUnit
from pytest import approx

from certificates.digital.dsi import dsi_unit

# dsiunits warns of its own notation when it parses any unit.
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:dsi_unit")


@pytest.mark.parametrize(
    ("unit", "name", "one"),
    [
        ("", r"\one", 1),
        ("%", r"\percent", 1),
        ("%rh", r"\percent", 1),
        ("ppm/K", r"\ppm\kelvin\tothe{-1}", 1),
        ("kg", r"\kilogram", 1),
        ("mg", r"\milli\gram", 1),
        ("kΩ", r"\kilo\ohm", 1),
        ("daN", r"\deca\newton", 1),
        ("Nm", r"\newton\metre", 1),
        ("°C", r"\degreecelsius", 1),
        ("µV/°C", r"\micro\volt\kelvin\tothe{-1}", 1),
        ("mV/V", r"\milli\volt\volt\tothe{-1}", 1),
        ("W/(m^2*K)", r"\watt\metre\tothe{-2}\kelvin\tothe{-1}", 1),
        ("V/Hz^0.5", r"\volt\hertz\tothe{-0.5}", 1),
        ("mL/min", r"\milli\litre\minute\tothe{-1}", 1),
        ("mbar", r"\milli\bar", 1),
        ("°", r"\degree", 1),
        ("dB", r"\decibel", 1),
        ("t", r"\tonne", 1),
        # The factors are those of NIST SP 811, appendix B.
        ("lbf", r"\newton", 4.448222),
        ("kgf", r"\newton", 9.80665),
        ("psi", r"\pascal", 6894.757),
        ("in", r"\metre", 0.0254),
        ("ft/s", r"\metre\second\tothe{-1}", 0.3048),
        ("rpm", r"\radian\second\tothe{-1}", 0.1047198),
        ("‰", r"\one", 0.001),
        ("%^2", r"\one", 0.0001),
        ("Δ°F", r"\kelvin", 5 / 9),
        ("°F", r"\kelvin", 460.67 / 1.8),
    ],
)
def test_a_unit_is_stated_in_dsi_or_converted(unit, name, one):
    target = dsi_unit(unit)
    assert (target.name, float(target.value("1"))) == (name, approx(one))
    assert DsiUnit(name).valid


def test_digits_are_kept_and_an_uncertainty_has_no_offset():
    assert dsi_unit("kN").value("0.140") == "0.140"
    assert dsi_unit("°F").value("32.0") == "273.15"
    assert dsi_unit("°F").difference("0.9") == "0.5"


@pytest.mark.filterwarnings("ignore:Parsing a correctly marked non D-SI unit")
@pytest.mark.parametrize("unit", ["HRC", "dBm", "psig", "barg", "HV10/N", "bit", "NTU", "<b>"])
def test_a_unit_outside_the_si_is_marked_and_not_converted(unit):
    target = dsi_unit(unit)
    assert (target.name, target.value("1.50")) == (f"|{unit}", "1.50")
    assert DsiUnit(target.name).non_dsi_unit
