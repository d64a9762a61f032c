"""The document of the `frequency` procedure, and the settings that a run asks for beside the readings."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from uncertainty.calibration.settings import Setting
from uncertainty.calibration.tolerance import (
    GuardBandSetting,
    JudgedDocument,
    LeastTurSetting,
    RuleSetting,
    check_rule,
)
from uncertainty.documents.schema import Schema
from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_ROWS
from uncertainty.messages import say
from uncertainty.procedures.frequency.result import Start

MAX_FACTORS = 200
STARTED_BY = say("The counter is started by")
STARTS = {"item": say("The item"), "reference": say("The reference")}
_KINDS = {
    "phase": say("Phase in s"),
    "frequency": say("Frequency in Hz"),
    "fractional": say("Fractional frequency"),
}


class Reference(Schema):
    """The frequency reference. All its figures are fractional frequencies."""

    name: str = ""
    expanded: float = Field(ge=0)
    k: float = Field(default=2.0, gt=0)
    drift: float = Field(default=0.0, ge=0)
    offset: float = 0.0


class FrequencyDocument(JudgedDocument):
    """Evenly spaced readings of phase or frequency, `interval` seconds apart."""

    procedure: Literal["frequency"] = "frequency"
    kind: Literal["phase", "frequency", "fractional"]
    start: Start | None = None
    """Of phase readings. They count as started by the item unless this says otherwise."""
    interval: float = Field(gt=0)
    nominal: float | None = Field(default=None, gt=0)
    resolution: float | None = Field(default=None, gt=0)
    """Of the counter, in the readings' unit."""
    values: list[float] | None = Field(default=None, max_length=MAX_ROWS, fail_fast=True)
    factors: list[Annotated[int, Field(ge=1)]] | None = Field(default=None, max_length=MAX_FACTORS)
    reference: Reference | None = None

    @model_validator(mode="after")
    def _limits_the_offset(self) -> Self:
        if self.limits.percent_of_reading or self.limits.percent_of_span or self.limits.rows:
            message = say(
                "A frequency standard takes one limit, on its fractional offset. Give it as limits.absolute."
            )
            raise DocumentError(message, field="limits")
        return self


class FrequencySettings(Schema):
    """What a run of a frequency standard asks for beside the readings."""

    kind: Annotated[
        Literal["phase", "frequency", "fractional"], Setting(say("The readings are"), choices=_KINDS)
    ]
    start: Annotated[
        Start | None,
        Setting(
            STARTED_BY, say("Needed for phase readings. It sets the sign of the offset."), choices=STARTS
        ),
    ] = None
    interval: Annotated[float, Setting(say("Time between readings"), unit="s")] = Field(gt=0)
    nominal: Annotated[float, Setting(say("Nominal frequency"), unit="Hz")] = Field(gt=0)
    resolution: Annotated[
        float | None,
        Setting(say("Resolution of the counter"), say("In the unit of the readings."), is_required=True),
    ] = Field(default=None, gt=0)
    limit_absolute: Annotated[
        float | None,
        Setting(say("Limit of the fractional offset"), say("For a verdict. Without a unit, such as 5e-11.")),
    ] = Field(default=None, gt=0, lt=1)
    decision_rule: RuleSetting = None
    guard_band: GuardBandSetting = Field(default=None, ge=0, le=100)
    least_tur: LeastTurSetting = Field(default=None, ge=0, le=100)

    @model_validator(mode="after")
    def _limit_and_rule_go_together(self) -> Self:
        check_rule(bool(self.limit_absolute), self.decision_rule, self.guard_band)
        return self
