"""The result of the `iso7500` procedure. Forces are in its `unit`, all other figures in %.

Forces are magnitudes, also where compression was recorded with negative signs.
"""

from typing import Literal

from pydantic import Field

from uncertainty.results.base import BaseResult, BudgetRow, Record, Rounded

Criterion = Literal["q", "b", "v", "f0", "a", "reference", "agreement", "temperature"]


class Decreasing(Record):
    """The error at one force on the way down, q + v, and its uncertainty."""

    reference_force: float
    q: float
    U: float
    rounded: Rounded
    statement: str


class ForceStep(Record):
    """A machine's relative errors, uncertainty and class at one force."""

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
    part: int = 0
    resolution: float | None = None
    """Under load, as a force."""
    dof: float | None = None
    """The effective degrees of freedom. None where they are as good as infinite."""
    temperature_allowance: float = 0.0
    """The reference's uncorrected temperature effect, where it is added to |q| for the class."""


class Agreement(Record):
    """Two neighbouring parts at a force that they share."""

    nominal: float
    difference: float
    """The later q less the earlier."""
    part: int
    """The later one."""


class DeclaredRange(Record):
    """The largest error, the largest U and the worst class over the declared range."""

    from_: float = Field(alias="from")
    to: float
    q: float
    U: float
    class_: str | None = Field(alias="class")
    rounded: Rounded
    statement: str


class ForceResult(BaseResult):
    """A testing machine's figures at each force, and over its declared range."""

    procedure: Literal["iso7500"] = "iso7500"
    unit: str
    direction: str | None
    steps: list[ForceStep]
    zero_error: float
    declared: DeclaredRange
    agreement: list[Agreement] = []
    lower_limits: dict[str, float] = {}
    """By class: the force below which the resolution rules it out."""
    class_needed: str | None = None
    meets_class_needed: bool | None = None


RESULT = ForceResult
