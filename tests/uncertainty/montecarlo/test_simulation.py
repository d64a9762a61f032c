import json
import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from tests.uncertainty.budgets import budget, given, refusal_of, warnings_of, y_of
from tests.uncertainty.cases import case
from uncertainty import evaluate, limits
from uncertainty.montecarlo import batches
from uncertainty.montecarlo.simulation import simulate_point, with_seed, with_simulations
from uncertainty.montecarlo.trials import Trials

X = {"x": given(1, 1)}


def simulated(equations, inputs, trials=50_000, sampler="random", **keys):
    return budget(equations, inputs, monte_carlo={"trials": trials, "seed": 1, "sampler": sampler}, **keys)


@pytest.mark.parametrize(
    "squeeze", [{}, {"PILOT_SIGMAS": 0}, {"VALUES_HELD": 30_000, "WINDOW_VALUES": 20_000}], ids=str
)
@pytest.mark.parametrize(
    ("expression", "trials", "probability"),
    [
        ("x", 100, 0.9545),
        ("x", 1000, 0.9999),
        ("x", 1001, 0.01),
        ("x^2", 150_001, 0.95),
        ("-exp(x)", 100_000, 0.5),
        ("ln(x)", 100_000, 0.68),  # Invalid trials
        ("(x + 1e16) - 1e16", 100_000, 0.9),  # Ties
        ("x + abs(x)", 100_000, 0.9),
        ("x", "adaptive", 0.9),
    ],
)
def test_figures_are_exactly_those_of_a_full_sort(monkeypatch, squeeze, expression, trials, probability):
    seen, original = {}, Trials.outputs

    def recorded(self, batch, buffers):
        outputs = original(self, batch, buffers)
        seen[batch] = outputs[0].copy()
        return outputs

    monkeypatch.setattr(Trials, "outputs", recorded)
    for name, value in squeeze.items():
        monkeypatch.setattr(batches, name, value)
    document = simulated(f"y = {expression}", X, trials, coverage={"probability": probability})
    found = y_of(document).monte_carlo

    values = np.concatenate([seen[batch] for batch in sorted(seen)])[: found.trials]
    values = np.sort(values[np.isfinite(values)])
    count = len(values)
    q = min(math.floor(probability * count + 0.5), count - 1)
    r = math.ceil((count - q) / 2) - 1
    shortest = (values[q:] - values[: count - q]).argmin()
    assert found.invalid_trials == found.trials - count
    assert found.symmetric_interval == (values[r], values[r + q])
    assert found.shortest_interval == (values[shortest], values[shortest + q])
    assert (found.mean, found.standard_uncertainty) == pytest.approx(
        (values.mean(), values.std(ddof=1)), rel=1e-12
    )
    assert found.histogram.counts == np.histogram(values, found.histogram.edges)[0].tolist()


def test_memory_stays_bounded_with_several_outputs_and_wide_tails(monkeypatch):
    monkeypatch.setattr(batches, "BATCH", 2**13)
    monkeypatch.setattr(batches, "VALUES_HELD", 400_000)
    monkeypatch.setattr(batches, "WINDOW_VALUES", 200_000)
    document = simulated(["y = x", "z = -x"], X, 10**6, outputs={"y": {}, "z": {}}, coverage={"k": 1})
    evaluate(document, simulate=False)
    tracemalloc.start()
    y = evaluate(document, threads=1).points[0].outputs["y"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert y.monte_carlo.symmetric_interval == pytest.approx((0, 2), abs=0.01)
    assert peak < 8 * 10**6  # Half of what the trials themselves would take.


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize(
    ("component", "distribution"),
    [
        ({"standard": 2}, stats.norm(0, 2)),
        ({"half_width": 2}, stats.uniform(-2, 4)),
        ({"half_width": 3, "distribution": "triangular"}, stats.triang(0.5, -3, 6)),
        ({"half_width": 3, "distribution": "trapezoidal", "beta": 0.5}, stats.trapezoid(0.25, 0.75, -3, 6)),
        ({"half_width": 2, "distribution": "arcsine"}, stats.arcsine(-2, 4)),
        ({"standard": 1, "dof": 5}, stats.t(5)),
        ({"standard": 1, "dof": 2}, stats.t(2)),
    ],
)
def test_adaptive_runs_reach_their_tolerance(sampler, component, distribution):
    document = simulated(
        "y = x", {"x": given(0, **component)}, "adaptive", sampler, coverage={"probability": 0.9}
    )
    y = y_of(document)
    assert y.monte_carlo.converged
    assert y.monte_carlo.symmetric_interval == pytest.approx(distribution.interval(0.9), abs=0.05 / 2.5)


def test_an_adaptive_run_stops_at_the_same_trial_on_any_number_of_threads():
    document = case("mc-four-normals", monte_carlo={"trials": "adaptive", "seed": 3})
    assert evaluate(document, threads=1) == evaluate(document, threads=4)


def test_an_adaptive_run_says_when_it_meets_its_ceiling(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TRIALS", 300_000)
    result = evaluate(budget("y = x", X, monte_carlo={"trials": "adaptive", "seed": 1, "digits": 4}))
    assert result.points[0].outputs["y"].monte_carlo.converged is False
    assert "ceiling of 300000 trials" in result.warnings[0]


def test_small_uncertainties_on_large_values_keep_their_digits():
    y = y_of(simulated("y = x", {"x": given(1e7, 1e-5, "Hz")}, 2**16, "sobol", unit="Hz"))
    assert y.monte_carlo.standard_uncertainty == pytest.approx(1e-5, rel=1e-3)
    assert y.validation.validated


def test_trials_without_a_solution_are_counted_and_named():
    document = simulated(
        ["y^2 = x", "z = x"], X, 10_000, unknowns={"y": {"guess": 1}}, outputs={"y": {}, "z": {}}
    )
    result = evaluate(document)
    y, z = (result.points[0].outputs[name] for name in "yz")
    assert y.monte_carlo.invalid_trials == pytest.approx(10_000 * stats.norm.cdf(-1), rel=0.08)
    assert y.monte_carlo.symmetric_interval[0] > 0
    assert (y.validation.validated, z.monte_carlo.invalid_trials) == (False, 0)
    assert 'no solution for y was found from the guess in equation 1, "y^2 = x"' in " ".join(result.warnings)


def test_coupled_unknowns_give_the_same_trials_as_their_closed_form():
    inputs = {"a": given(3, 0.2), "b": given(2, 0.2)}
    unknowns = {"y": {"guess": 1}, "q": {"guess": 0}}
    solved = y_of(simulated(["y^2 - q^2 = a", "y + q = b"], inputs, 5000, unknowns=unknowns)).monte_carlo
    closed = y_of(simulated("y = (b + a / b) / 2", inputs, 5000)).monte_carlo
    assert (solved.mean, *solved.shortest_interval) == pytest.approx(
        (closed.mean, *closed.shortest_interval), rel=1e-9
    )


def test_every_equation_at_fault_is_named():
    warnings = warnings_of(simulated(["a = sqrt(x)", "y = a + ln(2 - x)"], X))
    assert "equation 1" in warnings
    assert "equation 2" in warnings
    refusal_of(simulated("y = sqrt(1e-12 - (x - 1)^2)", X), "Almost no trial", "equation 1")


def test_warnings():
    assert "at least 219781" in warnings_of(simulated("y = x", X))
    assert "too large to decide" in warnings_of(simulated("y = x", {"x": given(0, 9)}, 2000))
    assert "has no variance (x)" in warnings_of(simulated("y = x", {"x": given(0, readings=[1, 2, 4])}))
    assert warnings_of(simulated("y = x", X, 200_000, coverage={"probability": 0.95})) == ""


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_only_a_random_simulation_is_advised_to_use_sobol(sampler, monkeypatch):
    wide = {"x": given(0, 9)}
    undecided = warnings_of(simulated("y = x", wide, 1000, sampler))
    assert "too large to decide" in undecided and ("Sobol" in undecided) == (sampler == "random")
    monkeypatch.setattr(limits, "MAX_TRIALS", 2**18)
    adaptive = {"trials": "adaptive", "seed": 1, "sampler": sampler, "digits": 4}
    unfinished = warnings_of(budget("y = x", wide, monte_carlo=adaptive))
    assert "reached its ceiling" in unfinished and ("Sobol" in unfinished) == (sampler == "random")
    assert "adaptive trials" not in unfinished


def test_a_fixed_k_is_simulated_at_its_normal_probability():
    y = y_of(simulated("y = x", {"x": given(0, 1, dof=3)}, 1000, coverage={"k": 3}))
    assert y.monte_carlo.coverage_probability == pytest.approx(0.9973, abs=1e-5)


def test_a_drawn_seed_is_reported_and_repeats_the_result():
    document = budget("y = x", X, monte_carlo={"trials": 1000})
    first = y_of(document)
    assert y_of(document | {"monte_carlo": {"trials": 1000, "seed": first.monte_carlo.seed}}) == first
    assert with_seed(document) != with_seed(document)


def test_points_simulated_apart_join_into_the_same_result():
    document = case("anemometer-six-speeds", monte_carlo={"trials": 5000, "seed": 2})
    parts = [json.loads(json.dumps(simulate_point(document, index), sort_keys=True)) for index in range(6)]
    assert with_simulations(document, parts[::-1]) == evaluate(document)
    with pytest.raises(ValueError, match="one part for each point"):
        with_simulations(document, parts[1:])


def test_progress_rises_to_one_and_can_cancel():
    fractions = []
    simulate_point(simulated("y = x", X), 0, on_progress=fractions.append)
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1], len(fractions) > 8) == (0, 1, True)

    def cancel(fraction):
        if fraction > 0:
            raise TimeoutError(fraction)

    with pytest.raises(TimeoutError) as cancelled:
        simulate_point(simulated("y = x", X, 10**8), 0, on_progress=cancel)
    assert cancelled.value.args[0] < 0.01
