"""The document of the `iso9513` procedure, and what a run asks for beside the readings."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from uncertainty.calibration.applied import AppliedBy
from uncertainty.calibration.required_class import class_setting
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.temperature import Temperatures
from uncertainty.documents.schema import Document, Schema
from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.units import check_unit, compatible

ExtensometerClass = Literal["0.2", "0.5", "1", "2"]


def _check_length_unit(unit: str) -> None:
    check_unit(unit, field="unit")
    if not compatible(unit, "m"):
        message = say("“{unit}” is not a unit of length. Use one such as mm or µm.", unit=shorten(unit))
        raise DocumentError(message, field="unit", code="unit")


class GaugeLength(Schema):
    """The extensometer's nominal and measured gauge length."""

    nominal: float = Field(gt=0)
    measured: float = Field(gt=0)


class Calibrator(AppliedBy):
    """The reference that applies the displacements. Its U may have a part in % of them."""

    expanded_percent: float = Field(default=0.0, ge=0)


class ExtensometerDocument(Document):
    """An extensometer, its calibrator, and two series of displacements."""

    procedure: Literal["iso9513"] = "iso9513"
    unit: str
    resolution: float = Field(gt=0)
    gauge_length: GaugeLength
    reference: Calibrator
    temperature: Temperatures | None = None
    extensometer: str = ""
    class_needed: ExtensometerClass | None = None

    @model_validator(mode="after")
    def _is_a_length(self) -> Self:
        _check_length_unit(self.unit)
        return self


class ExtensometerSettings(Schema):
    """What a run of an extensometer asks for beside the readings."""

    unit: Annotated[
        str, Setting(say("Unit of length"), say("The other lengths here are in it."), from_instrument="unit")
    ] = Field(default="mm", min_length=1, max_length=40)
    capacity: Annotated[
        float,
        Setting(
            say("Largest displacement"), say("The steps are proposed up to it."), from_instrument="capacity"
        ),
    ] = Field(gt=0)
    resolution: Annotated[float, Setting(say("Resolution"), from_instrument="resolution")] = Field(gt=0)
    gauge_length: Annotated[float, Setting(say("Nominal gauge length"))] = Field(gt=0)
    class_needed: Annotated[ExtensometerClass | None, class_setting(get_args(ExtensometerClass))] = None
    extensometer: Annotated[
        str | None,
        Setting(say("Extensometer"), say("Maker, type and serial number, if it is part of a machine.")),
    ] = Field(default=None, max_length=200)

    @model_validator(mode="after")
    def _is_a_length(self) -> Self:
        _check_length_unit(self.unit)
        return self
