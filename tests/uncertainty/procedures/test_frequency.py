import math
from fractions import Fraction

import allantools
import numpy as np
import pytest

from uncertainty import DocumentError, evaluate


def study(kind, values, **keys):
    return evaluate({"procedure": "frequency", "kind": kind, "interval": 1, "values": values, **keys})


@pytest.mark.parametrize(("kind", "data_type"), [("phase", "phase"), ("fractional", "freq")])
def test_deviations_agree_with_allantools(kind, data_type):
    values = 1e-11 * np.random.default_rng(1).normal(5, 1, 1001).cumsum()
    factors = [1, 3, 10, 128, 300]
    result = study(kind, values.tolist(), interval=0.5, factors=factors)
    for name in ("adev", "oadev", "mdev"):
        taus, expected, *_ = getattr(allantools, name)(values, 2.0, data_type, np.array(factors) / 2)
        assert [getattr(row, name) for row in result.stability] == pytest.approx(expected, rel=1e-9, abs=0)
        assert [row.tau for row in result.stability] == list(taus)


def test_a_counters_last_digits_are_kept():
    readings = [10_000_000 + n * 2**-28 for n in (1, 3, 2, 6)]
    result = study("frequency", readings, nominal=10_000_000)
    assert result.offset == pytest.approx(float(Fraction(3, 2**28 * 10**7)), rel=1e-14, abs=0)
    assert result.stability[0].adev == pytest.approx(math.sqrt(21 / 6) * 2**-28 / 1e7, rel=1e-14, abs=0)


def test_the_reference_and_the_noise_make_the_uncertainty():
    # The line 2t, with residuals of 1, −2 and 1 ns, over 20 s.
    reference = {"expanded": 6e-11, "k": 2, "drift": 3e-11, "offset": 1e-9}
    result = study("phase", [1e-9, 18e-9, 41e-9], interval=10, reference=reference, nominal=5e6)
    assert [1e9 * result.offset, 1e9 * result.offset_bound] == pytest.approx([3, 0.1])
    # The one second difference is 6 ns, so the Allan variance is (6e-10)²/2. A slope over two steps has 0.6 of it.
    assert 1e11 * result.uncertainty.standard_uncertainty == pytest.approx(math.sqrt(9 + 9 / 3 + 0.6 * 1800))
    assert result.uncertainty.coverage_factor == pytest.approx(13.97, abs=0.01)  # JCGM 100, table G.2
    assert result.nominal == 5e6


def test_factors():
    assert [row.tau for row in study("fractional", [1.0, 2.0] * 50).stability] == [1, 2, 4, 8, 16, 32]
    result = study("fractional", [1.0, 2.0] * 5, factors=[3, 5, 6])
    assert [(row.tau, row.mdev is None) for row in result.stability] == [(3, False), (5, True)]
    assert "at most 5: 6" in result.warnings[0]


def test_the_plot_keeps_the_extremes():
    phase = [0.0] * 50_000
    phase[31_337], phase[7] = 1e-9, -2e-9
    trace = study("phase", phase).phase
    assert len(trace.times) <= 1000
    assert (min(trace.phases), trace.times[trace.phases.index(1e-9)], trace.times[-1]) == (
        -2e-9,
        31_337,
        49_999,
    )


def test_a_one_column_table_by_any_name_and_unit():
    rows = [{"TIE [ns]": value} for value in (0, 2, 4)]
    assert 1e9 * study("phase", None, readings=rows).offset == pytest.approx(2)


def test_readings_in_megahertz_taken_for_hertz_warn():
    assert "-100 % from its nominal" in study("frequency", [10.0, 10.0], nominal=1e7).warnings[0]


@pytest.mark.parametrize(
    ("kind", "values", "keys", "words"),
    [
        ("frequency", [1, 2], {}, "Add nominal"),
        ("phase", [1, 2], {}, "at least 3"),
        ("phase", None, {}, "either as values or as a table"),
        ("phase", [1, 2, 3], {"readings": [{"phase": 1}]}, "either as values or as a table"),
        ("phase", None, {"readings": [{"phase": 1}, {"phase": None}]}, "Row 2, column phase is empty"),
        ("phase", None, {"readings": [{"f [Hz]": 1}]}, "cannot be converted"),
        ("phase", [1, "x", 3], {}, "values.1 must be a number"),
        ("phase", [1, 2, 3], {"factors": [0]}, "factors.0 must be at least 1"),
        ("phase", [1e300, -1e300, 1e300], {}, "too large"),
    ],
)
def test_refusals(kind, values, keys, words):
    with pytest.raises(DocumentError, match=words):
        study(kind, values, **keys)
