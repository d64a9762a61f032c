"""The result of the `frequency` procedure."""

from typing import Literal

from uncertainty.results.base import BaseResult, BudgetRow, Record, Rounded

Start = Literal["item", "reference"]
"""The signal that starts the counter. The other stops it."""


class Stability(Record):
    """The plain, overlapping and modified Allan deviations at the averaging time tau, in s."""

    tau: float
    adev: float
    oadev: float
    mdev: float | None


class PhaseTrace(Record):
    """The phase in s against time in s, thinned for plotting with its extremes kept."""

    times: list[float]
    phases: list[float]


class OffsetUncertainty(Record):
    """The uncertainty of the fractional frequency offset, with its budget."""

    standard_uncertainty: float
    dof: float | None = None
    coverage_factor: float
    expanded_uncertainty: float
    rounded: Rounded
    budget: list[BudgetRow]


class FrequencyResult(BaseResult):
    """A standard's fractional frequency offset and its stability."""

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
