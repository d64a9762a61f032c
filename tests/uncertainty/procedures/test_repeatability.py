import math

import pytest
from scipy import stats

from uncertainty import DocumentError, evaluate
from uncertainty.procedures.repeatability.calculation import range_factor


def study(**keys):
    return evaluate({"procedure": "repeatability", **keys})


@pytest.mark.parametrize("probability", [0.01, 0.9, 0.95, 0.99, 0.999999])
def test_range_factor_of_two_readings_is_half_of_students_t(probability):
    assert range_factor(2, probability) == pytest.approx(math.tan(math.pi * probability / 2) / 2, rel=1e-6)


@pytest.mark.parametrize(
    ("n", "printed"), [(3, (0.885, 1.304, 3.008)), (10, (0.186, 0.230, 0.333)), (20, (0.104, 0.126, 0.175))]
)
def test_range_factor_against_table_4_of_the_ume_handbook(n, printed):
    assert [range_factor(n, p) for p in (0.9, 0.95, 0.99)] == pytest.approx(printed, rel=0.005)


def test_unequal_series_pool_but_have_no_range_factor():
    result = study(series=[[1, 2, 3], [4, 8], [6]], sigma=2, probability=0.99, unit="mm")
    assert (result.n, result.mean, result.dof) == (6, pytest.approx(4), 3)
    assert result.s == pytest.approx(math.sqrt(10 / 3))
    assert result.half_widths.t == pytest.approx(stats.t.ppf(0.995, 3) * math.sqrt(10 / 18))
    assert result.statements["z"] == "x = (4.0 ± 2.1) mm"
    assert result.half_widths.range is None
    assert "equally long" in result.warnings[0]


def test_a_table_gives_the_same_as_series():
    rows = [{"series": label, "value [cm]": value} for label, value in zip("abab", (1, 2, 3, 5), strict=True)]
    assert study(readings=rows, unit="mm") == study(series=[[10, 30], [20, 50]], unit="mm")


def test_equal_readings_warn():
    result = study(series=[[0.1] * 7])
    assert (result.mean, result.s) == (0.1, 0)
    assert "no scatter" in result.warnings[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "exactly one"),
        ({"series": [[1, 2]], "summaries": [{"n": 2, "mean": 1, "s": 1}]}, "exactly one"),
        ({"series": [[1]]}, "cannot be estimated"),
        ({"series": [[]]}, "series.0 must not be empty"),
        ({"series": [1, 2]}, "series.0 must be a list"),
        (
            {"summaries": [{"n": 3, "mean": 1, "s": 1}, {"n": 3, "mean": 1, "range": 1}]},
            "cannot be estimated",
        ),
        ({"series": [[1, 2]], "probability": 95}, "less than 1"),
        ({"series": [[1e308, -1e308]]}, "too large"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(DocumentError, match=words):
        study(**keys)
