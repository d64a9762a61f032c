"""A reference's certificate from a DCC: made-up files, Labsite's own, and PTB's good-practice examples."""

import pytest

from labsite.audit.trail import intact
from labsite.common.errors import Refusal
from labsite.equipment.dcc.preview import preview_of
from labsite.equipment.dcc.units import unit_from_dsi
from labsite.equipment.models import Reference
from tests import factories
from tests.labsite.equipment.dcc_files import GAUGE, dcc, quantity, released
from tests.paths import OUTSIDE
from uncertainty.units import convert

PTB = OUTSIDE / "dcc" / "examples"


def preview(content, unit, serial="1", **choices):
    return preview_of(content, Reference(unit=unit, serial_number=serial), choices)


def points_of(found):
    return [tuple(point.values()) for point in found.figures["points"]]


def ptb(name):
    if not PTB.exists():
        pytest.skip("PTB's examples are not at hand")
    return (PTB / f"{name}_v12.xml").read_bytes()


@pytest.mark.parametrize("name", ["temperature_typical", "temperature_simplified", "temperature_extensive"])
@pytest.mark.parametrize(("unit", "first", "last"), [("°C", 33.17, 319.92), ("K", 306.32, 593.07)])
def test_ptbs_errors_become_corrections_at_the_readings(name, unit, first, last):
    found = preview(ptb(name), unit, "string-manufacturer-item")
    assert points_of(found)[::4] == [(first, -0.072, 0.061), (last, 0.084, 0.061)]
    assert (found.is_stated, found.warnings, found.draft["calibrated_on"]) == (True, [], "1957-08-13")


def test_ptbs_resistances_are_named_as_not_read():
    found = preview(ptb("temperatur_resistance"), "°C")
    assert not found.results
    assert ["Coefficients" in found.unread[0], "cannot be converted" in found.unread[1]] == [True, True]


def test_ptbs_readings_before_adjustment_are_named_and_the_date_of_recalibration_is_taken():
    assert preview(ptb("temperature_extensive"), "K").unread[0].startswith("Adjustment: ")
    assert preview(ptb("temperature_typical"), "K").draft["valid_until"] == "1959-10-22"


def test_a_released_gauge_waits_for_its_meaning_and_leaves_out_the_results_as_found():
    found = preview(released(11), "kPa")
    assert (found.figures, found.unread) == ({}, ["As found: E: it is from before an adjustment or repair."])
    found = preview(released(11), "kPa", meaning="error_at_true")
    assert points_of(found) == [(500.1, -0.1, 0.33), (1000.2, -0.2, 0.33)]


def test_a_released_weights_interval_gives_its_longer_arm():
    # 10000.025 g, from 9999.974 g to 10000.076 g, with u = 0.025 g.
    found = preview(released(6), "kg", meaning="value")
    assert found.figures == {"value": 10.000025, "expanded": 0.000051, "k": 2.04}
    assert any("longer arm" in warning for warning in found.warnings)


def test_a_released_table_that_is_split_by_method_is_one():
    assert len(preview(released(4), "m/s").results[0].quantity.values) == 13


def test_a_released_frequency_offset_gives_the_frequency():
    found = preview(released(25), "MHz", meaning="deviation")
    assert (found.figures["value"], found.figures["expanded"]) == (10.00000001, 2.3e-12)


def test_todays_certificate_gives_what_it_states(lab):
    certificate = factories.issued_certificate("weight")
    found = preview(intact(certificate.dcc), "g", certificate.serial_number, meaning="value")
    assert (found.figures["value"], found.draft["number"]) == (10000.025, certificate.number)
    assert 0.04 < found.figures["expanded"] < 0.07  # EA-4/02, S2, has 0.058 g, with a larger drift.


@pytest.mark.parametrize(
    ("meaning", "value", "unit", "point"),
    [
        ("error_at_reading", 0.1, r"\bar", (10, -0.1, 0.02)),
        ("error_at_true", 0.1, r"\bar", (10.1, -0.1, 0.02)),
        ("correction_at_reading", 0.1, r"\bar", (10, 0.1, 0.02)),
        ("correction_at_true", 0.1, r"\bar", (9.9, 0.1, 0.02)),
        ("true_at_reading", 10.1, r"\bar", (10, 0.1, 0.02)),
        ("reading_at_true", 10.1, r"\bar", (10.1, -0.1, 0.02)),
        ("error_at_true", 5, r"\percent", (10.5, -0.5, 0.02)),
        ("error_at_reading", 5, r"\percent", (10, 10 / 1.05 - 10, 0.02)),
    ],
)
def test_each_meaning_has_its_sign(meaning, value, unit, point):
    file = dcc(quantity("p", "10"), quantity("x", value, unit, expanded="0.02"))
    assert points_of(preview(file, "bar", meaning=meaning)) == [pytest.approx(point, abs=1e-6)]


def test_an_error_that_the_readings_contradict_is_not_believed():
    assert preview(GAUGE, "bar").is_stated
    assert not preview(GAUGE.replace(b"0.01 0.03", b"-0.01 -0.03"), "bar").figures


def test_an_absurd_meaning_and_another_serial_number_are_said():
    found = preview(GAUGE, "bar", "2", meaning="true_at_reading", column="0")
    assert ("over 20 %" in found.fault, found.draft) == (True, {})
    assert "serial number is 2" in found.warnings[0]


def test_todays_table_of_relative_errors_is_read_whole(lab):
    file = intact(factories.issued_certificate().dcc)
    results = preview(file, "N").results
    (at,) = (at for at, result in enumerate(results) if len(result.quantity.values) == 10)
    found = preview(file, "N", result=str(at), meaning="error_at_reading", column="0")
    assert [point[0] for point in points_of(found)] == list(range(1000, 10001, 1000))
    assert all(correction < 0 for _at, correction, _u in points_of(found))  # The machine reads high.


def test_several_values_are_a_set_and_the_smallest_k_counts():
    masses = quantity("m", "2.1 1.9", r"\gram", expanded="0.02", k="2.3 2")
    found = preview(dcc(quantity("Nominal", "2 2", r"\gram"), masses), "g", meaning="value")
    assert [(row["name"], row["value"]) for row in found.figures["members"]] == [("2", 2.1), ("2*", 1.9)]
    assert found.figures["k"] == 2


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"0.01 0.03", b"0.01 NaN", "“NaN”, which is not a number"),
        (b"0.01 0.03", b"0.01 0.03 0.05", "differ in length"),
        (b"FactorXMLList>2<", b"FactorXMLList>0<", "above zero"),
        (rb"\bar", rb"\furlong", "cannot be converted"),
        (rb"\bar", rb"\bar \pascal", "all in one unit"),
    ],
)
def test_what_cannot_be_read_is_named(old, new, words):
    found = preview(GAUGE.replace(old, new), "bar")
    assert (found.results, words in found.unread[0]) == ([], True)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "not_xml"),
        (GAUGE[:-9], "not_xml"),
        (b"<html/>", "not_dcc"),
        (b'<!DOCTYPE x [<!ENTITY n "D-1">]>' + GAUGE.replace(b"D-1", b"&n;"), "doctype"),
        (GAUGE + b" " * 5 * 2**20, "too_large"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_file_that_is_no_dcc_is_refused(content, code):
    with pytest.raises(Refusal) as refused:
        preview(content, "bar")
    assert refused.value.code == code


@pytest.mark.parametrize(
    ("dsi", "unit", "size"),
    [
        (r"\kilogram\metre\tothe{2}\ampere\tothe{-2}\second\tothe{-3}", "ohm", 1),
        (r"\kilo\metre\per\hour", "m/s", 1 / 3.6),
        (r"\milli\volt\volt\tothe{-1}", "", 0.001),
        (r"\micro\gram", "kg", 1e-9),
        (r"\degreecelsius", "K", 274.15),
        (r"\degree", "arcmin", 60),
        (r"\one", "%", 100),
    ],
)
def test_units(dsi, unit, size):
    assert convert(1.0, unit_from_dsi(dsi), unit) == pytest.approx(size, rel=1e-12)
