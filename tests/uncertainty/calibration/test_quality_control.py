"""En and the lines and signals of a control chart."""

import math

import pytest

from uncertainty.calibration.quality_control import control_lines, is_satisfactory, normalised_error, signals

# Their mean is 10, and s is √(10/9).
FIRST_TEN = [9, 11] * 5
S = math.sqrt(10 / 9)


def test_en_of_the_worked_example():
    en = normalised_error(0.013, 0.003, 0.044, 0.0082)
    assert en == pytest.approx(-3.55, abs=0.005)
    assert not is_satisfactory(en)


@pytest.mark.parametrize(("value", "expected"), [(100.0005, True), (99.9995, True), (100.00051, False)])
def test_an_en_of_exactly_one_is_satisfactory(value, expected):
    assert is_satisfactory(normalised_error(value, 0.0003, 100.0, 0.0004)) is expected


def test_the_lines_come_from_the_first_ten_alone():
    assert control_lines(FIRST_TEN[:9]) is None
    lines = control_lines([*FIRST_TEN, 50])
    assert lines.at(2) == pytest.approx((10 - 2 * S, 10 + 2 * S))
    assert lines.at(3) == pytest.approx((10 - 3 * S, 10 + 3 * S))


def test_a_value_is_marked_beyond_3_s_and_not_on_it():
    later = [10 + 3 * S, 10 - 3.01 * S, 10 + 2.9 * S, 10 + 3.01 * S]
    assert signals([*FIRST_TEN, *later]) == [""] * 10 + ["", "beyond_3s", "", "beyond_3s"]
    assert signals([1, 1, 1, 100]) == [""] * 4


def test_the_seventh_in_a_row_on_one_side_is_marked():
    assert signals([*FIRST_TEN, *[9.9] * 8])[10:] == [""] * 6 + ["one_side"] * 2
    # The tenth value, 11, begins this row.
    assert signals([*FIRST_TEN, *[10.1] * 6])[10:] == [""] * 5 + ["one_side"]
    assert not any(signals([*FIRST_TEN, *[9.9] * 6, 10, *[9.9] * 6]))


def test_equal_values_lie_on_neither_side():
    assert signals([0.1] * 12 + [0.2]) == [""] * 12 + ["beyond_3s"]
