"""The document of the `iso7500` procedure."""

from collections.abc import Iterator
from contextlib import contextmanager
from statistics import fmean
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from uncertainty.calibration.classes import TransducerClass
from uncertainty.calibration.force import NEWTONS, check_force_unit
from uncertainty.calibration.temperature import Celsius, Temperatures, as_list
from uncertainty.documents.schema import Document, Schema
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.units import convert
from uncertainty.units.measures import at_most

MAX_SERIES = 20
MAX_STEPS = 100_000
MAX_DEGREE = 10
MAX_PARTS = 6
NEGLIGIBLE_EFFECT = 0.05
"""In %: a tenth of the error that the best class allows."""
Finding = Literal["in_order", "remark"]
# Wide enough for any place on Earth and any metal, and too narrow for another unit.
Gravity = Annotated[float, Field(ge=9.7, le=9.9)]
GravityUncertainty = Annotated[float, Field(ge=0, le=0.01)]
AirDensity = Annotated[float, Field(ge=0, le=2)]
Density = Annotated[float, Field(ge=1000, le=25_000)]
INSPECTED = {
    "inspection_structure": say("Inspection of the structure"),
    "inspection_drive": say("Inspection of the drive"),
    "inspection_grips": say("Inspection of the grips or platens"),
}


def _not_zero(value: float) -> float:
    if value == 0:
        raise DocumentError(say("This must not be zero."))
    return value


def _as_text(value: Any) -> Any:
    return f"{value:g}" if value in (0.5, 1, 2, 3) and not isinstance(value, bool) else value


NotZero = Annotated[float, AfterValidator(_not_zero)]
ReferenceClass = Annotated[TransducerClass, BeforeValidator(_as_text)]
MachineClass = Annotated[Literal["0.5", "1", "2", "3"], BeforeValidator(_as_text)]


def check_inspection(given: Schema) -> None:
    """Refuse a finding of `remark` that comes without the remark."""
    found = dict(given)
    if "remark" in map(found.get, INSPECTED) and not (found["inspection_remarks"] or "").strip():
        raise DocumentError(say("Say what the inspection found."), field="inspection_remarks")


class Drift(Schema):
    """A reference's drift. Of its forms, the one with the largest u counts.

    Without `previous`, `latest` only shows the signals' sign.
    """

    latest: NotZero | None = None
    previous: NotZero | None = None
    stated: float | None = Field(default=None, ge=0)
    """A change between two calibrations, in %."""
    half_width: float | None = Field(default=None, ge=0)
    """In %."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        is_stated = self.stated is not None or self.half_width is not None
        is_whole = is_stated if self.previous is None else self.latest is not None
        if not is_whole:
            raise DocumentError(say("Give either latest and previous, or stated, or half_width."))
        return self

    @property
    def percent(self) -> float:
        """The larger of the observed and the stated change."""
        if self.latest is None or self.previous is None:
            return self.stated or 0.0
        return max(_change(self.latest, self.previous), self.stated or 0.0)


class Interpolation(Schema):
    """A measured signal and the polynomial's for it. Two zeros state that there is no error."""

    measured: float
    fitted: float

    @model_validator(mode="after")
    def _is_a_pair(self) -> Self:
        if bool(self.measured) != bool(self.fitted):
            raise DocumentError(
                say("This must not be zero."), field="fitted" if self.measured else "measured"
            )
        return self

    @property
    def percent(self) -> float:
        """Their difference, in % of the fitted signal."""
        return _change(self.measured, self.fitted) if self.fitted else 0.0


class Point(Schema):
    """A force on the reference's certificate, with its U in % and its class."""

    force: Annotated[NotZero, AfterValidator(abs)]
    expanded: float = Field(gt=0)
    class_: ReferenceClass = Field(alias="class")


class Weights(Schema):
    """What turns the mass of dead weights into a force."""

    gravity: Gravity
    air_density: AirDensity
    density: Density
    gravity_expanded: GravityUncertainty | None = None
    """U of the gravity at k = 2, in m/s²."""

    def force_per_kilogram(self, unit: str) -> float:
        """Return the force of 1 kg in air, g (1 − ρ_air/ρ), in this unit."""
        newtons = self.gravity * (1 - self.air_density / self.density)
        return newtons / NEWTONS[unit] if unit in NEWTONS else convert(newtons, "N", unit)


class Reference(Schema):
    """A force-proving instrument, or dead weights, with the figures of the certificate."""

    name: str = ""
    class_: ReferenceClass | None = Field(default=None, alias="class")
    coefficients: list[float] | None = Field(default=None, min_length=2, max_length=MAX_DEGREE + 1)
    expanded: float | None = Field(default=None, gt=0)
    points: list[Point] | None = Field(default=None, min_length=1, max_length=1000)
    weights: Weights | None = None
    dof: float | None = Field(default=None, ge=1)
    k: float = Field(default=2.0, gt=0)
    temperature: Celsius | None = None
    temperature_coefficient: float | None = None
    correct_for_temperature: bool = False
    """The coefficient's sign is known: it is positive where the signal rises with the temperature."""
    drift: Drift | None = None
    interpolation: Interpolation | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        for key, value in (("class", self.class_), ("expanded", self.expanded)):
            if self.points and value is not None:
                raise _either("points", key)
            if not self.points and value is None:
                raise _missing(key)
        if self.weights and self.coefficients:
            raise _either("weights", "coefficients")
        if self.points and len({point.force for point in self.points}) < len(self.points):
            raise DocumentError(say("A force is given twice. Remove one."), field="points")
        return self

    @model_validator(mode="after")
    def _coefficient_has_its_temperature(self) -> Self:
        if self.temperature_coefficient and self.temperature is None:
            message = say("A temperature coefficient needs the temperature on the certificate. Add it.")
            raise DocumentError(message, field="temperature")
        if self.correct_for_temperature and self.temperature_coefficient is None:
            raise _missing("temperature_coefficient")
        return self

    @property
    def certificate_signals(self) -> list[float]:
        """The signals that the document quotes from the reference's latest certificate."""
        quoted = [self.drift.latest if self.drift else None]
        quoted += [self.interpolation.measured if self.interpolation else None]
        return [signal for signal in quoted if signal]

    def temperature_effect(self, temperature: float) -> float:
        """Return e, by how many % its signal at this temperature exceeds that on its certificate."""
        if self.temperature is None or self.temperature_coefficient is None:
            return 0.0
        return self.temperature_coefficient * (temperature - self.temperature)


class Part(Schema):
    """A stretch of the range with its own reference and zero readings."""

    reference: Reference
    readings: Any = None
    resolution: float | None = Field(default=None, gt=0)
    resolution_at_zero: float | None = Field(default=None, ge=0)
    temperature: Temperatures | None = None


class Setup(NamedTuple):
    """A part with the document's defaults filled in."""

    reference: Reference
    readings: Any
    resolution: float
    resolution_at_zero: float
    temperatures: list[float]

    @property
    def largest_effect(self) -> float:
        """The largest |e| of the reference at the part's temperatures, in %."""
        return max(abs(self.reference.temperature_effect(each)) for each in self.temperatures)

    @property
    def corrected_effect(self) -> float:
        """The e that the signals are corrected for, in %: that at the mean temperature, or none."""
        if not self.reference.correct_for_temperature:
            return 0.0
        return self.reference.temperature_effect(fmean(self.temperatures))

    @property
    def temperature_allowance(self) -> float:
        """What is added to |q| for the class, in %: an effect that is neither corrected nor negligible."""
        if self.reference.correct_for_temperature or at_most(self.largest_effect, NEGLIGIBLE_EFFECT):
            return 0.0
        return self.largest_effect


class ForceDocument(Document):
    """A testing machine with one reference and its readings, or with several parts."""

    procedure: Literal["iso7500"] = "iso7500"
    unit: str
    capacity: Annotated[NotZero, AfterValidator(abs)]
    direction: Literal["tension", "compression"] | None = None
    resolution: float | None = Field(default=None, gt=0)
    resolution_at_zero: float | None = Field(default=None, ge=0)
    temperature: Temperatures | None = None
    range_from: Annotated[float, AfterValidator(abs)] | None = None
    series: int | None = Field(default=None, ge=2, le=MAX_SERIES)
    preloads: int | None = Field(default=None, ge=0)
    held_at_nominal: bool = False
    reference: Reference | None = None
    parts: list[Part] | None = Field(default=None, min_length=1, max_length=MAX_PARTS)
    class_needed: MachineClass | None = None
    load_cell: str = ""
    indicator: str = ""
    inspection_structure: Finding | None = None
    inspection_drive: Finding | None = None
    inspection_grips: Finding | None = None
    inspection_remarks: str = ""

    @field_validator("unit")
    @classmethod
    def _is_a_force(cls, unit: str) -> str:
        check_force_unit(unit)
        return unit

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_inspection(self)
        for key in ("reference", "readings"):
            if self.parts and getattr(self, key) is not None:
                raise _either("parts", key)
        return self

    def setups(self) -> list[Setup]:
        """Return each part with the document's defaults. A document without parts is one part."""
        if self.parts:
            return [self._setup(part) for part in self.parts]
        if self.reference is None:
            raise _missing("reference")
        return [self._setup(Part(reference=self.reference, readings=self.readings))]

    def _setup(self, part: Part) -> Setup:
        resolution = part.resolution or self.resolution
        temperature = self.temperature if part.temperature is None else part.temperature
        if resolution is None or temperature is None:
            raise _missing("resolution" if resolution is None else "temperature")
        zeros = (part.resolution_at_zero, self.resolution_at_zero, resolution)
        at_zero = next(value for value in zeros if value is not None)
        return Setup(part.reference, part.readings, resolution, at_zero, as_list(temperature))


def of_part(message: Message, index: int | None) -> Message:
    """The message with its part's number. The index is None where there are no parts."""
    if index is None:
        return message
    return say("Part {n}: {fault}", n=index + 1, fault=message).coded(message.code)


@contextmanager
def in_part(index: int | None) -> Iterator[None]:
    """Names the part in whatever is refused."""
    try:
        yield
    except DocumentError as error:
        if index is None:
            raise
        field = f"parts.{index}.readings" if error.field == "readings" else error.field
        message = of_part(error.message, index)
        raise DocumentError(
            message, field=field, code=error.code, row=error.row, column=error.column
        ) from None


def _missing(key: str) -> DocumentError:
    return DocumentError(say("{field} is missing. Add it.", field=key), field=key, code="missing_key")


def _either(first: str, second: str) -> DocumentError:
    return DocumentError(say("Give {first} or {second}, not both.", first=first, second=second), field=second)


def _change(value: float, base: float) -> float:
    # One certificate may print compression with a sign and the next without.
    return 100 * abs(abs(value) - abs(base)) / abs(base)
