"""The `budget` procedure: a lab's own equations, by the GUM and by Monte Carlo."""

from collections.abc import Mapping
from typing import Any

from uncertainty.budget.document import read_document
from uncertainty.budget.points import columns_of
from uncertainty.budget.problem import prepare
from uncertainty.budget.report import first_order
from uncertainty.montecarlo import point, validation
from uncertainty.results.budget import BudgetResult
from uncertainty.simulation import with_seed
from uncertainty.tables.types import Column


def columns(document: Mapping[str, Any]) -> list[Column]:
    return columns_of(read_document(document)[0])


def evaluate(
    document: Mapping[str, Any], *, simulate: bool = True, threads: int | None = None
) -> BudgetResult:
    problem = prepare(with_seed(document))
    settings = problem.document.monte_carlo
    if settings is not None:
        point.trials_per_point(problem, settings)  # Refuses here, before any job is queued.
    result = first_order(problem)
    if settings is None or not simulate:
        return result
    simulations = [point.simulate(problem, settings, index, threads) for index in range(len(problem.points))]
    return validation.joined(result, simulations, problem.points, settings.digits)
