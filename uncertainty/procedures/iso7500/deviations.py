"""Departures from the method of ISO 7500-1, and plausibility checks of a calibration that follows it."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from uncertainty.calibration.force import NEWTONS
from uncertainty.calibration.temperature import changing_temperature
from uncertainty.messages import Message, say
from uncertainty.procedures.iso7500.readings import ForceReadings
from uncertainty.procedures.iso7500.result import Agreement
from uncertainty.procedures.iso7500.schema import ForceDocument, of_part
from uncertainty.units.measures import at_most

LOWEST_SHARE = 0.2
"""Of the capacity: where the five steps, and by default the declared range, begin."""
ROUNDING = 0.02
"""How far a nominal force may miss the one that is meant, as 2 kg miss 20 N."""

_COLDEST, _WARMEST = 10.0, 35.0
_PRELOADS, _SERIES, _STEPS = 3, 3, 5
# No working machine is this far out, in %: a slip in the table is likelier.
_IMPLAUSIBLE_ERROR = 10.0
_IMPLAUSIBLE_STEP = 25.0

BLOCKING = ("negative_tension", "above_capacity", "far_from_nominal")
"""The codes of the warnings under which a certificate would be untrue."""


def reaches(force: float, mark: float) -> bool:
    """Tell whether a force is at least the mark, or misses it only by `ROUNDING`."""
    return at_most(mark * (1 - ROUNDING), force)


def exceeds(force: float, mark: float) -> bool:
    """Tell whether a force is above the mark by more than `ROUNDING`."""
    return not at_most(force, mark * (1 + ROUNDING))


def deviations(
    document: ForceDocument, parts: list[ForceReadings], agreement: list[Agreement], start: float
) -> Iterator[Message]:
    """Yield each departure from ISO 7500-1, with its code. `start` is that of the declared range."""
    conditions = (found for part in parts for found in _conditions(document, part))
    yield from {str(found): found for found in conditions}.values()
    steps = sorted({force for part in parts for force in part.nominal.tolist()})
    yield from _main_steps(document, steps)
    if any((np.diff(part.nominal) < 0).any() for part in parts):
        yield say("The steps are not in the order of increasing force, which the method asks for.").coded(
            "order_of_steps"
        )
    yield from _spacing(document, steps, start)
    for later in sorted(set(range(1, len(parts))) - {shared.part for shared in agreement}):
        yield say(
            "Parts {first} and {second} share no force, so their references were not compared.",
            first=later,
            second=later + 1,
        ).coded("no_shared_force")
    for index, part in enumerate(parts):
        if allowance := part.setup.temperature_allowance:
            message = say(
                "The reference is not corrected for its temperature, whose effect is up to {effect} %. "
                "That is added to |q| for the class.",
                effect=float(f"{allowance:.3g}"),
            )
            yield of_part(message.coded("temperature_effect"), index if len(parts) > 1 else None)


def _conditions(document: ForceDocument, readings: ForceReadings) -> Iterator[Message]:
    temperatures = readings.setup.temperatures
    for temperature in dict.fromkeys(temperatures):
        if not _COLDEST <= temperature <= _WARMEST:
            yield say(
                "The temperature was {t} °C; the method asks for 10 °C to 35 °C.", t=float(temperature)
            ).coded("temperature")
    yield from changing_temperature(temperatures)
    if document.preloads is not None and document.preloads < _PRELOADS:
        yield say("The number of preloads was {n}; the method asks for three.", n=document.preloads).coded(
            "preloads"
        )
    if len(readings.increasing) < _SERIES:
        yield say("Two increasing series were measured; the method asks for three.").coded("series")


def _main_steps(document: ForceDocument, steps: list[float]) -> Iterator[Message]:
    low, high = LOWEST_SHARE * document.capacity, document.capacity
    count = _count(steps, low, high)
    if count < _STEPS:
        yield say(
            "The number of steps from 20 % to 100 % of the capacity was {n}; the method asks for five.",
            n=count,
        ).coded("steps")
    if exceeds(min(steps), low) or not reaches(max(steps), high):
        yield say(
            "The steps run from {lowest} {unit} to {highest} {unit}; "
            "the method asks for 20 % to 100 % of the capacity.",
            lowest=min(steps),
            highest=max(steps),
            unit=document.unit,
        ).coded("span_of_steps")


def _spacing(document: ForceDocument, steps: list[float], start: float) -> Iterator[Message]:
    unit, fifth = document.unit, LOWEST_SHARE * document.capacity
    # Where the steps themselves begin too high, that has been said.
    if exceeds(start, fifth) and start > steps[0]:
        yield say(
            "The declared range begins at {force} {unit}; the method asks for 20 % of the capacity or less.",
            force=start,
            unit=unit,
        ).coded("start_of_range")
    declared = [step for step in steps if step >= start]
    for low, high in pairwise(declared):
        if exceeds(min(high, fifth), 2 * low):
            yield say(
                "There is no step between {low} {unit} and {high} {unit}; below 20 % of the capacity, "
                "the method asks for steps at most a factor of 2 apart.",
                low=low,
                high=high,
                unit=unit,
            ).coded("ratio_of_steps")
    top = fifth
    while not exceeds(start, top / 10):
        if (count := _count(declared, top / 10, top)) < _STEPS:
            yield say(
                "The number of steps from {low} {unit} to {high} {unit} was {n}; the method asks for five.",
                low=top / 10,
                high=top,
                unit=unit,
                n=count,
            ).coded("steps_in_decade")
        top /= 10
    for low, high in pairwise(steps):
        if exceeds(high - low, document.capacity / 3):
            yield say(
                "There is no step between {low} {unit} and {high} {unit}, which is over a third of the capacity.",
                low=low,
                high=high,
                unit=unit,
            ).coded("gap_in_steps")


def _count(steps: list[float], low: float, high: float) -> int:
    return sum(reaches(step, low) and not exceeds(step, high) for step in steps)


def plausibility_checks(document: ForceDocument, readings: ForceReadings) -> Iterator[Message]:
    """Warn of terms that the budget leaves out, and of readings that look like slips."""
    reference = readings.setup.reference
    if reference.drift is None:
        yield say("The reference's drift is not given, so the budget leaves it out.")
    if reference.temperature_coefficient is None and not reference.weights:
        yield say("The reference's temperature coefficient is not given, so the budget leaves it out.")
    if reference.interpolation is None and is_fitted(reference.coefficients, document.unit):
        yield say("The reference's interpolation error is not given, so the budget leaves it out.")
    if reference.weights and reference.weights.gravity_expanded is None:
        yield say("The uncertainty of the local gravity is not given, so the budget leaves it out.")
    if readings.is_negative and document.direction == "tension":
        message = say("The forces are negative, but the direction is tension. Check the direction.")
        yield message.coded("negative_tension")
    if exceeds(highest := float(readings.nominal.max()), document.capacity):
        yield say(
            "The step {force} {unit} is above the capacity. Check the capacity and its unit.",
            force=highest,
            unit=document.unit,
        ).coded("above_capacity")
    yield from _implausible(readings)


def is_fitted(coefficients: list[float] | None, unit: str) -> bool:
    """Tell whether a polynomial is a fit, with an error of its own, and not only a change of unit."""
    if coefficients is None:
        return False
    if len(coefficients) > 2 or coefficients[0] or unit not in NEWTONS:
        return True
    return not any(math.isclose(coefficients[1] * NEWTONS[unit], size) for size in NEWTONS.values())


def _implausible(readings: ForceReadings) -> Iterator[Message]:
    named = {str(n): series for n, series in enumerate(readings.increasing, 1)}
    if readings.decreasing is not None:
        named["_down"] = readings.decreasing
    for suffix, series in named.items():
        off_nominal = 100 * np.abs(series.indications / readings.nominal - 1) > _IMPLAUSIBLE_STEP
        if (wrong := np.abs(series.errors) > _IMPLAUSIBLE_ERROR).any():
            yield say(
                "Row {row}: {machine} and {reference} give an error of {error} %. "
                "Check the readings, their units and the reference's polynomial.",
                row=int(wrong.argmax()) + 2,
                machine=f"F{suffix}",
                reference=f"X{suffix}",
                error=float(f"{series.errors[wrong][0]:.3g}"),
            )
        if (off_nominal := off_nominal & ~wrong).any():
            yield say(
                "Row {row}, column {column}: the indication is far from the nominal force. Check both.",
                row=int(off_nominal.argmax()) + 2,
                column=f"F{suffix}",
            ).coded("far_from_nominal")
