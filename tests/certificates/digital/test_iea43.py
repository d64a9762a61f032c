import json

import jsonschema
import pytest
from pytest import approx
from scipy.stats import linregress

from certificates.digital.iea43 import iea43_json
from tests.certificates.contents import calculate, content_of, example_document
from tests.paths import OUTSIDE
from uncertainty.library import entry

SCHEMA = OUTSIDE / "iea43/iea43_digital_calibration_certificate.schema.json"


@pytest.mark.skipif(not SCHEMA.exists(), reason="IEA Task 43's schema is not part of this repository")
def test_the_json_is_valid():
    exported = json.loads(json.dumps(iea43_json(content_of("cup-anemometer")), allow_nan=False))
    jsonschema.validate(exported, json.loads(SCHEMA.read_text()), format_checker=jsonschema.FormatChecker())


@pytest.mark.parametrize("unit", ["m/s", "km/h"])
def test_the_regression_agrees_with_scipy_in_the_formats_units(unit):
    document = example_document("cup-anemometer")
    document["outputs"]["v"]["unit"] = unit
    exported = iea43_json(content_of("cup-anemometer", stages=[calculate(document, capabilities=[])]))
    rows = entry("cup-anemometer").example_readings
    line = linregress([row["f [Hz]"] for row in rows], [row["v_ref [m/s]"] for row in rows])
    regression, first = exported["result"]["linear_regression"], exported["result"]["table"][0]
    assert regression["slope"]["value"] == approx(line.slope, abs=1e-6)
    assert regression["slope"]["uncertainty"]["value"] == approx(line.stderr, rel=0.01)
    assert regression["offset"]["value"] == approx(line.intercept, abs=1e-4)
    assert regression["corr_coeff"]["value"] == approx(line.rvalue, abs=1e-6)
    speed, frequency = rows[0]["v_ref [m/s]"], rows[0]["f [Hz]"]
    assert first["reference"]["value"] == approx(speed, abs=0.002)
    assert first["deviation"]["value"] == approx(speed - line.intercept - line.slope * frequency, abs=1e-3)
    assert exported["setup"]["mounting_diameter"] == {"value": 34, "unit": "mm"}
    assert "not accredited: 1, 2" in exported["setup"]["notes"]


@pytest.mark.parametrize("kind", ["iso7500", "weight"])
def test_other_certificates_have_none(kind):
    assert iea43_json(content_of(kind)) is None
