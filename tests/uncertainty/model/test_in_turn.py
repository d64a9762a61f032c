"""Implicit equations that can be solved one after another."""

import math
from itertools import permutations

import pytest
from pytest import approx

from tests.uncertainty.budgets import budget, given, refusal_of, y_of

CHAIN = ["a^3 = x", "y + b = asin(2 * a)", "y - b = a"]


def chain(equations, x, **keys):
    unknowns = {name: {"guess": 1} for name in "aby"}
    return budget(list(equations), {"x": given(x, 1e-4)}, unknowns=unknowns, **keys)


@pytest.mark.parametrize("equations", list(permutations(CHAIN)))
def test_in_any_order_and_with_a_pair_that_goes_together(equations):
    y = y_of(chain(equations, 0.027, monte_carlo={"trials": 4096, "seed": 1, "sampler": "sobol"}))
    u = (2 / 0.8 + 1) / 2 / 0.27 * 1e-4
    assert (y.value, y.standard_uncertainty) == approx(((math.asin(0.6) + 0.3) / 2, u))
    assert (y.monte_carlo.standard_uncertainty, y.monte_carlo.invalid_trials) == (approx(u, rel=0.02), 0)


def test_the_equation_at_fault_is_blamed():
    assert refusal_of(chain(CHAIN, 0.729), "no solution for y, b was").field == "equations.1"
