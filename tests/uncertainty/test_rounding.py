import pytest

from uncertainty.figures.rounding import round_result, round_to_place, statement


@pytest.mark.parametrize(
    ("value", "expanded", "options", "wanted"),
    [
        (1.23456, 0.0998, {}, ("1.23", "0.10")),
        (2.675, 0.125, {}, ("2.68", "0.13")),
        (-2.675, 0.145, {}, ("-2.68", "0.15")),
        (-0.004, 0.21, {}, ("0.00", "0.21")),
        (56789.0, 1234.0, {}, ("56800", "1200")),
        (56749.0, 1201.0, {"mode": "up"}, ("56700", "1300")),
        (1.0, 3 * 0.1, {"mode": "up"}, ("1.00", "0.30")),
        (1.0, 0.0991, {"mode": "up"}, ("1.00", "0.10")),
        (1.26, 0.096, {"digits": 1}, ("1.3", "0.1")),
        (1e22, 1.5e-9, {}, ("10000000000000000000000.0000000000", "0.0000000015")),
        (1500.0, 0.0, {}, ("1500", "0")),
    ],
)
def test_results_round_in_decimal(value, expanded, options, wanted):
    rounded = round_result(value, expanded, **options)
    assert (rounded.value, rounded.expanded_uncertainty) == wanted


def test_interval_ends_round_outwards():
    assert [round_to_place(-1.234, -2, mode) for mode in ("floor", "ceiling")] == ["-1.24", "-1.23"]


def test_statement():
    assert statement("V", round_result(0.91499, 0.19488), "m/s") == "V = (0.91 ± 0.19) m/s"
