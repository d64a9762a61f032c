import math

import numpy as np
import pytest
from scipy import stats

from tests.uncertainty.budgets import budget, given, warnings_of, y_of
from tests.uncertainty.cases import case
from uncertainty import evaluate
from uncertainty.montecarlo.copula import ComponentShape, Copula
from uncertainty.montecarlo.variates import Buffers, RandomSource, Shape, SobolSource, draw, from_score

SIZE = 2**15
SHAPES = {
    Shape("normal"): stats.norm(),
    Shape("normal", 1): stats.t(1),
    Shape("normal", 4.5): stats.t(4.5),
    Shape("normal", 1e12): stats.norm(),
    Shape("rectangular"): stats.uniform(-math.sqrt(3), math.sqrt(12)),
    Shape("triangular"): stats.triang(0.5, -math.sqrt(6), math.sqrt(24)),
    Shape("trapezoidal", beta=0.5): stats.trapezoid(0.25, 0.75, -math.sqrt(4.8), math.sqrt(19.2)),
    Shape("arcsine"): stats.arcsine(-math.sqrt(2), math.sqrt(8)),
}


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_variates_have_their_distribution_and_are_independent(shape):
    seed = np.random.SeedSequence(1)
    for source in RandomSource(seed, Buffers(SIZE)), SobolSource(seed, Buffers(SIZE), 2):
        first, second = (SHAPES[shape].cdf(draw(shape, 1.0, source)) for _ in range(2))
        cells = np.histogram2d(first, second, 16, [(0, 1), (0, 1)])[0]
        assert stats.chisquare(cells.ravel()).pvalue > 0.001
        assert stats.kstest(first, "uniform").pvalue > 0.001


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_quantiles(shape):
    scores = np.linspace(-5, 5, 1002)
    wanted = SHAPES[shape].ppf(stats.norm.cdf(scores))
    assert from_score(shape, scores, Buffers(1002)) == pytest.approx(wanted, rel=1e-6, abs=1e-6)


def test_correlated_inputs_keep_their_distributions_and_their_r():
    rectangle = ComponentShape(Shape("rectangular"), 1)
    inputs = [[rectangle], [ComponentShape(Shape("arcsine"), 1)], [rectangle, rectangle]]
    wanted = np.array([[1, 0.6, -0.5], [0.6, 1, 0], [-0.5, 0, 1]])
    drawn = Copula(inputs, wanted).draw(RandomSource(1, Buffers(2**18)))
    assert np.corrcoef(drawn) == pytest.approx(wanted, abs=0.005)
    assert stats.kstest(drawn[2][:SIZE] / math.sqrt(2), SHAPES[Shape("triangular")].cdf).pvalue > 0.001


def correlated(a, b, r):
    inputs = {"a": {"value": 1, "components": a}, "b": {"value": 1, "components": b}}
    settings = {"trials": 50_000, "seed": 1}
    return budget("y = a - b", inputs, correlations=[{"between": ["a", "b"], "r": r}], monte_carlo=settings)


@pytest.mark.parametrize("components", [[{"standard": 1}], [{"half_width": 1}, {"standard": 1, "dof": 5}]])
def test_alike_inputs_with_r_of_one_cancel(components):
    y = y_of(correlated(components, components[::-1], 1))
    assert y.monte_carlo.standard_uncertainty < 1e-12


def test_a_correlation_that_shapes_cannot_reach_is_warned_of():
    assert f"uses {math.sqrt(3 / math.pi):.3f}" in warnings_of(
        correlated([{"standard": 1}], [{"half_width": 1}], 1)
    )


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_simultaneous_readings_are_a_multivariate_t(sampler):
    document = case("gum-impedance", monte_carlo={"trials": 2**17, "seed": 1, "sampler": sampler})
    for output in evaluate(document).points[0].outputs.values():
        assert max(output.validation.d_low, output.validation.d_high) < 0.03 * output.expanded_uncertainty


def test_a_simultaneous_input_may_also_be_correlated_with_another():
    readings = np.random.default_rng(1).normal(size=(2, 200)).cumsum(axis=0).tolist()
    inputs = {name: {"components": [{"readings": row}]} for name, row in zip("ab", readings, strict=True)}
    document = budget(
        "y = a + b - c",
        inputs | {"c": given(0, 0.1)},
        simultaneous=[["a", "b"]],
        correlations=[{"between": ["a", "c"], "r": 0.4}],
        monte_carlo={"trials": 100_000, "seed": 1},
    )
    y = y_of(document)
    assert y.monte_carlo.standard_uncertainty == pytest.approx(y.standard_uncertainty, rel=0.015)
