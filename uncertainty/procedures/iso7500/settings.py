"""What a run asks for beside the readings, and the table that those go into."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from uncertainty.calibration.records import ReadingTable
from uncertainty.calibration.settings import Setting
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.iso7500.document import MAX_SERIES, check_force_unit
from uncertainty.procedures.iso7500.readings import force_columns
from uncertainty.schema import Section

DIRECTIONS = {"tension": say("Tension"), "compression": say("Compression")}

_SUGGESTED_STEPS = 10


class ForceSettings(Section):
    unit: Annotated[
        str, Setting(say("Unit of force"), say("The other forces here are in it."), from_instrument="unit")
    ] = Field(min_length=1, max_length=40)
    capacity: Annotated[
        float,
        Setting(say("Capacity"), say("The top of the range that is calibrated."), from_instrument="capacity"),
    ] = Field(gt=0)
    resolution: Annotated[float, Setting(say("Resolution"), from_instrument="resolution")] = Field(gt=0)
    resolution_at_zero: Annotated[float | None, Setting(say("Resolution at zero"), say("If it differs."))] = (
        Field(default=None, gt=0)
    )
    range_from: Annotated[
        float | None, Setting(say("Declared range starts at"), say("If not at 20 percent of the capacity."))
    ] = Field(default=None, gt=0)
    direction: Annotated[
        Literal["tension", "compression"] | None, Setting(say("Direction"), choices=DIRECTIONS)
    ] = None
    preloads: Annotated[int, Setting(say("Preloads"))] = Field(default=3, ge=0, le=100)
    series: Annotated[int, Setting(say("Increasing series"))] = Field(default=3, ge=2, le=MAX_SERIES)
    decreasing: Annotated[bool, Setting(say("Also a series with decreasing force"))] = False

    @model_validator(mode="after")
    def _are_consistent(self) -> Self:
        check_force_unit(self.unit, field="unit", code="unit")
        if self.range_from and self.range_from > self.capacity:
            raise DocumentError(
                say("The declared range cannot start above the capacity."), field="range_from"
            )
        return self


def series_count(settings: Mapping[str, Any], names: Collection[str]) -> int:
    """The number of increasing series. Readings may bring more than were planned."""
    read = [number for number in range(1, MAX_SERIES + 1) if f"F{number}" in names or f"X{number}" in names]
    count: int = max([settings["series"], *read])
    return count


def reading_table(settings: Mapping[str, Any], names: Collection[str]) -> ReadingTable:
    count = series_count(settings, names)
    has_decreasing = settings["decreasing"] or "F_down" in names or "X_down" in names
    planned = {"", *map(str, range(1, count + 1)), *(["_down"] if has_decreasing else [])}
    # X is whatever the reference shows, so the grid does not change with the choice of reference.
    every = force_columns(settings["unit"], has_signals=True, required=count, offered=MAX_SERIES)
    steps = [settings["capacity"] * step / _SUGGESTED_STEPS for step in [*range(_SUGGESTED_STEPS + 1), 0]]
    return ReadingTable(
        columns=[column for column in every if column.series in planned],
        further=[column for column in every if column.series not in planned],
        first_column=[float(f"{force:.12g}") for force in steps],
        advice=say("Enter moves down each series in turn. The first and last rows are the zero readings."),
    )
