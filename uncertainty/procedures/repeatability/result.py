"""The result of the `repeatability` procedure."""

from typing import Literal

from uncertainty.results.base import Anova, BaseResult, Record


class HalfWidths(Record):
    """The half-width of the mean's interval by each method. None where the data do not allow one."""

    t: float | None = None
    range: float | None = None
    z: float | None = None
    between: float | None = None
    """By t, with the scatter between the series."""


class RepeatabilityResult(BaseResult):
    """The mean of all readings, their pooled standard deviation, and intervals for the mean."""

    procedure: Literal["repeatability"] = "repeatability"
    unit: str
    probability: float
    n: int
    mean: float
    s: float | None
    dof: int | None
    half_widths: HalfWidths
    statements: dict[str, str]
    """By the keys of `half_widths`."""
    anova: Anova | None = None


RESULT = RepeatabilityResult
