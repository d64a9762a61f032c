"""A budget's simulation one point at a time, so that points can run as separate jobs."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from uncertainty.budget.document import refusal
from uncertainty.budget.first_order import first_order
from uncertainty.budget.problem import Problem, prepare
from uncertainty.budget.schema import MonteCarloSettings
from uncertainty.messages import say
from uncertainty.montecarlo.point import SimulatedPoint, simulate
from uncertainty.montecarlo.validation import joined
from uncertainty.results.budget import BudgetResult


def with_seed(document: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the document, with a seed drawn if it asks for a simulation and gives none."""
    settings = document.get("monte_carlo")
    if not isinstance(settings, Mapping) or settings.get("seed") is not None:
        return dict(document)
    return {**document, "monte_carlo": {**settings, "seed": secrets.randbelow(2**31)}}


def simulate_point(
    document: Mapping[str, Any],
    index: int,
    *,
    threads: int | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """One point's part for `with_simulations`, as strict JSON.

    `on_progress` is called on this thread with a fraction from 0 to 1. An exception from it cancels the work.
    """
    problem = prepare(with_seed(document))
    if not 0 <= index < len(problem.points):
        raise IndexError(f"The budget has no point with index {index}.")
    return simulate(problem, _settings(problem), index, threads, on_progress).to_dict()


def with_simulations(document: Mapping[str, Any], parts: Sequence[Mapping[str, Any]]) -> BudgetResult:
    """The same result as `evaluate(document)`, from one part for each point, in any order."""
    problem = prepare(document)
    simulations = sorted(map(SimulatedPoint.model_validate, parts), key=lambda simulation: simulation.index)
    if [simulation.index for simulation in simulations] != list(range(len(problem.points))):
        raise ValueError("There must be exactly one part for each point.")
    return joined(first_order(problem), simulations, problem.points, _settings(problem).digits)


def _settings(problem: Problem) -> MonteCarloSettings:
    if problem.document.monte_carlo is None:
        raise refusal("monte_carlo", say("The document asks for no simulation. Add this key."), "missing_key")
    return problem.document.monte_carlo
