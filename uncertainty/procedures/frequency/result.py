"""The result of the `frequency` procedure."""

from typing import Literal

from uncertainty.results.base import BaseResult, BudgetRow, Record, Rounded

Start = Literal["item", "reference"]
"""The signal that starts the counter. The other stops it."""


class Stability(Record):
    tau: float
    adev: float
    oadev: float
    mdev: float | None


class PhaseTrace(Record):
    """The phase in s against time in s, thinned for plotting with its extremes kept."""

    times: list[float]
    phases: list[float]


class OffsetUncertainty(Record):
    standard_uncertainty: float
    dof: float | None = None
    coverage_factor: float
    expanded_uncertainty: float
    rounded: Rounded
    budget: list[BudgetRow]


class FrequencyResult(BaseResult):
    procedure: Literal["frequency"] = "frequency"
    kind: Literal["phase", "frequency", "fractional"]
    start: Start | None = None
    nominal: float | None
    n: int
    duration: float
    offset: float
    offset_bound: float
    uncertainty: OffsetUncertainty | None
    """Where the document states its reference's uncertainty."""
    stability: list[Stability]
    phase: PhaseTrace


RESULT = FrequencyResult
