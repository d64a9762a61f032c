from decimal import Decimal

import numpy as np
import pytest

from uncertainty import DocumentError
from uncertainty.tables.rows import read_rows, split_header
from uncertainty.tables.types import Column
from uncertainty.text.numbers import parse_typed, parse_typed_list

EXPECTED = [
    Column("point", required=False, is_text=True),
    Column("t", "°C"),
    Column("u(t)", "°C", required=False, is_difference=True),
]


@pytest.mark.parametrize(
    ("text", "number"), [("1,50", "1.50"), (" −.5 ", "-0.5"), ("+2e-3", "0.002"), ("7.", "7")]
)
def test_typed_numbers_keep_their_digits(text, number):
    assert str(parse_typed(text)) == number


@pytest.mark.parametrize(
    "text", ["", "1 000", "1,234.5", "1_000", "nan", "inf", "1e999", "٣", "1.2.3", "9" * 101]
)
def test_typed_non_numbers(text):
    with pytest.raises(ValueError) as refusal:
        parse_typed(text)
    assert refusal.value.args == (text,)


def test_typed_lists():
    assert parse_typed_list("1,5; 2.5, 3\n4\t5,") == [Decimal(text) for text in ("1.5", "2.5", "3", "4", "5")]
    with pytest.raises(ValueError, match="1,2,3"):
        parse_typed_list("1,2,3")


@pytest.mark.parametrize("name", ["V", "u(V)", "U(v_ref)"])
@pytest.mark.parametrize("form", ["{} [m/s]", "{}[m/s]", "{} (m/s)", "{}/m/s", "{} / (m/s)", "{} in m/s"])
def test_units_in_headers(name, form):
    assert split_header(form.format(name)) == (name, "m/s")
    assert split_header(name) == (name, "")


def test_units_convert_row_by_row_and_an_uncertainty_has_no_offset():
    rows = [{"point": 1.0, "t [K]": 293.15, "u(t) [K]": 0.1}, {"point": " B ", "T (°F)": "212,0"}]
    table = read_rows(rows, EXPECTED)
    assert table["point"] == ["1", "B"]
    assert table["t"] == pytest.approx([20, 100])
    np.testing.assert_array_equal(table["u(t)"], [0.1, np.nan])


@pytest.mark.parametrize(
    ("written", "expected", "factor"),
    [("KN", "N", 1000), ("n", "N", 1), ("HPA", "Pa", 100), ("mhz", "MHz", 1)],
)
def test_a_unit_in_the_wrong_case(written, expected, factor):
    assert read_rows([{f"x [{written}]": 1}], [Column("x", expected)])["x"] == [factor]


@pytest.mark.parametrize(("written", "expected"), [("MN", "mN"), ("mhz", "Hz"), ("MS", "s")])
def test_milli_or_mega_is_never_guessed(written, expected):
    with pytest.raises(DocumentError, match=written):
        read_rows([{f"x [{written}]": 1}], [Column("x", expected)])


def test_units_as_labels():
    assert read_rows([{"x [counts]": 3}], [Column("x")], convert_units=False)["x"] == [3]
    assert read_rows([{"x [kN]": 3}], [Column("x", "N")], convert_units=False)["x"] == [3000]


@pytest.mark.parametrize(
    ("rows", "code", "row", "column"),
    [
        ([], "no_readings", None, None),
        ({"t": [1]}, "invalid", None, None),
        ([{"t": 1}, [2]], "invalid", 2, None),
        ([{"t": 1}, {"t": 1, "remark": "x"}], "unknown_column", 2, "remark"),
        ([{"t": 1, "U(t)": 1}], "unknown_column", 1, "U(t)"),
        ([{"point": "A"}], "missing_column", None, "t"),
        ([{"t": 1, "t [K]": 1}], "duplicate_column", 1, "t"),
        ([{"t [kg]": 1}], "unit", None, "t"),
        ([{"t": "1,000"}], "ambiguous_decimal_mark", 1, "t"),
        *(
            ([{"t": 1.0}, {"t": cell}], "not_a_number", 2, "t")
            for cell in ("x", True, [1], np.inf, np.nan, 10**400)
        ),
    ],
)
def test_refusals(rows, code, row, column):
    with pytest.raises(DocumentError) as refusal:
        read_rows(rows, EXPECTED)
    error = refusal.value
    assert (error.field, error.code, error.row, error.column) == ("readings", code, row, column)
