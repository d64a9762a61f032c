"""A frequency reference's certificate as the `reference` of a document."""

from typing import Any

from uncertainty.calibration.measures import denoised, rescale, same_kind
from uncertainty.calibration.references import (
    check_kind,
    check_no_corrections,
    check_no_specification,
    drifts_of,
    reference_fault,
    uncertainty_of,
)
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import say
from uncertainty.rounding import round_significant

# A frequency reference this close to the nominal frequency is a standard of that frequency.
_SAME_FREQUENCY = 1e-4
# A frequency with more digits than this is not a nominal one, so it holds an offset.
_NOMINAL_DIGITS = 6


def frequency_reference(reference: ReferenceData, nominal: float | None) -> dict[str, Any]:
    """The `reference` of a frequency document, from a certificate in Hz or in fractional frequency."""
    check_no_corrections(reference)
    check_no_specification(reference)
    uncertainty, drifts = uncertainty_of(reference), drifts_of(reference, is_relative=False)
    if same_kind(reference.unit, ""):
        whole = rescale(1.0, "", reference.unit)
        offset = (reference.value or 0.0) / whole
    else:
        check_kind(reference, "Hz")
        item = rescale(nominal or 0.0, "Hz", reference.unit)
        whole = reference.value or item
        if not whole and any(each.absolute for each in (uncertainty, *drifts)):
            message = say(
                "The uncertainty of {name} is in {unit}. Enter its frequency as the certificate's value.",
                name=reference.name,
                unit=reference.unit,
            )
            raise reference_fault(message)
        offset = _own_offset(reference, whole, item)
        whole = whole or 1.0
    return {
        "name": reference.name,
        "expanded": denoised(uncertainty.percent_at(whole) / 100),
        "k": reference.k,
        "drift": denoised(max(drift.percent_at(whole) for drift in drifts) / 100),
        "offset": offset,
    }


def _own_offset(reference: ReferenceData, frequency: float, item: float) -> float:
    """A value in Hz shows an offset only against a nominal frequency, and only the item's is known."""
    if abs(frequency - item) < _SAME_FREQUENCY * item:
        return (frequency - item) / item
    if float(round_significant(frequency, _NOMINAL_DIGITS)) != frequency:
        message = say(
            "The certified frequency of {name} is not near the item's nominal frequency, so its own offset "
            "cannot be worked out. Give the nominal frequency of the comparison, or keep the reference's "
            "figures as fractional frequencies, without a unit.",
            name=reference.name,
        )
        raise reference_fault(message)
    return 0.0
