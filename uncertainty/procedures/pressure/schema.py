"""The document of the `pressure` procedure, and the settings that a run asks for beside the readings."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from uncertainty.calibration.settings import Setting
from uncertainty.calibration.tolerance import JudgedDocument, ToleranceSettings
from uncertainty.documents.schema import Schema
from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.tables.types import Column
from uncertainty.units.measures import denoised, rescale, same_kind

MAX_POINTS = 1000
_AIR_DENSITY = 1.2
SequenceName = Literal["A", "B", "C"]
Kind = Literal["gauge", "absolute", "differential"]
Amount = Annotated[float, Field(ge=0)]
# Wide enough for any bench and any liquid, and too narrow for a gas or for most other units.
Height = Annotated[float, Field(ge=-10, le=10)]
HalfWidth = Annotated[float, Field(ge=0, le=1)]
Density = Annotated[float, Field(ge=500, le=14_000)]
Gravity = Annotated[float, Field(ge=9.7, le=9.9)]
KINDS = {
    "gauge": say("Gauge pressure"),
    "absolute": say("Absolute pressure"),
    "differential": say("Differential pressure"),
}
HEAD = {"height": "head_height", "half_width": "head_half_width", "density": "density", "gravity": "gravity"}
_FOR_THE_HEAD = say("For the head correction.")


class SequenceRules(NamedTuple):
    """What a sequence of DKD-R 6-1 asks for, and the least U and error span that it can state."""

    points: int
    series: int
    preloads: int
    least_U: float
    least_error_span: float
    """Both in % of the span."""


SEQUENCES = {
    "A": SequenceRules(9, 4, 3, 0.0, 0.0),
    "B": SequenceRules(9, 3, 2, 0.04, 0.06),
    "C": SequenceRules(5, 2, 1, 0.30, 0.60),
}


def check_unit(unit: str) -> str:
    """Return the unit, or refuse one that is not a plain unit of pressure."""
    if not same_kind(unit, "Pa"):
        message = say(
            "“{unit}” is not a plain unit of pressure. Use one such as bar, kPa or psi, "
            "and give the kind of pressure apart.",
            unit=shorten(unit),
        )
        raise DocumentError(message, code="unit")
    return unit


def check_head(kind: str | None, field: str) -> None:
    """Refuse a head correction for absolute or differential pressure."""
    if kind not in (None, "gauge"):
        message = say("The head correction holds only for gauge pressure in a liquid. Remove it.")
        raise DocumentError(message, field=field)


Unit = Annotated[str, AfterValidator(check_unit)]


class PressureReference(Schema):
    """The pressure standard. A figure is one number, or a list with one for each row of readings."""

    name: str = ""
    correction: float | list[float] = 0.0
    expanded: Amount | list[Amount] = 0.0
    expanded_percent: Amount = 0.0
    k: float = Field(default=2.0, gt=0)
    dof: float | None = Field(default=None, ge=1)
    drift: Amount | list[Amount] = 0.0
    drift_percent: Amount = 0.0
    specification: Amount | list[Amount] = 0.0
    interpolation: Amount | list[Amount] = 0.0

    @model_validator(mode="after")
    def _has_an_uncertainty(self) -> Self:
        if not self.expanded and not self.expanded_percent:
            raise DocumentError(say("Give expanded, expanded_percent or both."))
        return self

    def by_row(self, key: str, rows: int) -> list[float]:
        """Return the figure with this key for each row. A list of another length is refused."""
        given: float | list[float] = getattr(self, key)
        if not isinstance(given, list):
            return [given] * rows
        if len(given) != rows:
            field = f"reference.{key}"
            message = say("{field} needs one entry for each of the {n} rows.", field=field, n=rows)
            raise DocumentError(message, field=field)
        return given


class Head(Schema):
    """The column of liquid between the reference and the gauge, in SI units."""

    height: Height
    half_width: HalfWidth
    density: Density
    gravity: Gravity

    def pressure_of(self, height: float, unit: str) -> float:
        """Return the pressure of a column of this height, (ρ − ρ_air) g h, in the unit (DKD-R 6-1)."""
        return rescale((self.density - _AIR_DENSITY) * self.gravity * height, "Pa", unit)


class PressureDocument(JudgedDocument):
    """A gauge, its reference, and its rising and falling series."""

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
    def rules(self) -> SequenceRules:
        """The rules of its sequence."""
        return SEQUENCES[self.sequence]

    def of_span(self, percent: float) -> float:
        """Return this percentage of the span, as a pressure."""
        return denoised(percent * self.span / 100)


def columns(unit: str, sequence: str) -> list[Column]:
    """Return the columns of every sequence, so that a series too many is refused and not left out."""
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


_SEQUENCES = {
    name: say("{name}: {points} points, {series} series", name=name, points=each.points, series=each.series)
    for name, each in SEQUENCES.items()
}


class _Gauge(Schema):
    unit: Annotated[
        Unit,
        Setting(say("Unit of pressure"), say("The other pressures here are in it."), from_instrument="unit"),
    ]
    span: Annotated[
        float,
        Setting(say("Span"), say("The top of the scale less its bottom."), from_instrument="capacity"),
    ] = Field(gt=0)
    resolution: Annotated[
        float,
        Setting(
            say("Resolution"),
            say("Of a dial, the part of a division that can be read."),
            from_instrument="resolution",
        ),
    ] = Field(gt=0)
    dial: Annotated[bool, Setting(say("The gauge has a dial and a pointer"))] = False
    zeroed_in_use: Annotated[
        bool | None,
        Setting(
            say("The gauge is set to zero before each use"),
            say("Verdicts then leave out its zero reading. Otherwise they go by the indications as read."),
        ),
    ] = None
    kind: Annotated[Kind, Setting(say("Kind of pressure"), choices=KINDS)]
    sequence: Annotated[SequenceName, Setting(say("Sequence"), choices=_SEQUENCES)]
    preloads: Annotated[
        int | None, Setting(say("Preloads"), say("Three for A, two for B, one for C."), is_rare=True)
    ] = Field(default=None, ge=0, le=100)
    medium: Annotated[str | None, Setting(say("Pressure medium"))] = Field(default=None, max_length=100)
    position: Annotated[str | None, Setting(say("Mounting position"))] = Field(default=None, max_length=100)
    head_height: Annotated[
        Height | None,
        Setting(
            say("Height of the reference above the gauge"),
            say(
                "For the head correction, which holds only for gauge pressure in a liquid, with the zero read "
                "while the gauge is vented. Negative if the reference is lower."
            ),
            is_reading=True,
            unit="m",
        ),
    ] = None
    head_half_width: Annotated[
        HalfWidth | None, Setting(say("Half-width of that height"), _FOR_THE_HEAD, unit="m")
    ] = None
    density: Annotated[Density | None, Setting(say("Density of the liquid"), _FOR_THE_HEAD, unit="kg/m³")] = (
        None
    )
    gravity: Annotated[Gravity | None, Setting(say("Local gravity"), _FOR_THE_HEAD, unit="m/s²")] = None


class PressureSettings(ToleranceSettings, _Gauge):
    """What a run of a pressure gauge asks for beside the readings."""

    @model_validator(mode="after")
    def _head_is_whole(self) -> Self:
        missing = [path for path in HEAD.values() if getattr(self, path) is None]
        if len(missing) < len(HEAD):
            check_head(self.kind, "head_height")
            if missing:
                message = say("The head correction needs all four of its figures. Enter this one, or none.")
                raise DocumentError(message, field=missing[0], code="required")
        return self
