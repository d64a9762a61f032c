"""What each procedure asks of a run: its settings, its references and its columns."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

from django.utils.translation import gettext as _
from pydantic import Field

from labsite.calibrations.models import Run
from labsite.common.errors import Refusal
from uncertainty.calibration import compose
from uncertainty.calibration.plan import plan_of
from uncertainty.calibration.types import ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.force.schema import MAX_SERIES
from uncertainty.schema import Section, parse
from uncertainty.tables.types import Column
from uncertainty.units import check_unit, compatible


class ForceSettings(Section):
    unit: str = Field(min_length=1, max_length=40)
    capacity: float = Field(gt=0)
    resolution: float = Field(gt=0)
    resolution_at_zero: float | None = Field(default=None, gt=0)
    direction: Literal["tension", "compression"] | None = None
    range_from: float | None = Field(default=None, gt=0)
    preloads: int = Field(default=3, ge=0, le=100)
    series: int = Field(default=3, ge=2, le=MAX_SERIES)
    decreasing: bool = False


class FrequencySettings(Section):
    kind: Literal["phase", "frequency", "fractional"]
    interval: float = Field(gt=0)
    nominal: float = Field(gt=0)


class BudgetSettings(Section):
    inputs: dict[str, list[float] | float] = {}
    """The inputs that are read once for the whole run."""


SETTINGS: dict[str, type[Section]] = {
    "iso7500": ForceSettings,
    "frequency": FrequencySettings,
    "budget": BudgetSettings,
}


def default_settings(run: Run) -> dict[str, Any]:
    """What the instrument's record already says."""
    if run.procedure != Run.Procedure.ISO7500:
        return {}
    known = {name: getattr(run.instrument, name) for name in ("unit", "capacity", "resolution")}
    return {name: value for name, value in known.items() if value}


def checked_settings(run: Run) -> dict[str, Any]:
    """The run's settings with their defaults, or a refusal whose field begins with `settings.`."""
    try:
        settings = parse(SETTINGS[run.procedure], run.settings).model_dump(exclude_none=True)
        check_unit(settings.get("unit", ""), field="unit")
    except DocumentError as error:
        error.field = f"settings.{error.field}"
        raise
    if "unit" in settings and not compatible(settings["unit"], "N"):
        message = _("{unit} is not a unit of force. Use one such as N, kN or lbf.")
        raise Refusal(message.format(unit=settings["unit"]), code="unit", field="settings.unit")
    if settings.get("range_from", 0) > settings.get("capacity", 0):
        raise Refusal(_("The declared range cannot start above the capacity."), field="settings.range_from")
    for name in settings.get("inputs", {}).keys() - set(read_once(run)):
        message = _("The procedure does not read {name} once for the run. Remove it.")
        raise Refusal(message.format(name=name), code="unknown_key", field=f"settings.inputs.{name}")
    return settings


def read_once(run: Run) -> list[str]:
    return plan_of(run.budget_document).read_once if run.budget_document else []


def reference_roles(run: Run) -> list[ReferenceRole]:
    return compose.reference_roles(run.procedure, run.budget_document)


def settings_with_columns(run: Run, names: Collection[str]) -> dict[str, Any]:
    """Readings may bring more series than were planned, or a decreasing one."""
    if run.procedure != Run.Procedure.ISO7500:
        return dict(run.settings)
    series = [number for number in range(1, MAX_SERIES + 1) if f"F{number}" in names or f"X{number}" in names]
    decreasing = run.settings["decreasing"] or "F_down" in names or "X_down" in names
    return {**run.settings, "series": max([run.settings["series"], *series]), "decreasing": decreasing}


def grid_columns(run: Run, names: Collection[str] = ()) -> list[Column]:
    """The columns that the technician fills in, widened to hold those named."""
    return compose.grid_columns(run.procedure, settings_with_columns(run, names), run.budget_document)


def accepted_columns(run: Run) -> list[Column]:
    """Every column that a file or a rig may send."""
    planned = {column.name: column for column in grid_columns(run)}
    widest = grid_columns(run, [f"F{MAX_SERIES}", "F_down"])
    return [planned.get(column.name) or replace(column, required=False) for column in widest]
