"""DCCs with several lists, two directions or percentages. The files and figures are made up."""

import math
from pathlib import Path

import pytest

from labsite.equipment.rows import checked_points
from tests.labsite.equipment.dcc_files import dcc, dcc_of_lists, listed, quantity
from tests.labsite.equipment.test_dcc_import import points_of, preview

FILES = Path(__file__).parent / "reference_files"
AS_LEFT = [(10.01, -0.01, 0.02), (20.02, -0.02, 0.02)]
# At 10 bar the errors are 0.01 and 0.07 bar: U = √(0.02² + 2² × 0.06²/12) = 0.04 bar.
BOTH_WAYS = [(10.04, -0.04, 0.04), (20.02, -0.02, 0.02)]


def case(name):
    return (FILES / f"dcc-{name}.xml").read_bytes()


def gauge(trues, errors, after="", unit=r"\bar"):
    def words(numbers):
        return " ".join(f"{number:.10g}" for number in numbers)

    readings = [true + error for true, error in zip(trues, errors, strict=True)]
    return (
        quantity("Reference", words(trues), unit, "basic_referenceValue"),
        quantity(f"Indication {after}", words(readings), unit, "basic_indicationValue"),
        quantity(f"Error {after}", words(errors), unit, "basic_measurementError", "0.02"),
    )


FOUND, LEFT = gauge([10, 20], [0.3, 0.5]), gauge([10, 20], [0.01, 0.02])
RISING, FALLING = LEFT, gauge([20, 10], [0.02, 0.07])


def with_conditions(content):
    conditions = (
        '<influenceConditions><influenceCondition id="a"><status>beforeRepair</status></influenceCondition>'
        '<influenceCondition id="b"><status>afterRepair</status></influenceCondition></influenceConditions>'
    )
    return content.replace(b"<results>", conditions.encode() + b"<results>")


ADJUSTED = {
    "named": case("found-and-left-lists"),
    "marked": case("list-after-adjustment"),
    "german": dcc_of_lists(listed(*FOUND, name="Vor der Justage"), listed(*LEFT, name="Nach der Justage")),
    "turkish": dcc_of_lists(listed(*LEFT, name="Ayar sonrası"), listed(*FOUND, name="Ayar öncesi")),
    "cited": with_conditions(dcc_of_lists(listed(*FOUND, cites="a"), listed(*LEFT, cites="b"))),
    "nested": dcc_of_lists(listed(listed(*FOUND), name="As received"), listed(listed(*LEFT), name="As left")),
    "columns": dcc(*gauge([10, 20], [0.3, 0.5], "as found"), *gauge([10, 20], [0.01, 0.02], "as left")[1:]),
}


@pytest.mark.parametrize("name", ADJUSTED)
def test_only_the_results_after_an_adjustment_are_read(name):
    found = preview(ADJUSTED[name], "bar")
    assert points_of(found) == AS_LEFT
    assert "before an adjustment" in found.unread[0]


@pytest.mark.parametrize("name", ["As found", "As found / as left"])
def test_results_as_found_hold_where_nothing_was_adjusted(name):
    assert points_of(preview(dcc_of_lists(listed(*LEFT, name=name)), "bar")) == AS_LEFT


CHANNELS = {
    "named": [listed(*FOUND, name="Channel 1"), listed(*LEFT, name="Channel 2")],
    "unnamed": [listed(*gauge([10.002, 19.997], [0.3, 0.5])), listed(*LEFT)],
    "other points": [listed(*gauge([1, 2], [0.03, 0.05]), name="Probe A"), listed(*LEFT, name="Probe B")],
    "other items": [listed(*gauge([1, 2], [0.03, 0.05]), cites="first"), listed(*LEFT, cites="second")],
    "one reference": [listed(LEFT[0], listed(*FOUND[1:], name="A"), listed(*LEFT[1:], name="B"))],
}


@pytest.mark.parametrize("name", CHANNELS)
def test_two_channels_are_two_results(name):
    content = dcc_of_lists(*CHANNELS[name])
    waiting = preview(content, "bar")
    assert (len({result.title for result in waiting.results}), waiting.draft) == (2, {})
    assert points_of(preview(content, "bar", result="1")) == AS_LEFT


def test_two_series_in_one_list_are_refused():
    found = preview(dcc(*gauge([10, 20, 10, 20], [0.3, 0.5, 0.01, 0.02])), "bar")
    assert ("more than once" in found.fault, found.draft) == (True, {})


def test_a_list_for_each_point_is_one_table():
    rows = [listed(*gauge([10], [0.01]), name="Point 1"), listed(*gauge([20], [0.02]), name="Point 2")]
    assert points_of(preview(dcc_of_lists(*rows), "bar")) == AS_LEFT


UP_AND_DOWN = {
    "one list": dcc(*gauge([10, 20, 10], [0.01, 0.02, 0.07])),
    "top twice": dcc(*gauge([10, 20, 20, 10], [0.01, 0.02, 0.02, 0.07])),
    "named": dcc_of_lists(listed(*RISING, name="Increasing"), listed(*FALLING, name="Decreasing")),
    "unnamed": dcc_of_lists(listed(*RISING), listed(*FALLING)),
    "both sorted": dcc_of_lists(
        listed(*gauge([10, 20], [0.07, 0.02]), name="Druck fallend"), listed(*RISING, name="Druck steigend")
    ),
    "columns": dcc(*gauge([10, 20], [0.01, 0.02], "(up)"), *gauge([10, 20], [0.07, 0.02], "(down)")[1:]),
    "rows": dcc_of_lists(*(listed(*gauge([p], [e])) for p, e in [(10, 0.01), (20, 0.02), (10, 0.07)])),
}


@pytest.mark.parametrize("name", UP_AND_DOWN)
def test_rising_and_falling_give_their_mean_and_their_hysteresis(name):
    found = preview(UP_AND_DOWN[name], "bar")
    assert points_of(found) == BOTH_WAYS
    assert "hysteresis" in found.warnings[0]


def test_levels_that_are_not_quite_met_again_are_one():
    found = preview(case("up-and-down"), "%")
    widened = [math.sqrt(0.8**2 + h**2 / 3) for h in (0.1, 0.7, 0)]
    expected = zip([29.8, 60.3, 85.6], [0.35, -0.25, -0.5], widened, strict=True)
    assert points_of(found) == [pytest.approx(point, rel=1e-5) for point in expected]
    assert len(checked_points(found.figures["points"])) == 3


def test_a_way_back_between_the_levels_is_held_against_the_way_there():
    found = preview(dcc(*gauge([10, 30, 50, 40, 20], [0, 0, 0, 0.06, 0.06])), "bar")
    assert [point[1:] for point in points_of(found)] == [(0, 0.02), *[(-0.03, 0.04)] * 3, (0, 0.02)]


@pytest.mark.parametrize("trues", [[0, 50, 100, -20, -40], [0.001, 0.01, 0.1, 1, 100], [0, 50, 100, 150, 25]])
def test_points_in_another_order_or_close_together_stay_as_they_are(trues):
    found = preview(dcc(*gauge(trues, [0, 0.0001, 0.0004, 0.0002, 0.0003])), "bar")
    assert ([point[2] for point in points_of(found)], found.warnings) == ([0.02] * 5, [])


def test_an_error_in_percent_of_the_span_is_told_by_the_table():
    for content in (case("error-in-percent-of-span"), case("error-in-percent-of-span").replace(b"span", b"")):
        found = preview(content, "bar", meaning="error_at_reading", column="1")
        assert points_of(found) == [(2.02, -0.02, 0.01), (10.02, -0.02, 0.01), (20.02, -0.02, 0.01)]
    assert "contradict" in preview(content, "bar", meaning="error_at_reading", column="1", span="200").fault


@pytest.mark.parametrize(
    "name",
    [
        "Error in % of span",
        "Error %FS",
        "Deviation, % of full scale",
        "Abweichung in % v. E.",
        "Hata (% tam skala)",
    ],
)
def test_a_span_that_the_table_does_not_show_is_asked_for(name):
    content = dcc(quantity("p", "2 10"), quantity(name, "0.1 0.1", r"\percent", expanded="0.05"))
    assert "Enter that span" in preview(content, "bar", meaning="error_at_true").fault
    found = preview(content, "bar", meaning="error_at_true", span="40")
    assert points_of(found) == [(2.04, -0.04, 0.02), (10.04, -0.04, 0.02)]
    assert "above zero" in preview(content, "bar", meaning="error_at_true", span="-4").fault


def test_a_table_that_covers_part_of_the_span_is_not_taken_for_shares_of_the_value():
    shares = quantity("Error", "0.1 0.1", r"\percent", expanded="0.05")
    found = preview(
        dcc(*gauge([2, 10], [0.04, 0.04])[:2], shares), "bar", meaning="error_at_true", column="0"
    )
    assert "Enter that span" in found.fault


@pytest.mark.parametrize(("unit", "point"), [("°C", (0.035, -0.025, 0.008)), ("K", (273.185, -0.025, 0.008))])
def test_the_ice_point_is_read(unit, point):
    assert points_of(preview(case("ice-point"), unit)) == [point]


def test_a_zero_point_alone_is_read():
    assert points_of(preview(dcc(*gauge([0.001], [0.03])), "bar")) == [(0.031, -0.03, 0.02)]


@pytest.mark.parametrize("unit", ["g", "kg", "mg"])
def test_a_weights_deviation_is_not_taken_for_its_value(unit):
    found = preview(case("deviation-taken-as-value"), unit, meaning="value")
    assert ("over 20 %" in found.fault, found.draft) == (True, {})
    assert preview(case("deviation-taken-as-value"), "g", meaning="deviation").figures["value"] == 1000.00031


@pytest.mark.parametrize(
    ("quantities", "meaning", "words"),
    [
        ([quantity("x", "0.0003", kind="basic_measurementError", expanded="0.0001")], "value", "as an error"),
        (
            [quantity("Nominal", "1000"), quantity("x", "1000.0003", expanded="0.01")],
            "deviation",
            "over 20 %",
        ),
        (
            [quantity("Nominal", "1000"), quantity("x", "1000.0003", expanded="0.01")],
            "error_at_reading",
            "20 %",
        ),
        ([quantity("Nominal", "1 1000"), quantity("x", "0.01 1000", expanded="0.01")], "value", "over 20 %"),
        (LEFT, "correction_at_true", "other sign"),
    ],
)
def test_a_meaning_that_the_file_contradicts_is_refused(quantities, meaning, words):
    assert words in preview(dcc(*quantities), "bar", meaning=meaning, column="0").fault


def test_a_limit_beside_a_value_is_not_its_nominal_value():
    content = dcc(quantity("MPE", "0.005", r"\gram"), quantity("m", "1000.0003", r"\gram", expanded="0.001"))
    assert preview(content, "g", meaning="value").figures["value"] == 1000.0003
