"""A reference that gives a signal, such as a force transducer's mV/V, which its polynomial turns into a value."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from uncertainty.calibration.records import Records
from uncertainty.calibration.references import check_no_corrections, corrected, reference_fault
from uncertainty.calibration.terms import POLYNOMIAL, TEMPERATURE
from uncertainty.calibration.types import Direction, ReferenceData
from uncertainty.messages import Message, say
from uncertainty.units.measures import at_most, denoised, rescale

Floats = NDArray[np.float64]

_LARGEST_UNCORRECTED, _LARGEST_CORRECTED = 0.05, 10.0
"""Effects of the temperature, in %."""
_LEFT_AFTER_CORRECTING = 0.1


def values_from_signals(
    signals: Floats, unit: str, reference: ReferenceData, direction: Direction, records: Records
) -> Floats:
    """Return the values in `unit` of net signals. Without a polynomial, the reference shows its own unit.

    With a direction the values are magnitudes, as for a testing machine, whatever sign the indicator shows.
    """
    if reference.correct_for_temperature and _has_coefficient(reference):
        records.temperature()  # Refuses a run without one.
        effect = fmean(_effects(reference, records.temperatures))
        if abs(effect) > _LARGEST_CORRECTED:
            message = say(
                "The temperature would change the signal of {name} by {effect} %. Check its coefficient.",
                name=reference.name,
                effect=effect,
            )
            raise reference_fault(message)
        signals = signals / (1 + effect / 100)
    if not reference.coefficients:
        shown = corrected(np.abs(signals) if direction else signals, reference.unit, reference)
        return rescale(shown, reference.unit, unit)
    check_no_corrections(reference)
    if direction:
        signals = np.abs(signals) * _certificate_sign(reference, signals)
    with np.errstate(all="ignore"):
        values = np.asarray(Polynomial(reference.coefficients)(signals))
    if not np.isfinite(values[~np.isnan(signals)]).all():
        raise reference_fault(say("Its numbers are too large to compute with. Check them."))
    converted = rescale(np.abs(values) if direction else values, reference.unit, unit)
    return np.array([denoised(value) for value in converted.tolist()])


def _certificate_sign(reference: ReferenceData, signals: Floats) -> float:
    """Return the sign of the signals to which the polynomial was fitted. Its even powers depend on it."""
    if (reference.value or 0.0) < 0:
        return -1.0
    is_falling = len(reference.coefficients) > 1 and reference.coefficients[1] < 0
    return -1.0 if is_falling and np.nansum(signals) < 0 else 1.0


def signal_components(reference: ReferenceData, records: Records) -> list[dict[str, Any]]:
    """Return the components that a transducer has besides its U and its drift, as for a testing machine."""
    half_widths = {}
    if reference.interpolation_measured is not None and reference.interpolation_fitted:
        error = reference.interpolation_measured / reference.interpolation_fitted - 1
        half_widths[POLYNOMIAL] = 100 * abs(error)
    if _has_coefficient(reference):
        records.temperature()
        largest = max(map(abs, _effects(reference, records.temperatures)))
        half_widths[TEMPERATURE] = largest * (
            _LEFT_AFTER_CORRECTING if reference.correct_for_temperature else 1
        )
    shared = {"reference": reference.name, "unit": "%", "relative": True}
    return [
        {"label": label, "half_width": float(f"{percent:.9g}"), **shared}
        for label, percent in half_widths.items()
        if percent
    ]


def uncorrected_temperature(reference: ReferenceData, temperatures: Sequence[float]) -> Iterator[Message]:
    """Yield an obstacle where the temperature shifts every value by more than a term in U can answer for."""
    if reference.correct_for_temperature or not _has_coefficient(reference):
        return
    largest = max(map(abs, _effects(reference, temperatures)), default=0.0)
    if not at_most(largest, _LARGEST_UNCORRECTED):
        yield say(
            "The temperature changes the signal of {name} by {effect} %, which is too much to leave uncorrected. "
            "On its certificate, give the coefficient its sign and choose to correct for temperature.",
            name=reference.name,
            effect=round(largest, 3),
        ).coded("temperature_uncorrected")


def _has_coefficient(reference: ReferenceData) -> bool:
    return bool(reference.temperature_coefficient) and reference.temperature is not None


def _effects(reference: ReferenceData, temperatures: Sequence[float]) -> list[float]:
    """Return the signal's change in % at each temperature."""
    coefficient, certified = reference.temperature_coefficient or 0.0, reference.temperature or 0.0
    return [coefficient * (temperature - certified) for temperature in temperatures]
