import pytest

from tests.certificates import contents
from uncertainty import DocumentError


def derive(stage, unit):
    return stage.calibration.as_reference(stage.document, stage.result, stage.certified, unit)


def thermometer(equation, unit, **more):
    """It shows 0.3 K too much at 20 °C and 0.5 K too little at 50 °C, with U = 0.1 K."""
    document = {
        "equations": [equation],
        "inputs": {"shown": {"unit": "°C"}, "true": {"unit": "°C", "components": [{"standard": 0.05}]}},
        "outputs": {"y": {"unit": unit}},
        "coverage": {"k": 2},
        "readings": [{"shown": 20, "true": 19.7}, {"shown": 35, "true": 35.1}, {"shown": 50, "true": 50.5}],
        "calibration": {"certified": "y", "level": "shown", "read": ["shown", "true"]},
        **more,
    }
    return contents.calculate(document, capabilities=[])


@pytest.mark.parametrize(
    ("equation", "unit"), [("y = shown - true", "K"), ("y = true - shown", "mK"), ("y = true", "°C")]
)
def test_an_error_a_correction_and_a_true_value_give_the_same_uncorrected_uncertainty(equation, unit):
    stage = thermometer(equation, unit)
    assert stage.calibration.reference_unit(stage.certified) == "°C"
    assert derive(stage, "°C").figures == {"range_low": 20, "range_high": 50, "expanded": 0.6, "k": 2}


def test_a_curve_in_the_references_unit_corrects_its_readings():
    figures = derive(thermometer("y = true", "°C", fit={"x": "shown", "y": "y"}), "°C").figures
    assert figures["coefficients"] == pytest.approx([19.7 - 20 * 30.8 / 30, 30.8 / 30])
    assert figures["expanded"] == 0.1


def test_a_material_measure_is_converted_to_the_references_unit():
    (stage,) = contents.content_of("weight").stages
    in_grams, in_kilograms = derive(stage, "g").figures, derive(stage, "kg").figures
    assert (in_kilograms["value"], in_kilograms["range_low"]) == (10.000025, 10)
    assert in_kilograms["expanded"] == pytest.approx(in_grams["expanded"] / 1000)
    with pytest.raises(DocumentError, match="is for a quantity in g"):
        derive(stage, "mm")


def test_a_testing_machine_has_its_largest_error_plus_uncertainty():
    (stage,) = contents.content_of("iso7500").stages
    # At 1 kN, E = (0.14 ± 0.11) %.
    assert derive(stage, "N").figures == {
        "range_low": 1000,
        "range_high": 10000,
        "expanded_percent": 0.25,
        "k": 2,
        "temperature": 25,
    }


def test_a_frequency_standard_has_its_offset_as_a_fraction_or_in_hertz():
    (stage,) = contents.content_of("frequency").stages
    stated = stage.certified.lines[0].rounded
    fraction, hertz = derive(stage, "").figures, derive(stage, "Hz").figures
    assert (fraction["value"], fraction["expanded"]) == (
        float(stated.value),
        float(stated.expanded_uncertainty),
    )
    assert hertz["value"] - 1e7 == pytest.approx(1e7 * fraction["value"], abs=1e-8)
    assert hertz["expanded"] == pytest.approx(1e7 * fraction["expanded"])


def test_no_uncertainty_is_guessed_for_a_signal():
    (stage,) = contents.content_of("thermocouple").stages
    assert derive(stage, "°C").figures == {"range_low": 600, "range_high": 1000}


def test_a_curve_of_readings_against_the_reference_is_not_taken_for_a_correction():
    plan = {"certified": "y", "level": "true", "read": ["shown", "true"], "references": {"true": {}}}
    inputs = {"shown": {"unit": "°C", "components": [{"standard": 0.05}]}, "true": {"unit": "°C"}}
    stage = thermometer("y = shown", "°C", fit={"x": "true", "y": "y"}, calibration=plan, inputs=inputs)
    assert derive(stage, "°C").figures == {"range_low": 19.7, "range_high": 50.5, "expanded": 0.6, "k": 2}
