"""A run's force-proving instruments or weights: their figures in a document, and the steps that suit them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from uncertainty.calibration.force import range_sign
from uncertainty.calibration.references import (
    Allowance,
    check_kind,
    check_no_specification,
    drifts_of,
    observed_change,
    reference_fault,
    stated_drift_of,
    uncertainty_of,
)
from uncertainty.calibration.terms import ROOT_3
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.procedures.iso7500.deviations import exceeds
from uncertainty.units.measures import at_most, denoised, rescale, same_kind, within

# In %. Weights that are this good serve for every class.
_GOOD_WEIGHTS = 0.1
_WEIGHT_SETTINGS = {"gravity": "gravity", "air_density": "air_density", "density": "weight_density"}
# Five to a decade down from 20 %, ends included, and at most a factor of 2 apart.
_DECADE = (0.07, 0.04, 0.02, 0.01)


def is_dead_weights(reference: ReferenceData) -> bool:
    """Tell whether a reference is a set of weights, and not a transducer."""
    return bool(reference.members) and same_kind(reference.unit, "kg")


def force_reference(reference: ReferenceData, unit: str, smallest_force: float) -> dict[str, Any]:
    """A transducer's. Absolute figures are largest, in %, at the smallest force."""
    check_kind(reference, unit)
    check_no_specification(reference)
    smallest = rescale(smallest_force, unit, reference.unit)
    if reference.points:
        certified: dict[str, Any] = {"points": _points(reference, unit)}
    else:
        certified = {"class": _class(reference), "expanded": uncertainty_of(reference).percent_at(smallest)}
    for message in missing_temperature(reference):
        raise reference_fault(message)
    section = {
        "name": reference.name,
        **certified,
        **_coverage(reference),
        "temperature": reference.temperature,
        "temperature_coefficient": reference.temperature_coefficient,
    }
    if reference.correct_for_temperature:
        section["correct_for_temperature"] = True
    # Without a polynomial the reference shows force, in its own unit.
    if reference.coefficients or reference.unit != unit:
        coefficients = reference.coefficients or [0.0, 1.0]
        section["coefficients"] = [denoised(rescale(c, reference.unit, unit)) for c in coefficients]
    section["drift"] = _drift(reference, smallest)
    if reference.interpolation_measured is not None and reference.interpolation_fitted is not None:
        section["interpolation"] = {
            "measured": reference.interpolation_measured,
            "fitted": reference.interpolation_fitted,
        }
    return section


def _coverage(reference: ReferenceData) -> dict[str, float]:
    return {"k": reference.k, **({"dof": reference.dof} if reference.dof else {})}


def _class(reference: ReferenceData, of_point: str = "") -> str:
    if not (of_point or reference.iso376_class):
        raise reference_fault(
            say("The certificate of {name} has no ISO 376 class. Enter it.", name=reference.name)
        )
    return of_point or reference.iso376_class


def _points(reference: ReferenceData, unit: str) -> list[dict[str, Any]]:
    loaded = [point for point in reference.points if point.at]
    if any(point.correction for point in reference.points):
        message = say(
            "The points of {name} have corrections, which a testing machine's run does not apply. "
            "Enter the certificate's polynomial in their place.",
            name=reference.name,
        )
        raise reference_fault(message)
    if len({point.at > 0 for point in loaded}) > 1:
        message = say(
            "The points of {name} have both signs. Enter a certificate for each direction.",
            name=reference.name,
        )
        raise reference_fault(message)
    return [
        {
            "force": denoised(rescale(abs(point.at), reference.unit, unit)),
            "expanded": Allowance(point.expanded, point.expanded_percent).percent_at(point.at)
            or uncertainty_of(reference).percent_at(point.at),
            "class": _class(reference, point.iso376_class),
        }
        for point in loaded
    ]


def _drift(reference: ReferenceData, smallest: float) -> dict[str, float]:
    latest, previous = reference.value, reference.previous_value
    if latest is None or (previous is None and reference.observed_drift is None):
        # The polynomial's even powers depend on the sign of the certificate's signals.
        sign = {"latest": latest} if latest is not None and latest < 0 else {}
        half_width = stated_drift_of(reference).percent_at(smallest)
        return {**sign, "half_width": half_width} if half_width else {**sign, "stated": 0.0}
    # One certificate may print compression with a sign and the next without.
    unsigned = reference.model_copy(
        update={"value": abs(latest), "previous_value": previous and abs(previous)}
    )
    observed, *stated = (drift.percent_at(smallest) for drift in drifts_of(unsigned, is_relative=True))
    # A stated drift is a half-width, and an observed change a whole width.
    if stated and 2 * stated[0] > observed:
        return {"latest": latest, "half_width": stated[0]}
    if previous is None or reference.observed_drift is not None:
        return {"latest": latest, "stated": observed}
    return {"latest": latest, "previous": previous}


def weights_reference(
    reference: ReferenceData, settings: Mapping[str, Any], kilograms: list[float]
) -> dict[str, Any]:
    """Dead weights', for loads of these nominal masses."""
    for key in _WEIGHT_SETTINGS.values():
        if settings.get(key) is None:
            message = say(
                "{name} is a set of weights. Enter the local gravity and both densities in the run's details.",
                name=reference.name,
            )
            raise DocumentError(message, field=f"settings.{key}", code="required")
    loads = [rescale(mass, "kg", reference.unit) for mass in kilograms]

    weights = {key: settings[setting] for key, setting in _WEIGHT_SETTINGS.items()}
    if settings.get("gravity_expanded") is not None:
        weights["gravity_expanded"] = settings["gravity_expanded"]
    expanded = _worst_percent(reference, loads, lambda member: _member_uncertainty(reference, member))
    of_force = math.hypot(expanded, 100 * weights.get("gravity_expanded", 0.0) / weights["gravity"])
    if not at_most(of_force, _GOOD_WEIGHTS):
        message = say(
            "The weights of {name} are known to {percent} %; the method asks for 0.1 %. Use better ones.",
            name=reference.name,
            percent=float(f"{of_force:.3g}"),
        )
        raise reference_fault(message)
    return {
        "name": reference.name,
        "class": reference.iso376_class or "0.5",
        "expanded": expanded,
        **_coverage(reference),
        "weights": weights,
        "drift": _weights_drift(reference, loads),
    }


def _weights_drift(reference: ReferenceData, loads: list[float]) -> dict[str, float]:
    """Each weight counts with its stated half-width or with its observed change, whichever has the larger u."""

    def change_of(member: SetMember) -> float | None:
        return observed_change(member.value, member.previous_value, member.observed_drift)

    def observed(member: SetMember) -> float:
        return change_of(member) or 0.0

    def half_width(member: SetMember) -> float:
        is_observed = change_of(member) is not None
        if is_observed and not (reference.stated_drift or reference.stated_drift_percent):
            return observed(member) / 2
        return max(stated_drift_of(reference).at(member.nominal), observed(member) / 2)

    change, limits = _worst_percent(reference, loads, observed), _worst_percent(reference, loads, half_width)
    return {"stated": change} if at_most(2 * limits, change) else {"half_width": limits}


def _member_uncertainty(reference: ReferenceData, member: SetMember) -> float:
    """Of its nominal mass, which is used uncorrected (JCGM 100, F.2.4.5)."""
    expanded = member.expanded or Allowance(reference.expanded, reference.expanded_percent).at(member.nominal)
    if member.value is not None and expanded:
        return abs(member.value - member.nominal) + expanded
    if member.mpe:
        return reference.k * member.mpe / ROOT_3
    message = say(
        "The weight {member} of {name} has neither a value with its uncertainty nor an MPE. Enter one.",
        member=member.name,
        name=reference.name,
    )
    raise reference_fault(message)


def _worst_percent(
    reference: ReferenceData, loads: list[float], amount_of: Callable[[SetMember], float]
) -> float:
    """The most that an amount, summed over a load's weights, can be of that load, whichever weights made it."""
    rates = sorted(
        (
            (amount_of(member) / member.nominal, member.nominal)
            for member in reference.members
            if member.nominal > 0
        ),
        reverse=True,
    )
    worst = 0.0
    for load in loads:
        left, total = load, 0.0
        for rate, nominal in rates:
            if not exceeds(nominal, load):
                total += rate * min(nominal, left)
                left -= min(nominal, left)
        if exceeds(load, load - left):
            message = say(
                "The weights of {name} do not make up {mass} kg. Check the X columns, which are masses in kg.",
                name=reference.name,
                mass=rescale(load, reference.unit, "kg"),
            )
            raise reference_fault(message)
        worst = max(worst, total / load)
    return denoised(100 * worst)


def missing_temperature(reference: ReferenceData) -> Iterator[Message]:
    """A transducer needs the temperature on its certificate, and its coefficient."""
    if reference.temperature is None or reference.temperature_coefficient is None:
        yield say(
            "The certificate of {name} lacks its temperature or its temperature coefficient. Enter both.",
            name=reference.name,
        ).coded("missing_temperature")


def proposed_steps(
    settings: Mapping[str, Any], references: Sequence[ReferenceData | None], part: int
) -> list[float]:
    """With its zero rows. `references` has one for each part, or None where none is chosen."""
    capacity, unit, last = settings["capacity"], settings["unit"], len(references) - 1
    spans = [_span(reference, settings) for reference in references]
    # Without a reference to go by, each part is a decade.
    tops = [high if high < capacity else capacity / 10 ** (last - n) for n, (_, high) in enumerate(spans)]
    start = settings.get("range_from") or capacity
    if start >= capacity / 5:
        start = min(capacity / 10, tops[0] / 10)
    elif start >= tops[0]:
        start = tops[0] / 10
    low, high = max(tops[part - 1] if part else start, spans[part][0]), tops[part]
    wanted = (low, high, settings.get("range_from") or high, *_ladder(capacity, low))
    steps = {float(f"{force:.12g}") for force in wanted if within(force, low, high)}
    if (reference := references[part]) and (weights := _weights(reference, settings, unit)):
        steps = {_load(weights, force) for force in steps} - {0.0}
    return [0.0, *sorted(steps), 0.0]


def _ladder(capacity: float, lowest: float) -> Iterator[float]:
    yield from (capacity * tenth / 10 for tenth in range(1, 11))
    for decade in count():
        if capacity * 0.1 ** (decade + 1) <= lowest:
            return
        yield from (capacity * share * 0.1**decade for share in _DECADE)


def _span(reference: ReferenceData | None, settings: Mapping[str, Any]) -> tuple[float, float]:
    """The magnitudes of force at which it may be used."""
    unit = settings["unit"]
    if reference and (weights := _weights(reference, settings, unit)):
        return weights[-1], _load(weights, math.inf)
    if reference is None or not same_kind(reference.unit, unit):
        return 0.0, math.inf
    sign = range_sign(reference, settings.get("direction"))
    ends = (reference.range_low, reference.range_high)[::sign]
    low, high = max(sign * (ends[0] or 0.0), 0.0), abs(ends[1] or math.inf)
    if points := [abs(point.at) for point in reference.points if point.at]:
        low, high = max(low, min(points)), min(high, max(points))
    size = rescale(1.0, reference.unit, unit)
    return low * size, high * size


def _weights(reference: ReferenceData, settings: Mapping[str, Any], unit: str) -> list[float]:
    """About the force of each of a set's weights, the heaviest first."""
    if not is_dead_weights(reference):
        return []
    force = rescale(1.0, reference.unit, "kg") * rescale(settings.get("gravity") or 9.80665, "N", unit)
    return sorted((force * member.nominal for member in reference.members), reverse=True)


def _load(weights: list[float], force: float) -> float:
    """What the weights give of the force, to three digits."""
    total = 0.0
    for weight in weights:
        if not exceeds(total + weight, force):
            total += weight
    return float(f"{total:.3g}")
