"""The `budget` procedure: a lab's own equations, by the GUM and by Monte Carlo."""

from collections.abc import Mapping
from typing import Any

from uncertainty.budget.document import read_document
from uncertainty.budget.points import columns_of
from uncertainty.budget.problem import prepare
from uncertainty.budget.report import first_order
from uncertainty.results.budget import BudgetResult
from uncertainty.tables.types import Column


def columns(document: Mapping[str, Any]) -> list[Column]:
    return columns_of(read_document(document)[0])


def evaluate(
    document: Mapping[str, Any], *, simulate: bool = True, threads: int | None = None
) -> BudgetResult:
    return first_order(prepare(document))
