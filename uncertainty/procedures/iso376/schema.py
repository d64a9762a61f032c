"""The document of the `iso376` procedure, and what a run asks for beside the readings."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from uncertainty.calibration.applied import AppliedBy
from uncertainty.calibration.classes import TransducerClass
from uncertainty.calibration.force import DIRECTIONS, check_force_unit
from uncertainty.calibration.required_class import class_setting
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.temperature import Temperatures
from uncertainty.documents.schema import Document, Schema
from uncertainty.messages import say
from uncertainty.procedures.iso376.result import Case

CASES = {
    "A": say("A: at the calibration forces, increasing"),
    "B": say("B: at the calibration forces, increasing and decreasing"),
    "C": say("C: at any force, increasing"),
    "D": say("D: at any force, increasing and decreasing"),
}
SignalUnit = Annotated[str, Field(min_length=1, max_length=40)]
Degree = Annotated[int, Field(ge=1, le=3)]


class Creep(Schema):
    """The signal 30 s and 300 s after the largest force is applied or removed."""

    at_30: float
    at_300: float


class TransducerDocument(Document):
    """A transducer, the machine that loaded it, and its six series of signals."""

    procedure: Literal["iso376"] = "iso376"
    unit: str
    capacity: float | None = Field(default=None, gt=0)
    direction: Literal["tension", "compression"] | None = None
    signal_unit: SignalUnit
    resolution: float = Field(gt=0)
    degree: Degree = 3
    temperature: Temperatures
    temperature_coefficient: float
    machine: AppliedBy
    creep: Creep | None = None
    case: Case = "D"
    class_needed: TransducerClass | None = None
    indicator: str = ""

    @model_validator(mode="after")
    def _is_a_force(self) -> Self:
        check_force_unit(self.unit, field="unit")
        return self


class TransducerSettings(Schema):
    """What a run of a transducer asks for beside the readings."""

    unit: Annotated[
        str, Setting(say("Unit of force"), say("The other forces here are in it."), from_instrument="unit")
    ] = Field(min_length=1, max_length=40)
    capacity: Annotated[float, Setting(say("Capacity"), from_instrument="capacity")] = Field(gt=0)
    direction: Annotated[Literal["tension", "compression"], Setting(say("Direction"), choices=DIRECTIONS)]
    signal_unit: Annotated[SignalUnit, Setting(say("Unit of the signal"))] = "mV/V"
    resolution: Annotated[
        float, Setting(say("Resolution of the signal"), say("In the unit of the signal."))
    ] = Field(gt=0)
    temperature_coefficient: Annotated[
        float,
        Setting(say("Temperature coefficient"), say("Of the sensitivity, from the data sheet."), unit="%/K"),
    ]
    case: Annotated[
        Case,
        Setting(
            say("Case of use"),
            say("The cover states this one, and the tables all. A and C need a creep test."),
            choices=CASES,
        ),
    ] = "D"
    class_needed: Annotated[TransducerClass | None, class_setting(get_args(TransducerClass))] = None
    degree: Annotated[Degree, Setting(say("Degree of the polynomials"))] = 3
    indicator: Annotated[str | None, Setting(say("Indicator"), say("Maker, type and serial number."))] = (
        Field(default=None, max_length=200)
    )

    @model_validator(mode="after")
    def _is_a_force(self) -> Self:
        check_force_unit(self.unit, field="unit", code="unit")
        return self
