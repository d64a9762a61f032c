"""What every result shares."""

from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict, computed_field

from uncertainty.messages import Message


@cache
def _field_names(model: type[BaseModel]) -> set[str]:
    return set(model.model_fields)


class Record(BaseModel):
    """An immutable part of a result. Strict JSON has no NaN or infinity, so neither does this."""

    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, validate_by_name=True, serialize_by_alias=True
    )

    def model_post_init(self, context: Any, /) -> None:
        """Share one set of field names between all instances."""
        # Pydantic gives each instance its own set of field names, which is half of a large result's memory.
        object.__setattr__(self, "__pydantic_fields_set__", _field_names(type(self)))

    def to_dict(self) -> dict[str, Any]:
        """Return it as plain JSON values."""
        return self.model_dump(mode="json")


class BaseResult(Record):
    """What the results of all procedures have."""

    procedure: str
    title: str = ""
    notices: list[Message] = []
    """The warnings, in a form that can be translated."""
    deviations: list[Message] = []
    """The notices that are departures from the method, which a certificate prints. Each has a `code`."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> list[str]:
        """The notices as English sentences."""
        return [str(notice) for notice in self.notices]


class Rounded(Record):
    """A value and its expanded uncertainty, with the digits that are printed."""

    value: str
    expanded_uncertainty: str


class Anova(Record):
    """The analysis of variance of several series (JCGM 100, H.5)."""

    ms_between: float
    ms_within: float
    dof_between: int
    F: float | None
    """None where the series have no scatter of their own."""
    p: float
    s_between: float
    standard_uncertainty: float
    """Of the mean of all readings."""
    dof: int
    """Of that uncertainty."""

    @property
    def is_significant(self) -> bool:
        """Whether the series differ by more than their scatter explains, at the 5 % level."""
        return self.p < 0.05


class BudgetRow(Record):
    """One line of a budget, as in EA-4/02."""

    input: str
    label: Message
    type: str
    """A or B."""
    distribution: str
    """normal, t, rectangular, triangular, trapezoidal or arcsine."""
    estimate: float | None
    """The input's value."""
    unit: str
    """Of the estimate, the amount and the standard uncertainty."""
    amount: float
    """What was stated: U, a half-width, s and so on."""
    divisor: float
    standard_uncertainty: float
    dof: float | None
    sensitivity: float
    contribution: float
    """Sensitivity times standard uncertainty, in the output's unit."""
    share: float
    """Of the variance, as a fraction."""
    allowed: float | None = None
    """The largest standard uncertainty with which U meets the output's `target`, if only this row changes."""
