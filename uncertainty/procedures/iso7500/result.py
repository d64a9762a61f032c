"""The result of the `iso7500` procedure. Forces are in its `unit`, all other figures in %.

Forces are magnitudes, also where compression was recorded with negative signs.
"""

from typing import Literal

from pydantic import Field

from uncertainty.results.base import BaseResult, BudgetRow, Record, Rounded

Criterion = Literal["q", "b", "v", "f0", "a", "reference"]


class Decreasing(Record):
    reference_force: float
    q: float
    U: float
    rounded: Rounded
    statement: str


class ForceStep(Record):
    nominal: float
    indications: list[float]
    reference_forces: list[float]
    errors: list[float]
    q: float
    b: float
    v: float | None
    a: float
    u_cal: float
    u_drift: float
    u_temp: float
    u_approx: float
    u_std: float
    u_rep: float
    u_res: float
    u_c: float
    U: float
    class_: str | None = Field(alias="class")
    decided_by: list[Criterion]
    """What keeps the step out of the next better class. Empty in the best class."""
    in_declared_range: bool
    rounded: Rounded
    statement: str
    budget: list[BudgetRow]
    decreasing: Decreasing | None


class DeclaredRange(Record):
    from_: float = Field(alias="from")
    to: float
    q: float
    U: float
    class_: str | None = Field(alias="class")
    rounded: Rounded
    statement: str


class ForceResult(BaseResult):
    procedure: Literal["iso7500"] = "iso7500"
    unit: str
    direction: str | None
    steps: list[ForceStep]
    zero_error: float
    declared: DeclaredRange


RESULT = ForceResult
