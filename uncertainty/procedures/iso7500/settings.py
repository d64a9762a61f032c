"""What a run asks for beside the readings, and the table that those go into."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from uncertainty.calibration.force import DIRECTIONS, check_force_unit
from uncertainty.calibration.records import ReadingTable
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.types import ReferenceRole
from uncertainty.documents.schema import Schema
from uncertainty.errors import DocumentError
from uncertainty.messages import numeral, say
from uncertainty.procedures.iso7500.classes import CLASS_LIMITS
from uncertainty.procedures.iso7500.readings import force_columns, resolution_column
from uncertainty.procedures.iso7500.references import proposed_steps
from uncertainty.procedures.iso7500.schema import (
    INSPECTED,
    MAX_PARTS,
    MAX_SERIES,
    AirDensity,
    Density,
    Finding,
    Gravity,
    GravityUncertainty,
    MachineClass,
    check_inspection,
)

FINDINGS = {"in_order": say("In order"), "remark": say("See the remarks")}

_CLASSES = {name: numeral(name) for name in CLASS_LIMITS}
_FOR_WEIGHTS = say("For dead weights only.")
_IDENTITY = say("Maker, type and serial number.")


class ForceSettings(Schema):
    """What a run of a testing machine asks for beside the readings."""

    unit: Annotated[
        str, Setting(say("Unit of force"), say("The other forces here are in it."), from_instrument="unit")
    ] = Field(min_length=1, max_length=40)
    capacity: Annotated[
        float,
        Setting(say("Capacity"), say("The top of the range that is calibrated."), from_instrument="capacity"),
    ] = Field(gt=0)
    resolution: Annotated[float, Setting(say("Resolution"), from_instrument="resolution")] = Field(gt=0)
    resolution_at_zero: Annotated[
        float | None, Setting(say("Resolution at zero"), say("If it differs."), is_rare=True)
    ] = Field(default=None, gt=0)
    range_from: Annotated[
        float | None, Setting(say("Declared range starts at"), say("If not at 20 percent of the capacity."))
    ] = Field(default=None, gt=0)
    direction: Annotated[
        Literal["tension", "compression"] | None,
        Setting(say("Direction"), choices=DIRECTIONS, is_required=True),
    ] = None
    preloads: Annotated[int, Setting(say("Preloads"), is_rare=True)] = Field(default=3, ge=0, le=100)
    series: Annotated[int, Setting(say("Increasing series"), is_rare=True)] = Field(
        default=3, ge=2, le=MAX_SERIES
    )
    decreasing: Annotated[bool, Setting(say("Also a series with decreasing force"))] = False
    # Later settings default to None, so that runs which were stored without them do not seem to change.
    parts: Annotated[
        int | None,
        Setting(say("Number of parts"), say("If the range takes several references: one for each.")),
    ] = Field(default=None, ge=1, le=MAX_PARTS)
    held_at_nominal: Annotated[bool | None, Setting(say("The machine is held at the nominal force"))] = None
    resolution_changes: Annotated[
        bool | None, Setting(say("The resolution changes with the force"), is_rare=True)
    ] = None
    class_needed: Annotated[MachineClass | None, Setting(say("Class needed"), choices=_CLASSES)] = None
    load_cell: Annotated[str | None, Setting(say("Load cell"), _IDENTITY)] = Field(
        default=None, max_length=200
    )
    indicator: Annotated[str | None, Setting(say("Force indicator"), _IDENTITY)] = Field(
        default=None, max_length=200
    )
    inspection_structure: Annotated[
        Finding | None, Setting(INSPECTED["inspection_structure"], choices=FINDINGS, is_reading=True)
    ] = None
    inspection_drive: Annotated[
        Finding | None, Setting(INSPECTED["inspection_drive"], choices=FINDINGS, is_reading=True)
    ] = None
    inspection_grips: Annotated[
        Finding | None, Setting(INSPECTED["inspection_grips"], choices=FINDINGS, is_reading=True)
    ] = None
    inspection_remarks: Annotated[
        str | None, Setting(say("Remarks of the inspection"), is_reading=True, is_rare=True)
    ] = Field(default=None, max_length=500)
    gravity: Annotated[
        Gravity | None, Setting(say("Local gravity"), _FOR_WEIGHTS, unit="m/s²", is_rare=True)
    ] = None
    gravity_expanded: Annotated[
        GravityUncertainty | None,
        Setting(say("U of the local gravity, k = 2"), _FOR_WEIGHTS, unit="m/s²", is_rare=True),
    ] = None
    air_density: Annotated[
        AirDensity | None, Setting(say("Density of the air"), _FOR_WEIGHTS, unit="kg/m³", is_rare=True)
    ] = None
    weight_density: Annotated[
        Density | None, Setting(say("Density of the weights"), _FOR_WEIGHTS, unit="kg/m³", is_rare=True)
    ] = None

    @model_validator(mode="after")
    def _are_consistent(self) -> Self:
        check_force_unit(self.unit, field="unit", code="unit")
        check_inspection(self)
        if self.range_from and self.range_from > self.capacity:
            raise DocumentError(
                say("The declared range cannot start above the capacity."), field="range_from"
            )
        return self


def table_keys(settings: Mapping[str, Any]) -> list[str]:
    """Return the key of each part's table: "", `part_2` and so on."""
    return ["", *(f"part_{n}" for n in range(2, (settings.get("parts") or 1) + 1))]


def roles(settings: Mapping[str, Any]) -> list[ReferenceRole]:
    """Return one role for each part."""
    count = len(table_keys(settings))
    return [
        ReferenceRole(
            key="reference" if n == 1 else f"reference_{n}",
            label=say("Force-proving instrument, part {n}", n=n)
            if count > 1
            else say("Force-proving instrument"),
            unit="N",
            other_units=["kg"],
            direction=settings.get("direction") or "",
        )
        for n in range(1, count + 1)
    ]


def series_count(settings: Mapping[str, Any], names: Collection[str]) -> int:
    """The number of increasing series. Readings may bring more than were planned."""
    read = [number for number in range(1, MAX_SERIES + 1) if f"F{number}" in names or f"X{number}" in names]
    count: int = max([settings["series"], *read])
    return count


def reading_table(settings: Mapping[str, Any], names: Collection[str], key: str) -> ReadingTable:
    """Return a part's table with the planned series, and any others that `names` has."""
    count = series_count(settings, names)
    has_decreasing = settings["decreasing"] or "F_down" in names or "X_down" in names
    planned = {"", *map(str, range(1, count + 1)), *(["_down"] if has_decreasing else [])}
    # X is whatever the reference shows, so the grid does not change with the choice of reference.
    is_held = bool(settings.get("held_at_nominal"))
    every = force_columns(settings["unit"], "signal", required=count, offered=MAX_SERIES, is_held=is_held)
    columns = [column for column in every if column.series in planned]
    further = [column for column in every if column.series not in planned]
    has_resolutions = settings.get("resolution_changes") or "resolution" in names
    if has_resolutions:
        columns.append(resolution_column(settings["unit"]))
    else:
        further.append(resolution_column(settings["unit"]))

    advice = say("The first and last rows are the zero readings.")
    if is_held:
        advice = say(
            "{advice} Of the machine, enter only the last row: its zero after unloading.", advice=advice
        )
    if settings.get("gravity"):
        advice = say("{advice} With dead weights, X is their nominal mass in kg.", advice=advice)
    keys = table_keys(settings)
    index = keys.index(key)
    table = ReadingTable(columns, further, proposed_steps(settings, [None] * len(keys), index), advice)
    if len(keys) == 1:
        return table
    title = say("Part {n}", n=index + 1)
    return replace(table, title=title, role=roles(settings)[index].key, place=f"parts.{index}.readings")
