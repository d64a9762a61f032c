"""The document of the `pressure` procedure, its sequences and its columns."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from uncertainty.calibration.measures import denoised, rescale, same_kind
from uncertainty.calibration.tolerance import JudgedDocument
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.schema import Section
from uncertainty.tables.faults import shorten
from uncertainty.tables.types import Column

MAX_POINTS = 1000
_AIR_DENSITY = 1.2


class Sequence(NamedTuple):
    points: int
    series: int
    preloads: int
    least_U: float
    least_error_span: float
    """Both in % of the span."""


SEQUENCES = {
    "A": Sequence(9, 4, 3, 0.0, 0.0),
    "B": Sequence(9, 3, 2, 0.04, 0.06),
    "C": Sequence(5, 2, 1, 0.30, 0.60),
}


def check_unit(unit: str) -> str:
    if not same_kind(unit, "Pa"):
        message = say(
            "“{unit}” is not a plain unit of pressure. Use one such as bar, kPa or psi, "
            "and give the kind of pressure apart.",
            unit=shorten(unit),
        )
        raise DocumentError(message, code="unit")
    return unit


def check_head(kind: str | None, field: str) -> None:
    if kind not in (None, "gauge"):
        message = say("The head correction holds only for gauge pressure in a liquid. Remove it.")
        raise DocumentError(message, field=field)


Unit = Annotated[str, AfterValidator(check_unit)]
SequenceName = Literal["A", "B", "C"]
Kind = Literal["gauge", "absolute", "differential"]
Amount = Annotated[float, Field(ge=0)]
# Wide enough for any bench and any liquid, and too narrow for a gas or for most other units.
Height = Annotated[float, Field(ge=-10, le=10)]
HalfWidth = Annotated[float, Field(ge=0, le=1)]
Density = Annotated[float, Field(ge=500, le=14_000)]
Gravity = Annotated[float, Field(ge=9.7, le=9.9)]


class PressureReference(Section):
    """A list has an entry for each row of the readings."""

    name: str = ""
    correction: float | list[float] = 0.0
    expanded: Amount | list[Amount] = 0.0
    expanded_percent: Amount = 0.0
    k: float = Field(default=2.0, gt=0)
    dof: float | None = Field(default=None, ge=1)
    drift: Amount | list[Amount] = 0.0
    drift_percent: Amount = 0.0
    specification: Amount | list[Amount] = 0.0

    @model_validator(mode="after")
    def _has_an_uncertainty(self) -> Self:
        if not self.expanded and not self.expanded_percent:
            raise DocumentError(say("Give expanded, expanded_percent or both."))
        return self

    def by_row(self, key: str, rows: int) -> list[float]:
        given: float | list[float] = getattr(self, key)
        if not isinstance(given, list):
            return [given] * rows
        if len(given) != rows:
            field = f"reference.{key}"
            message = say("{field} needs one entry for each of the {n} rows.", field=field, n=rows)
            raise DocumentError(message, field=field)
        return given


class Head(Section):
    height: Height
    half_width: HalfWidth
    density: Density
    gravity: Gravity

    def pressure_of(self, height: float, unit: str) -> float:
        return rescale((self.density - _AIR_DENSITY) * self.gravity * height, "Pa", unit)


class PressureDocument(JudgedDocument):
    procedure: Literal["pressure"] = "pressure"
    unit: Unit
    span: float = Field(gt=0)
    sequence: SequenceName
    resolution: float = Field(gt=0)
    dial: bool = False
    zeroed_in_use: bool = False
    """Its user sets it to zero while it is vented, so verdicts leave its zero reading out."""
    reference: PressureReference
    head: Head | None = None
    kind: Kind | None = None
    medium: str = ""
    position: str = ""
    preloads: int | None = Field(default=None, ge=0)
    temperature: float | Annotated[list[float], Field(min_length=1, max_length=2)] | None = None

    @model_validator(mode="after")
    def _head_holds(self) -> Self:
        if self.head:
            check_head(self.kind, "head")
        return self

    @property
    def rules(self) -> Sequence:
        return SEQUENCES[self.sequence]

    def of_span(self, percent: float) -> float:
        return denoised(percent * self.span / 100)


def columns(unit: str, sequence: str) -> list[Column]:
    """Those of every sequence, so that a series too many is refused and not left out."""
    series = [
        Column(
            f"M{n}",
            unit,
            say("Rising") if n % 2 else say("Falling"),
            required=n <= SEQUENCES[sequence].series,
            series=str(n),
            runs="down" if n % 2 else "up",
        )
        for n in range(1, SEQUENCES["A"].series + 1)
    ]
    return [Column("p", unit, say("Pressure on the reference"), names_row=True), *series]
