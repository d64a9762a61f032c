"""Levels, gauge pressures and hardness numbers."""

import pytest

from tests.uncertainty.budgets import budget
from uncertainty import DocumentError, evaluate
from uncertainty.units import check_unit, compatible, convert, difference_unit

INPUTS = {
    name: {"value": value, "unit": unit, "components": [{"standard": 0.01}]}
    for name, value, unit in [
        ("P", -10, "dBm"),
        ("Q", -13, "dBm"),
        ("V", 97, "dBµV"),
        ("d", 0.5, "dB"),
        ("g", 100, "psig"),
        ("h", 98, "psig"),
        ("a", 1, "psi"),
        ("A", 2, "in^2"),
        ("k", 1.01, ""),
        ("t", 20, "°C"),
        ("H", 45, "HRC"),
        ("B", 90, "HRB"),
    ]
}


def output_of(expression, unit):
    return evaluate(budget(f"y = {expression}", INPUTS, unit)).points[0].outputs["y"]


@pytest.mark.parametrize(
    ("unit", "step"),
    [
        *[(level, "dB") for level in ("dBm", "dBW", "dBµV", "dBuV/m", "dBm/Hz", "dBc")],
        *[(f"{step}g", step) for step in ("psi", "bar", "mbar", "kPa")],
        *[(hardness, hardness) for hardness in ("HRC", "HR30N", "HV0.5", "HBW 10/3000", "Shore A", "HLD")],
    ],
)
def test_a_scale_is_known_and_has_a_step(unit, step):
    assert difference_unit(unit) == step
    assert convert(2.0, step, unit, difference=True) == 2


@pytest.mark.parametrize(
    ("one", "other"),
    [
        *[("dBm", other) for other in ("dB", "dBW", "dBµV", "mW", "dBm/Hz", "")],
        *[("psig", other) for other in ("psi", "Pa", "bar")],
        *[("HRC", other) for other in ("HRB", "HV", "")],
        ("HV10", "HV30"),
    ],
)
def test_a_scale_converts_to_no_other(one, other):
    for pair in [(one, other), (other, one)]:
        with pytest.raises(DocumentError, match="cannot be converted"):
            convert(1.0, *pair)


def test_spellings_and_gauge_pressures_convert_among_themselves():
    assert convert(1.0, "barg", "psig") == pytest.approx(14.50377)  # NIST SP 811, appendix B
    assert convert(1.0, "mV/psig", "mV/psi") == convert(1.0, "dBuV", "dBµV") == 1
    assert convert(1.0, "HV 0,5", "HV0.5") == 1


def test_a_level_is_not_part_of_a_compound_unit():
    with pytest.raises(DocumentError, match="not known"):
        check_unit("dBm/GHz")


def test_a_label_goes_with_itself_alone():
    assert compatible("NTU", "NTU")
    assert not compatible("NTU", "FNU") and not compatible("N", "NTU")


@pytest.mark.parametrize(
    ("expression", "unit", "value"),
    [
        ("P - Q", "dB", 3),
        ("d + P", "dBm", -9.5),
        ("(P + Q) / 2", "dBm", -11.5),
        ("P - Q + V", "dBµV", 100),
        ("k * (P - Q)", "dB", 3.03),
        ("g - h", "psi", 2),
        ("g - h", "psig", 2),
        ("g - k * h - a", "kPa", 0.02 * 6.894757),
        ("k * g + a", "barg", 102 * 0.06894757),
        ("(g - h) / h", "%", 200 / 98),
        ("g * A", "lbf", 200),
        ("k * H", "HRC", 45.45),
    ],
)
def test_a_model_keeps_track_of_the_zero(expression, unit, value):
    assert output_of(expression, unit).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("expression", "unit"),
    [
        *[("P - Q", "dBm"), ("P + Q", "dBm"), ("P + d", "dB"), ("d", "dBm"), ("P", "dBW"), ("P - V", "dB")],
        *[("(P - Q) / Q", "%"), ("k * P", "dBm"), ("d - P", "dBm")],
        *[("g", "psi"), ("g + a", "Pa"), ("k * g", "bar"), ("abs(g)", "psi"), ("a", "psig")],
        ("air_density(g, t, k / 2)", "kg/m^3"),
    ],
)
def test_a_model_that_would_lose_the_zero_is_refused(expression, unit):
    with pytest.raises(DocumentError) as refused:
        output_of(expression, unit)
    assert refused.value.code == "scale_zero"


def test_hardness_scales_do_not_mix():
    with pytest.raises(DocumentError, match=r"in HRC.*in HRB"):
        output_of("H - B", "HRC")
