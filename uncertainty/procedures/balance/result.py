"""The result of the `balance` procedure. All masses are conventional ones, in its `unit`."""

from typing import Literal

from uncertainty.results.base import BaseResult, BudgetRow, Record
from uncertainty.results.budget import Conformity


class Scatter(Record):
    """The standard deviation s of n indications of one load."""

    load: float
    n: int
    s: float


class Eccentricity(Record):
    """How the indication of one load changes with its position on the pan."""

    load: float
    differences: list[float]
    """From the centre's indication, which is the first."""
    largest: float


class LoadStep(Record):
    """The error of indication at one load, and its uncertainty."""

    weights: list[str]
    nominal: float
    load: float
    indication: float
    error: float
    u_indication: float
    u_load: float
    u_c: float
    dof: float | None
    k: float
    U: float
    conformity: Conformity | None
    budget: list[BudgetRow]


class BalanceResult(BaseResult):
    """A balance's repeatability, eccentricity and errors of indication."""

    procedure: Literal["balance"] = "balance"
    unit: str
    repeatability: list[Scatter]
    eccentricity: Eccentricity
    steps: list[LoadStep]


RESULT = BalanceResult
