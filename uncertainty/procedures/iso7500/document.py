"""The document of the `iso7500` procedure."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.schema import Document, Section
from uncertainty.tables.faults import shorten
from uncertainty.units import check_unit, compatible

MAX_SERIES = 20
MAX_STEPS = 100_000
MAX_DEGREE = 10

# Known without loading Pint, which takes longer than the whole calculation.
_USUAL_UNITS = {"mN", "N", "daN", "kN", "MN", "kgf", "lbf"}


def check_force_unit(unit: str, *, field: str = "", code: str = "incompatible_units") -> None:
    if unit not in _USUAL_UNITS:
        check_unit(unit, field=field)
        if not compatible(unit, "N"):
            message = say("“{unit}” is not a unit of force. Use one such as N or kN.", unit=shorten(unit))
            raise DocumentError(message, field=field, code=code)


def _not_zero(value: float) -> float:
    if value == 0:
        raise DocumentError(say("This must not be zero."))
    return value


NotZero = Annotated[float, AfterValidator(_not_zero)]
Celsius = Annotated[float, Field(gt=-273.15)]


class Drift(Section):
    latest: NotZero | None = None
    previous: NotZero | None = None
    stated: float | None = Field(default=None, ge=0)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        signals = [self.latest, self.previous]
        if signals.count(None) != (0 if self.stated is None else 2):
            raise DocumentError(say("Give either latest and previous, or stated."))
        return self

    @property
    def percent(self) -> float:
        if self.latest is None or self.previous is None:
            return self.stated or 0.0
        return _change(self.latest, self.previous)


class Interpolation(Section):
    measured: NotZero
    fitted: NotZero

    @property
    def percent(self) -> float:
        return _change(self.measured, self.fitted)


class Reference(Section):
    name: str = ""
    class_: Literal["00", "0.5", "1", "2"] = Field(alias="class")
    coefficients: list[float] | None = Field(default=None, min_length=2, max_length=MAX_DEGREE + 1)
    expanded: float = Field(gt=0)
    k: float = Field(default=2.0, gt=0)
    temperature: Celsius | None = None
    temperature_coefficient: float | None = None
    drift: Drift | None = None
    interpolation: Interpolation | None = None

    @field_validator("class_", mode="before")
    @classmethod
    def _class_as_text(cls, value: Any) -> Any:
        return f"{value:g}" if value in (0.5, 1, 2) and not isinstance(value, bool) else value

    @model_validator(mode="after")
    def _coefficient_has_its_temperature(self) -> Self:
        if self.temperature_coefficient and self.temperature is None:
            message = say("A temperature coefficient needs the temperature on the certificate. Add it.")
            raise DocumentError(message, field="temperature")
        return self

    @property
    def certificate_signals(self) -> list[float]:
        """The signals that the document quotes from the reference's latest certificate."""
        quoted = [self.drift.latest if self.drift else None]
        quoted += [self.interpolation.measured if self.interpolation else None]
        return [signal for signal in quoted if signal is not None]


class ForceDocument(Document):
    procedure: Literal["iso7500"] = "iso7500"
    unit: str
    capacity: Annotated[NotZero, AfterValidator(abs)]
    direction: Literal["tension", "compression"] | None = None
    resolution: float = Field(gt=0)
    resolution_at_zero: float | None = Field(default=None, ge=0)
    temperature: Celsius | Annotated[list[Celsius], Field(min_length=1, max_length=2)]
    range_from: Annotated[float, AfterValidator(abs)] | None = None
    series: int | None = Field(default=None, ge=2, le=MAX_SERIES)
    preloads: int | None = Field(default=None, ge=0)
    reference: Reference

    @field_validator("unit")
    @classmethod
    def _is_a_force(cls, unit: str) -> str:
        check_force_unit(unit)
        return unit

    @property
    def temperatures(self) -> list[float]:
        return self.temperature if isinstance(self.temperature, list) else [self.temperature]


def _change(value: float, base: float) -> float:
    # One certificate may print compression with a sign and the next without.
    return 100 * abs(abs(value) - abs(base)) / abs(base)
