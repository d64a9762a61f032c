"""The result of the `pressure` procedure. All figures are in its `unit`."""

from typing import Literal

from uncertainty.results.base import BaseResult, BudgetRow, Record
from uncertainty.results.budget import Conformity


class PressureStep(Record):
    """A gauge's error, repeatability b, hysteresis h and uncertainty at one pressure."""

    p: float
    """As read on the reference."""
    pressure: float
    """At the gauge."""
    indications: list[float]
    """As read, one for each series."""
    rising: float
    falling: float
    error: float
    worse_direction: Literal["rising", "falling"]
    worse_error: float
    """From the indications as read, unless the gauge is zeroed in use."""
    b: float
    h: float
    u_c: float
    dof: float | None
    U: float
    error_span: float
    conformity: Conformity | None
    """Of the `worse_error`."""
    budget: list[BudgetRow]


class PressureResult(BaseResult):
    """A gauge's zero error, and its figures at each pressure."""

    procedure: Literal["pressure"] = "pressure"
    unit: str
    zero_error: float
    zero_readings: list[float] = []
    """Of each cycle: what is taken off its indications. Empty where nothing is."""
    is_judged_as_read: bool = False
    """Whether the worse errors keep those zero readings, which the mean errors leave out."""
    steps: list[PressureStep]


RESULT = PressureResult
