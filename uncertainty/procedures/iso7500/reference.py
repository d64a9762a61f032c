"""A force-proving instrument's certificate as the `reference` of a document."""

from typing import Any

from uncertainty.calibration.measures import denoised, rescale
from uncertainty.calibration.references import (
    check_kind,
    reference_fault,
    stated_drift_of,
    uncertainty_of,
)
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import say


def force_reference(reference: ReferenceData, unit: str, smallest_force: float) -> dict[str, Any]:
    """The `reference` of an iso7500 document. Absolute figures are largest, in %, at the smallest force."""
    check_kind(reference, unit)
    _check_force_figures(reference)
    smallest = rescale(smallest_force, unit, reference.unit)
    section: dict[str, Any] = {
        "name": reference.name,
        "class": reference.iso376_class,
        "expanded": uncertainty_of(reference).percent_at(smallest),
        "k": reference.k,
        "temperature": reference.temperature,
        "temperature_coefficient": reference.temperature_coefficient,
    }
    # Without a polynomial the reference shows force, in its own unit.
    if reference.coefficients or reference.unit != unit:
        coefficients = reference.coefficients or [0.0, 1.0]
        section["coefficients"] = [denoised(rescale(c, reference.unit, unit)) for c in coefficients]
    if reference.value is not None and reference.previous_value is not None:
        section["drift"] = {"latest": reference.value, "previous": reference.previous_value}
    else:
        section["drift"] = {"stated": stated_drift_of(reference).percent_at(smallest)}
    if reference.interpolation_measured is not None and reference.interpolation_fitted is not None:
        section["interpolation"] = {
            "measured": reference.interpolation_measured,
            "fitted": reference.interpolation_fitted,
        }
    return section


def _check_force_figures(reference: ReferenceData) -> None:
    if not reference.iso376_class:
        raise reference_fault(
            say("The certificate of {name} has no ISO 376 class. Enter it.", name=reference.name)
        )
    if reference.temperature is None or reference.temperature_coefficient is None:
        message = say(
            "The certificate of {name} lacks its temperature or its temperature coefficient. Enter both.",
            name=reference.name,
        )
        raise reference_fault(message)
