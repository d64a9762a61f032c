"""The document of the `balance` procedure, and the settings that a run asks for beside the readings."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from uncertainty.calibration.members import NONE, member_key
from uncertainty.calibration.settings import Setting
from uncertainty.calibration.terms import ROOT_3
from uncertainty.calibration.tolerance import JudgedDocument, ToleranceSettings
from uncertainty.calibration.types import ReferenceRole
from uncertainty.documents.schema import Schema
from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.units.measures import same_kind, within

MAX_ROWS = 1000
MAX_INTERVALS = 10
# No class of weights is allowed to be this far from its nominal value.
_MOST_OFF_NOMINAL = 0.25
Positive = Annotated[float, Field(gt=1e-30, lt=1e30)]
Amount = Annotated[float, Field(ge=0, lt=1e30)]
Reading = Annotated[float, Field(gt=-1e30, lt=1e30)]
Buoyancy = Literal["adjusted", "unknown", "room"]
TemperatureRange = Annotated[float, Field(ge=0, le=100)]
BUOYANCY = {
    "adjusted": say("The balance was adjusted just before"),
    "room": say("Not adjusted just before; the room's temperature range is known"),
    "unknown": say("Not adjusted just before; the air's density is not known"),
}
_MAX_SETS = 6
_DRIFT = say("Give one of the two, or neither. The set's own drift counts where it is larger.")


def check_unit(unit: str) -> str:
    """Return the unit, or refuse one that is not of mass."""
    if not same_kind(unit, "kg"):
        message = say("“{unit}” is not a unit of mass. Use one such as g or kg.", unit=shorten(unit))
        raise DocumentError(message, code="unit")
    return unit


def check_buoyancy(buoyancy: str, temperature_range: float | None) -> None:
    """Refuse a room's temperature range without the buoyancy `room`, and the reverse."""
    if (buoyancy == "room") != (temperature_range is not None):
        message = say(
            "Give the room's temperature range if the buoyancy is to follow from it, and only then."
        )
        raise DocumentError(message, field="temperature_range")


def check_intervals(ends: list[float], steps: list[float], field: str) -> None:
    """Refuse weighing intervals unless their ends and their scale intervals both rise."""
    is_rising = all(low < high for each in (ends, steps) for low, high in pairwise(each))
    if not is_rising or any(d >= end for d, end in zip(steps, ends, strict=True)):
        message = say(
            "Each interval must end above the one before and have a larger scale interval, far below its end."
        )
        raise DocumentError(message, field=field)


Unit = Annotated[str, AfterValidator(check_unit)]


class Interval(Schema):
    """A partial weighing range: up to `max`, the scale interval is `d`."""

    max: Positive
    d: Positive


class Loading(Schema):
    """One load, put on several times."""

    load: Positive
    readings: list[Reading] = Field(min_length=2, max_length=MAX_ROWS)


class Weight(Schema):
    """A standard weight. One without a certified mass is taken at its nominal value, within its MPE."""

    nominal: Positive
    mpe: Positive
    mass: Positive | None = None
    expanded: Positive | None = None
    k: Positive = 2.0
    drift: Amount | None = None
    reference: str = ""

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if (self.mass is None) != (self.expanded is None):
            raise DocumentError(say("A calibrated weight needs both its mass and its expanded uncertainty."))
        if self.mass and not within(self.mass, self.nominal, self.nominal, slack=_MOST_OFF_NOMINAL):
            raise DocumentError(say("The mass is far from the nominal value. Check both, and their unit."))
        return self

    @property
    def standard_uncertainty(self) -> float:
        """U/k of a calibrated weight, and otherwise MPE/√3 (EURAMET cg-18, 7.1)."""
        return self.expanded / self.k if self.expanded else self.mpe / ROOT_3


class WeightDrift(Schema):
    """A rule for the half-width of every weight's drift: a multiple of its U, or of its MPE."""

    times_expanded: Amount | None = None
    times_mpe: Amount | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.times_expanded is None) == (self.times_mpe is None):
            raise DocumentError(say("Give either times_expanded or times_mpe."))
        return self


class BalanceDocument(JudgedDocument):
    """A balance, the weights that it was loaded with, and its three tests."""

    procedure: Literal["balance"] = "balance"
    unit: Unit
    intervals: list[Interval] = Field(min_length=1, max_length=MAX_INTERVALS)
    repeatability: list[Loading] = Field(min_length=1, max_length=MAX_ROWS)
    eccentricity: Loading
    weights: dict[str, Weight] = Field(min_length=1, max_length=MAX_ROWS)
    drift: WeightDrift | None = None
    buoyancy: Buoyancy
    temperature_range: TemperatureRange | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_buoyancy(self.buoyancy, self.temperature_range)
        check_intervals(
            [each.max for each in self.intervals], [each.d for each in self.intervals], "intervals"
        )
        taken = {NONE, ""}
        for name in self.weights:
            if member_key(name) in taken or "+" in name:
                message = say(
                    "The weight “{name}” needs a name of its own, not 0 and without +.", name=shorten(name)
                )
                raise DocumentError(message, field="weights")
            taken.add(member_key(name))
        return self

    @property
    def capacity(self) -> float:
        """Max, the end of the last interval."""
        return self.intervals[-1].max

    def interval_of(self, indication: float) -> Interval:
        """Return the interval in which an indication lies. Above Max, that is the last."""
        return next((each for each in self.intervals if indication <= each.max), self.intervals[-1])

    @property
    def air_uncertainty(self) -> float:
        """β, the relative standard uncertainty of the air's density since the adjustment (EURAMET cg-18)."""
        if self.temperature_range is not None:
            return math.sqrt(1.07e-4 + 1.33e-6 * self.temperature_range**2)
        return 0.1 / ROOT_3 if self.buoyancy == "unknown" else 0.0

    def drift_of(self, name: str) -> float:
        """The half-width D: the larger of the weight's own and the rule's."""
        weight, rule = self.weights[name], self.drift
        if rule is None:
            if weight.drift is None:
                message = say("{field} is missing. Add it.", field="drift")
                raise DocumentError(message, field="drift", code="missing_key")
            return weight.drift
        if rule.times_mpe is not None:
            return max(rule.times_mpe * weight.mpe, weight.drift or 0.0)
        if weight.expanded is None:
            message = say(
                "The weight “{name}” is not calibrated, so its drift cannot be a multiple of its U "
                "(times_expanded). Give the drift as a multiple of the MPE.",
                name=shorten(name),
            )
            raise DocumentError(message, field="drift.times_expanded", code="uncalibrated_weight")
        return max((rule.times_expanded or 0.0) * weight.expanded, weight.drift or 0.0)


class _Balance(Schema):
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
    """What a run of a balance asks for beside the readings."""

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
    """Return where each weighing interval ends, and the scale interval of each."""
    ends = [*(settings.get("intervals_above") or ()), settings["capacity"]]
    return ends, [settings["resolution"], *(settings.get("further_resolutions") or ())]


def roles(settings: Mapping[str, Any]) -> list[ReferenceRole]:
    """Return one role for each set of weights."""
    count = settings["sets"]
    return [
        ReferenceRole(
            key="weights" if n == 1 else f"weights_{n}",
            label=say("Set of weights {n}", n=n) if count > 1 else say("Set of weights"),
            unit="kg",
        )
        for n in range(1, count + 1)
    ]
