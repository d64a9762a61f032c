"""The result of the `iso376` procedure.

Forces are magnitudes in its `unit`. Signals keep their sign, and all other figures are in %.
"""

from typing import Literal

from uncertainty.results.base import BaseResult, BudgetRow, Record

Case = Literal["A", "B", "C", "D"]
Criterion = Literal["b", "b_prime", "fc", "zero_error", "v", "creep", "machine", "lowest_force"]


class TransducerStep(Record):
    """A transducer's deflection, relative errors, uncertainty and classes at one force."""

    nominal: float
    deflections: list[float]
    """X1 to X6, less their zeros."""
    signal: float
    fitted: float
    b: float
    b_prime: float
    fc: float
    v: float
    U: float
    U_decreasing: float
    classes: dict[Case, str | None]
    decided_by: dict[Case, list[Criterion]]
    """What, at this force or at another that counts for it, keeps it out of the next better class."""
    budget: list[BudgetRow]
    budget_decreasing: list[BudgetRow]
    dof: float | None
    dof_decreasing: float | None


class TransducerResult(BaseResult):
    """A transducer's polynomials, its classes with their ranges, and its figures at each force."""

    procedure: Literal["iso376"] = "iso376"
    unit: str
    signal_unit: str
    direction: Literal["tension", "compression"] | None
    resolution: float
    """As a force."""
    zero_error: float
    creep: float | None
    coefficients: list[float]
    """The force from the signal, by power from 0."""
    signal_coefficients: list[float]
    """The signal from the force."""
    ranges: dict[Case, dict[str, float]]
    """The force from which each class holds. A case that was not tested is absent."""
    steps: list[TransducerStep]


RESULT = TransducerResult
