"""The keys of a specification. `checking` has the rules that depend on a section's procedure."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, StringConstraints, model_validator

from uncertainty.budget.schema import Component, Limits
from uncertainty.calibration.tolerance import Bounds
from uncertainty.documents.schema import Schema, SourceKind
from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten

MAX_SECTIONS = 50
MAX_POINTS = 400
MAX_CHECKS = 30

Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Name = Annotated[Line, StringConstraints(max_length=100)]
Unit = Annotated[Line, StringConstraints(max_length=40)]


class Source(Schema):
    """Whose requirement it is (ISO/IEC 17025, 7.8.6.2)."""

    kind: SourceKind
    name: Line = Field(min_length=1)
    """The standard with its class, the data sheet, or the customer's document."""


class Point(Schema):
    """One place in the range at which the instrument is calibrated."""

    label: Name = ""
    """By default its number."""
    nominal: float | None = None
    """Where it lies in the range, in the unit of the procedure's level."""
    members: Name = ""
    """The members of the reference set that make it up, joined by +."""
    values: dict[str, float] = {}
    """Cells that are known before anything is read, by column."""
    limits: dict[str, Bounds] = {}
    """By certified output or criterion. A side that is left out takes the section's."""


class Term(Schema):
    """What takes the place of the procedure's own figures for one input."""

    value: float | None = None
    components: list[Component] = Field(default=[], max_length=50)
    """Each replaces the procedure's component with the same label."""


class SpecifiedSection(Schema):
    """One calculation that each run has."""

    procedure: str | int
    """The key of a built-in procedure or of a library entry, or the number of a lab's procedure."""
    title: Name = ""
    range_name: Name = ""
    """Of the instrument's range, where it has several."""
    unit: Unit = ""
    range_low: float | None = None
    range_high: float | None = None
    resolution: float | None = Field(default=None, gt=0)
    units: dict[str, Unit] = {}
    """Of single inputs and outputs. They hold even if a later version of the procedure has others."""
    settings: dict[str, Any] = {}
    terms: dict[str, Term] = {}
    limits: dict[str, Limits] = {}
    """By certified output or criterion, for all points."""
    points: list[Point] = Field(default=[], max_length=MAX_POINTS)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.unit and (self.range_low, self.range_high, self.resolution) != (None, None, None):
            raise DocumentError(say("A range or a resolution needs its unit. Enter it."), field="unit")
        if self.range_low is not None and self.range_high is not None and self.range_low >= self.range_high:
            raise DocumentError(say("The range must end above its start."), field="range_high")
        _refuse_repeats(self.labels, "points")
        return self

    @property
    def labels(self) -> list[str]:
        """Those of its points."""
        return [point.label or str(number) for number, point in enumerate(self.points, 1)]

    @property
    def capacity(self) -> float | None:
        """The top of its range, where that is above zero."""
        return self.range_high if self.range_high and self.range_high > 0 else None

    @property
    def limited(self) -> list[str]:
        """The outputs and criteria to which it gives limits, for all points or for some."""
        names = list(self.limits)
        for point in self.points:
            names += point.limits
        return list(dict.fromkeys(names))

    def bounds_at(self, point: Point | None, name: str) -> Bounds:
        """Return the fixed limits of an output or criterion at a point, or at one that it does not list."""
        general = self.limits.get(name) or Limits()
        own = point.limits.get(name) if point else None
        lower = own.lower if own and own.lower is not None else general.lower
        upper = own.upper if own and own.upper is not None else general.upper
        return Bounds(lower=lower, upper=upper)


class SpecificationDocument(Schema):
    """What one kind of instrument must meet, and how it is calibrated."""

    title: Line = Field(min_length=1)
    notes: str = Field(default="", max_length=4000, pattern=r"^[^\x00]*$")
    source: Source
    maker: Line = ""
    models: list[Line] = Field(default=[], max_length=200)
    """It is offered to instruments of this maker and one of these models."""
    checks: list[Annotated[Line, Field(min_length=1)]] = Field(default=[], max_length=MAX_CHECKS)
    """Statements that must be true of the instrument, such as "Jaws undamaged"."""
    sections: list[SpecifiedSection] = Field(min_length=1, max_length=MAX_SECTIONS)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _refuse_repeats(self.checks, "checks")
        figures: dict[str, tuple[Any, ...]] = {}
        for index, section in enumerate(self.sections):
            own = (section.unit, section.range_low, section.range_high, section.resolution)
            if section.unit and figures.setdefault(section.range_name, own) != own:
                message = say(
                    "Two sections give one range different units, ends or resolutions. "
                    "Give each range a name of its own."
                )
                raise DocumentError(message, field=f"sections.{index}.range_name")
        return self


def _refuse_repeats(names: Iterable[str], field: str) -> None:
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise DocumentError(
                say("“{name}” is there twice. Remove or rename one.", name=shorten(name)), field=field
            )
        seen.add(name.casefold())
