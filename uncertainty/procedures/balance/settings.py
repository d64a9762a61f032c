"""What a balance's run asks for beside the readings."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from uncertainty.calibration.settings import Setting
from uncertainty.calibration.tolerance import ToleranceSettings
from uncertainty.calibration.types import ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.balance.document import (
    MAX_INTERVALS,
    Buoyancy,
    Positive,
    TemperatureRange,
    Unit,
    check_buoyancy,
    check_intervals,
)
from uncertainty.schema import Section

BUOYANCY = {
    "adjusted": say("The balance was adjusted just before"),
    "room": say("Not adjusted just before; the room's temperature range is known"),
    "unknown": say("Not adjusted just before; the air's density is not known"),
}

_MAX_SETS = 6
_DRIFT = say("Give one of the two, or neither. The set's own drift counts where it is larger.")


class _Balance(Section):
    unit: Annotated[
        Unit, Setting(say("Unit of mass"), say("The other masses here are in it."), from_instrument="unit")
    ]
    capacity: Annotated[Positive, Setting(say("Capacity"), from_instrument="capacity", symbol="Max")]
    resolution: Annotated[
        Positive,
        Setting(say("Scale interval"), say("The one at zero."), from_instrument="resolution", symbol="d"),
    ]
    intervals_above: Annotated[
        list[Positive] | None,
        Setting(
            say("The scale interval changes above"), say("If it does: each such load, the lowest first.")
        ),
    ] = Field(default=None, max_length=MAX_INTERVALS - 1)
    further_resolutions: Annotated[
        list[Positive] | None, Setting(say("Further scale intervals"), say("One for each of those loads."))
    ] = None
    sets: Annotated[int, Setting(say("Number of sets of weights"))] = Field(default=1, ge=1, le=_MAX_SETS)
    buoyancy: Annotated[
        Buoyancy,
        Setting(
            say("Air buoyancy"),
            say("Readings before an adjustment never count as adjusted just before."),
            choices=BUOYANCY,
            is_reading=True,
        ),
    ]
    temperature_range: Annotated[
        TemperatureRange | None,
        Setting(say("Temperature range of the room"), say("Its highest less its lowest."), unit="K"),
    ] = None
    drift_times_expanded: Annotated[
        Positive | None, Setting(say("Drift of the weights, times U"), _DRIFT, is_rare=True)
    ] = None
    drift_times_mpe: Annotated[
        Positive | None, Setting(say("Drift of the weights, times the MPE"), _DRIFT, is_rare=True)
    ] = None


class BalanceSettings(ToleranceSettings, _Balance):
    @model_validator(mode="after")
    def _are_consistent(self) -> Self:
        check_buoyancy(self.buoyancy, self.temperature_range)
        ends, steps = intervals_of(dict(self))
        if len(ends) != len(steps):
            message = say("Give one further scale interval for each load above which it changes.")
            raise DocumentError(message, field="further_resolutions")
        check_intervals(ends, steps, "intervals_above" if self.intervals_above else "resolution")
        if self.drift_times_expanded and self.drift_times_mpe:
            raise DocumentError(_DRIFT, field="drift_times_mpe")
        return self


def intervals_of(settings: Mapping[str, Any]) -> tuple[list[float], list[float]]:
    """Where each ends, and its scale interval."""
    ends = [*(settings.get("intervals_above") or ()), settings["capacity"]]
    return ends, [settings["resolution"], *(settings.get("further_resolutions") or ())]


def roles(settings: Mapping[str, Any]) -> list[ReferenceRole]:
    count = settings["sets"]
    return [
        ReferenceRole(
            key="weights" if n == 1 else f"weights_{n}",
            label=say("Set of weights {n}", n=n) if count > 1 else say("Set of weights"),
            unit="kg",
        )
        for n in range(1, count + 1)
    ]
