"""What a reference standard's certificate contributes to a run's document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from uncertainty.calibration.measures import denoised, has_offset, rescale, same_kind
from uncertainty.calibration.types import ReferenceData, ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.rounding import shortest_decimal

# A polynomial that corrects a reading has a slope near 1. Any other converts a signal.
_CORRECTION_SLOPES = (0.8, 1.25)


@dataclass(frozen=True)
class Allowance:
    """An absolute amount plus a percentage of the reading. The two are summed."""

    absolute: float = 0.0
    percent: float = 0.0

    def at(self, reading: float) -> float:
        return denoised(self.absolute + self.percent / 100 * abs(reading))

    def percent_at(self, reading: float) -> float:
        return denoised(self.percent + 100 * self.absolute / abs(reading))


def chosen(role: ReferenceRole, references: Mapping[str, ReferenceData]) -> ReferenceData:
    if role.key not in references:
        message = say("No reference standard is chosen for “{role}”. Choose one.", role=role.label)
        raise DocumentError(message, field=f"references.{role.key}", code="missing_reference")
    reference = references[role.key]
    if not (reference.expanded or reference.expanded_percent or reference.points or reference.members):
        message = say("The certificate of {name} has no uncertainty. Enter it.", name=reference.name)
        raise reference_fault(message)
    return reference


def check_kind(reference: ReferenceData, unit: str) -> None:
    if not same_kind(reference.unit, unit):
        message = say(
            "{name} measures in {unit}, which cannot be converted to {wanted}. Choose another reference.",
            name=reference.name,
            unit=reference.unit or "1",
            wanted=unit or "1",
        )
        raise reference_fault(message)


def certified_value(reference: ReferenceData, unit: str) -> float:
    if reference.value is None:
        message = say(
            "The procedure takes its value from the certificate of {name}, which has none. Enter it.",
            name=reference.name,
        )
        raise reference_fault(message)
    return denoised(rescale(reference.value, reference.unit, unit))


def corrected(readings: NDArray[np.float64], unit: str, reference: ReferenceData) -> NDArray[np.float64]:
    """True values from readings in `unit`. The polynomial works in the reference's own unit."""
    if not reference.coefficients:
        return readings
    polynomial = Polynomial(reference.coefficients)
    shown = rescale(readings, unit, reference.unit)
    with np.errstate(all="ignore"):
        slopes = polynomial.deriv()(shown[~np.isnan(shown)])
    low, high = _CORRECTION_SLOPES
    if not np.all((low <= slopes) & (slopes <= high)):
        message = say(
            "The polynomial of {name} does not correct these readings in {unit}: its slope is far from 1. "
            "Check the readings and the coefficients. A conversion from a signal belongs in the equations.",
            name=reference.name,
            unit=reference.unit or "1",
        )
        raise reference_fault(message)
    return rescale(np.asarray(polynomial(shown)), reference.unit, unit)


def reference_components(
    reference: ReferenceData, unit: str, values: Sequence[float], *, is_read: bool
) -> list[dict[str, Any]]:
    """The certificate's and the drift's components of an input that has `values`, one a point."""
    on_scale = [rescale(value, unit, reference.unit) for value in values]
    drifts = drifts_of(reference, is_relative=is_read and not same_kind(reference.unit, "K"))
    components = [
        {**_amount("expanded", [uncertainty_of(reference)], reference, unit, on_scale), "k": reference.k}
    ]
    if any(drift.absolute or drift.percent for drift in drifts):
        components.append(_amount("half_width", drifts, reference, unit, on_scale))
    return components


def _amount(
    form: str, allowances: Sequence[Allowance], reference: ReferenceData, unit: str, readings: Sequence[float]
) -> dict[str, Any]:
    """A component that is the largest of the allowances at each reading."""
    component = {"reference": reference.name}
    largest = [max(allowances, key=lambda allowance: allowance.at(x)) for x in readings]
    if not any(each.absolute for each in largest) and not has_offset(unit) and not has_offset(reference.unit):
        return {**component, form: max(each.percent for each in largest), "unit": "%", "relative": True}
    amounts = [
        denoised(rescale(allowance.at(x), reference.unit, unit, difference=True))
        for allowance, x in zip(largest, readings, strict=True)
    ]
    if len(set(amounts)) == 1:
        return {**component, form: amounts[0]}
    return {**component, form: 1.0, "per_point": amounts}


def uncertainty_of(reference: ReferenceData) -> Allowance:
    """The one U for its whole range."""
    if not reference.expanded and not reference.expanded_percent:
        message = say(
            "The certificate of {name} is a table, and this procedure needs one U for the whole range. "
            "Choose another reference.",
            name=reference.name,
        )
        raise reference_fault(message)
    return Allowance(reference.expanded, reference.expanded_percent)


def drifts_of(reference: ReferenceData, *, is_relative: bool) -> list[Allowance]:
    """The observed drift and the stated one, as far as they are known. The larger counts.

    A transducer's drift is one of gain, so it is relative. A material measure's is absolute.
    """
    latest, previous = reference.value, reference.previous_value
    if latest is None or previous is None:
        return [stated_drift_of(reference)]
    change = float(abs(shortest_decimal(latest) - shortest_decimal(previous)))
    observed = Allowance(absolute=change)
    if is_relative and previous:
        observed = Allowance(percent=denoised(100 * change / abs(previous)))
    if reference.stated_drift or reference.stated_drift_percent:
        return [observed, stated_drift_of(reference)]
    return [observed]


def stated_drift_of(reference: ReferenceData) -> Allowance:
    if reference.stated_drift is None and reference.stated_drift_percent is None:
        message = say(
            "The drift of {name} is not known. Enter its last two certified values, or state a drift.",
            name=reference.name,
        )
        raise DocumentError(message, field="references", code="missing_drift")
    return Allowance(abs(reference.stated_drift or 0.0), abs(reference.stated_drift_percent or 0.0))


def reference_fault(message: Message) -> DocumentError:
    return DocumentError(message, field="references", code="reference")
