"""A simulation's trials of one implicit equation, against closed forms."""

import numpy as np
import pytest
from scipy import special

from uncertainty.budget.problem import prepare


def solved(equation, xs, start, slope):
    """The trials' solutions, and which of them the secants found."""
    document = {
        "equations": [equation],
        "unknowns": {"y": {"guess": start}},
        "inputs": {"x": {"value": 1, "components": [{"standard": 0.1}]}},
        "outputs": {"y": {}},
    }
    evaluator = prepare(document).evaluator
    values = {**evaluator.numbers, evaluator.model.inputs["x"]: xs}
    starts = np.full((1, len(xs)), start)
    with np.errstate(all="ignore"):
        quick = evaluator.system.by_secants(values, starts[0], slope, 1e-10)
        return evaluator.system.solve_near(values, starts, slope)[0], np.isfinite(quick)


def test_near_trials_are_solved_by_secants_to_ten_digits():
    xs, omega = np.linspace(0.7, 1.3, 1001), special.lambertw(1).real
    found, by_secants = solved("y * exp(y) = x", xs, omega, np.exp(omega) * (1 + omega))
    assert found == pytest.approx(special.lambertw(xs).real, rel=1e-10, abs=0)
    assert by_secants.mean() > 0.99


def test_far_trials_keep_to_the_nearest_root_and_some_have_none():
    xs = np.array([-1.0, 0.001, 1.01, 50, 1e4])
    found, by_secants = solved("y * y = x", xs, 1.0, 2.0)
    assert np.isnan(found[0]) and found[1:] == pytest.approx(np.sqrt(xs[1:]), rel=1e-9)
    assert list(by_secants) == [False, False, True, False, False]
