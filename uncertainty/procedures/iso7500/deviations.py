"""Departures from the method of ISO 7500-1, and doubts about a calibration that follows it."""

from collections.abc import Iterator

import numpy as np

from uncertainty.messages import Message, say
from uncertainty.procedures.iso7500.classes import at_most
from uncertainty.procedures.iso7500.document import ForceDocument
from uncertainty.procedures.iso7500.readings import ForceReadings

LOWEST_SHARE = 0.2
"""Of the capacity: where the five steps, and by default the declared range, begin."""

_COLDEST, _WARMEST, _LARGEST_CHANGE = 10.0, 35.0, 2.0
_PRELOADS, _SERIES, _STEPS = 3, 3, 5
# No working machine is this far out, in %: a slip in the table is likelier.
_IMPLAUSIBLE_ERROR = 10.0
_IMPLAUSIBLE_STEP = 25.0


def deviations(document: ForceDocument, readings: ForceReadings) -> Iterator[Message]:
    temperatures = document.temperatures
    for temperature in dict.fromkeys(temperatures):
        if not _COLDEST <= temperature <= _WARMEST:
            yield say(
                "The temperature was {t} °C; the method asks for 10 °C to 35 °C.", t=float(temperature)
            ).coded("temperature")
    change = float(max(temperatures) - min(temperatures))
    if not at_most(change, _LARGEST_CHANGE):
        yield say("The temperature changed by {change} °C; the method allows 2 °C.", change=change).coded(
            "temperature_change"
        )
    if document.preloads is not None and document.preloads < _PRELOADS:
        yield say("The number of preloads was {n}; the method asks for three.", n=document.preloads).coded(
            "preloads"
        )
    if len(readings.increasing) < _SERIES:
        yield say("Two increasing series were measured; the method asks for three.").coded("series")
    yield from _step_deviations(document, readings.nominal.tolist())


def _step_deviations(document: ForceDocument, steps: list[float]) -> Iterator[Message]:
    low, high = LOWEST_SHARE * document.capacity, document.capacity
    count = sum(at_most(low, step) and at_most(step, high) for step in steps)
    if count < _STEPS:
        yield say(
            "The number of steps from 20 % to 100 % of the capacity was {n}; the method asks for five.",
            n=count,
        ).coded("steps")
    if not (at_most(min(steps), low) and at_most(high, max(steps))):
        yield say(
            "The steps run from {lowest} {unit} to {highest} {unit}; "
            "the method asks for 20 % to 100 % of the capacity.",
            lowest=min(steps),
            highest=max(steps),
            unit=document.unit,
        ).coded("span_of_steps")
    if steps != sorted(steps):
        yield say("The steps are not in the order of increasing force, which the method asks for.").coded(
            "order_of_steps"
        )


def doubts(document: ForceDocument, readings: ForceReadings) -> Iterator[Message]:
    reference = document.reference
    if reference.drift is None:
        yield say("The reference's drift is not given, so the budget leaves it out.")
    if reference.temperature_coefficient is None:
        yield say("The reference's temperature coefficient is not given, so the budget leaves it out.")
    if reference.interpolation is None and reference.coefficients is not None:
        yield say("The reference's interpolation error is not given, so the budget leaves it out.")
    if readings.is_negative and document.direction == "tension":
        yield say("The forces are negative, but the direction is tension. Check the direction.")
    if not at_most(highest := float(readings.nominal.max()), document.capacity):
        yield say(
            "The step {force} {unit} is above the capacity. Check the capacity and its unit.",
            force=highest,
            unit=document.unit,
        )
    yield from _implausible(readings)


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
        elif off_nominal.any():
            yield say(
                "Row {row}, column {column}: the indication is far from the nominal force. Check both.",
                row=int(off_nominal.argmax()) + 2,
                column=f"F{suffix}",
            )
