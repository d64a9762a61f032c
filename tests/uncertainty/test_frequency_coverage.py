"""Whether ± U covers the true offset of simulated logs."""

from dataclasses import replace
from math import sqrt

import numpy as np
import pytest
from pytest import approx

from tests.engine import obstacles
from uncertainty import evaluate
from uncertainty.calibration.types import InstrumentData
from uncertainty.library.examples import example_run

LOGS = 300


def result_of(kind, values, **more):
    document = {"procedure": "frequency", "kind": kind, "interval": 2, "reference": {"expanded": 0}}
    return evaluate({**document, "values": list(values), **more})


@pytest.mark.parametrize("count", [8, 60, 600])
@pytest.mark.parametrize("kind", ["phase", "fractional"])
@pytest.mark.parametrize("noise", ["white phase", "white frequency"])
def test_u_covers_the_truth_without_being_far_too_large(noise, kind, count):
    draws = 1e-10 * np.random.default_rng(count).standard_normal((LOGS, count + 1))
    phases = draws if noise == "white phase" else draws.cumsum(axis=1)
    results = [result_of(kind, log if kind == "phase" else np.diff(log) / 2) for log in phases]
    errors = np.abs([result.offset for result in results])
    stated = np.array([result.uncertainty.expanded_uncertainty for result in results])
    assert (errors <= stated).mean() >= 0.93
    assert np.median(stated) <= 10 * np.quantile(errors, 0.95)


@pytest.mark.parametrize(
    ("kind", "value", "u"), [("frequency", 1e7, 0.01 / 1e7 / sqrt(12)), ("phase", 0, 0.01 / 38 / sqrt(6))]
)
def test_equal_readings_are_as_uncertain_as_the_counters_resolution(kind, value, u):
    result = result_of(kind, [value] * 20, nominal=1e7, resolution=0.01)
    assert result.uncertainty.expanded_uncertainty == approx(2 * u, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("counter", "item", "codes"),
    [(None, None, ["missing_resolution"]), (0.01, 0.01, []), (0.01, 0.1, ["resolution_left_out"])],
)
def test_a_run_needs_the_resolution_that_limits_it(counter, item, codes):
    settings = {"kind": "frequency", "interval": 1, "nominal": 1e7, "resolution": counter}
    figures = InstrumentData(unit="Hz", resolution=item)
    run = replace(example_run("frequency"), settings=settings, cells=[["10000000.01"]] * 20, figures=figures)
    assert [fault.code for fault in obstacles(run, evaluate(run.document()))] == codes
