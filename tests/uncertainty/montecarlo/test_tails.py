"""What is found without sorting whole batches, against a plain sort."""

import math

import numpy as np
import pytest

from tests.uncertainty.budgets import budget, given, y_of
from uncertainty.montecarlo.intervals import Band, Tails
from uncertainty.montecarlo.statistics import Tally, bin_counts


@pytest.mark.parametrize("seed", range(20))
def test_ranks_and_bands_are_those_of_a_plain_sort_wherever_the_tails_end(seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=200).round(seed % 3)
    ordered, bounds = np.sort(values), [-math.inf, *random.choice(values, 4), 0.123, math.inf]
    for _ in range(20):
        tails = Tails(values, *random.choice(bounds, 2))
        for low, high in np.sort(random.choice(bounds, (2, 2))):
            assert [tails.at(rank) for rank in range(len(values))] == ordered.tolist()
            cut = Band(low, high).cut(tails)
            assert cut.below == (values < low).sum()
            kept = [low] * cut.at_low + cut.inside.tolist() + [high] * cut.at_high
            assert kept == ordered[(ordered >= low) & (ordered <= high)].tolist()


@pytest.mark.parametrize(
    ("centre", "width"), [(0, 1), (0.1, 0.3), (5e7, 90), (-1, 1e-13), (1, 1e-15), (0, 1e-60), (0, 1e60)]
)
def test_values_on_and_beside_the_edges_fall_in_the_right_bin(centre, width):
    edges = np.linspace(centre - width, centre + width, 61)
    drawn = np.random.default_rng(1).normal(centre, width, 20_000)
    beside = [np.nextafter(edges, -math.inf), edges.repeat(range(61)), np.nextafter(edges, math.inf)]
    values = np.concatenate([drawn, *beside, [-1.7e308, 1.7e308]])
    with np.errstate(all="ignore"):
        assert bin_counts(values, edges).tolist() == np.diff(np.sort(values).searchsorted(edges)).tolist()


def test_a_mean_of_almost_zero_keeps_the_digits_of_a_sorted_sum():
    half = np.random.default_rng(1).normal(0, 1e6, 5000)
    batch = Tails(np.concatenate([half, -half]), -1e6, 1e6)
    tally = Tally(batch, 0.95, 1)
    assert tally.summarise(batch).figures[0] == (np.sort(batch.values) - tally.centre).sum() / len(batch)


def test_an_ordinary_simulation_sorts_no_whole_batch(monkeypatch):
    sorted_sizes, original = [], Tails.holding

    def holding(self, low, high):
        ordered, left_out = original(self, low, high)
        sorted_sizes.append(len(ordered) / len(self))
        return ordered, left_out

    monkeypatch.setattr(Tails, "holding", holding)
    y_of(budget("y = x^2", {"x": given(1, 1)}, monte_carlo={"trials": 200_000, "seed": 1}))
    assert max(sorted_sizes) < 0.15
