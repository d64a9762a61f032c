"""The result of the `iso9513` procedure. Lengths are in its `unit`, and keep their sign."""

from typing import Literal

from pydantic import Field

from uncertainty.results.base import BaseResult, BudgetRow, Record

Criterion = Literal["gauge_length", "resolution", "error", "reference"]


class ExtensometerStep(Record):
    """An extensometer's error, uncertainty and class at one displacement."""

    nominal: float
    indications: list[float]
    displacements: list[float]
    """The true ones. Both have a value for each series, less its zero."""
    errors: list[float]
    error: float
    q: float
    """The error in %."""
    U: float
    class_: str | None = Field(alias="class")
    decided_by: list[Criterion]
    """What keeps the step out of the next better class."""
    budget: list[BudgetRow]
    dof: float | None


class ExtensometerResult(BaseResult):
    """An extensometer's figures at each displacement, and its worst class."""

    procedure: Literal["iso9513"] = "iso9513"
    unit: str
    gauge_length_error: float
    """In %."""
    class_: str | None = Field(alias="class")
    steps: list[ExtensometerStep]


RESULT = ExtensometerResult
