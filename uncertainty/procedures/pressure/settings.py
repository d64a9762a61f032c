"""What a gauge's run asks for beside the readings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from uncertainty.calibration.settings import Setting
from uncertainty.calibration.tolerance import ToleranceSettings
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.pressure.document import (
    SEQUENCES,
    Density,
    Gravity,
    HalfWidth,
    Height,
    Kind,
    SequenceName,
    Unit,
    check_head,
)
from uncertainty.schema import Section

KINDS = {
    "gauge": say("Gauge pressure"),
    "absolute": say("Absolute pressure"),
    "differential": say("Differential pressure"),
}
HEAD = {"height": "head_height", "half_width": "head_half_width", "density": "density", "gravity": "gravity"}

_SEQUENCES = {
    name: say("{name}: {points} points, {series} series", name=name, points=each.points, series=each.series)
    for name, each in SEQUENCES.items()
}
_FOR_THE_HEAD = say("For the head correction.")


class _Gauge(Section):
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
    @model_validator(mode="after")
    def _head_is_whole(self) -> Self:
        missing = [path for path in HEAD.values() if getattr(self, path) is None]
        if len(missing) < len(HEAD):
            check_head(self.kind, "head_height")
            if missing:
                message = say("The head correction needs all four of its figures. Enter this one, or none.")
                raise DocumentError(message, field=missing[0], code="required")
        return self
