"""The largest runs that labs bring."""

import numpy as np
import pytest

from tests import factories
from tests.engine import typed_rows
from uncertainty.library.examples import example_run

pytestmark = pytest.mark.services


def test_a_million_frequency_values(api):
    settings = {"kind": "fractional", "interval": 1, "nominal": 1e7}
    run = f"runs/{factories.example_run('frequency', with_readings=False, settings=settings).pk}/"
    values = np.random.default_rng(1).normal(3e-10, 1e-11, 1_000_000)
    assert api.post(f"{run}readings/", {"values": values.tolist()})["total_rows"] == 1_000_000
    assert api.get(f"{run}readings/?page=1000")["results"][-1] == {"fractional": repr(float(values[-1]))}
    result = api.get(f"{run}result/")
    assert result["offset"] == pytest.approx(values.mean(), rel=1e-9, abs=0)
    # The Allan deviation of white frequency noise at one interval is its standard deviation.
    assert result["stability"][0]["adev"] == pytest.approx(1e-11, rel=0.01, abs=0)


def test_a_hundred_thousand_rows(api):
    example = typed_rows(example_run("drag-disk-anemometer"))
    run = f"runs/{factories.example_run('drag-disk-anemometer', with_readings=False).pk}/"
    rows = example * (100_000 // len(example) + 1)
    assert api.post(f"{run}readings/", rows)["total_rows"] == len(rows)
    assert [point["point"] for point in api.get(f"{run}result/")["points"]] == list(
        dict.fromkeys(row["point"] for row in example)
    )
