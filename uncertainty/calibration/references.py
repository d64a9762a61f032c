"""What a reference standard's certificate contributes to a run's document."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

from uncertainty.calibration.terms import INTERPOLATION
from uncertainty.calibration.types import ReferenceData, ReferencePoint, ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, numeral, say
from uncertainty.units.measures import denoised, difference, has_offset, rescale, same_kind, within

# A polynomial that corrects a reading has a slope near 1. Any other converts a signal.
CORRECTION_SLOPES = (0.8, 1.25)
_NEAR_A_POINT = 0.1


@dataclass(frozen=True)
class Allowance:
    """An absolute amount plus a percentage of the reading. The two are summed."""

    absolute: float = 0.0
    percent: float = 0.0

    def at(self, reading: float) -> float:
        """Return the amount at this reading, in the reading's unit."""
        return denoised(self.absolute + self.percent / 100 * abs(reading))

    def percent_at(self, reading: float) -> float:
        """Return the amount at this reading, in % of it."""
        return denoised(self.percent + 100 * self.absolute / abs(reading))


def chosen(role: ReferenceRole, references: Mapping[str, ReferenceData]) -> ReferenceData:
    """Return the reference in this role. A role without one, or a certificate without a U, is refused."""
    if role.key not in references:
        message = say("No reference standard is chosen for “{role}”. Choose one.", role=role.label)
        raise DocumentError(message, field=f"references.{role.key}", code="missing_reference")
    reference = references[role.key]
    if not (reference.expanded or reference.expanded_percent or reference.points or reference.members):
        message = say("The certificate of {name} has no uncertainty. Enter it.", name=reference.name)
        raise reference_fault(message)
    return reference


def check_kind(reference: ReferenceData, unit: str) -> None:
    """Refuse a reference whose unit cannot be converted to this one."""
    if not same_kind(reference.unit, unit):
        message = say(
            "{name} measures in {unit}, which cannot be converted to {wanted}. Choose another reference.",
            name=reference.name,
            unit=reference.unit or "1",
            wanted=unit or "1",
        )
        raise reference_fault(message)


def check_no_corrections(reference: ReferenceData) -> None:
    """For a use that would leave them out."""
    if has_corrections(reference):
        message = say(
            "The certificate of {name} is a table of corrections, which this procedure does not apply. "
            "Choose another reference.",
            name=reference.name,
        )
        raise reference_fault(message)


def check_no_specification(reference: ReferenceData) -> None:
    """For a use that would leave it out."""
    if reference.specification or reference.specification_percent:
        message = say(
            "{name} has a specification, which this procedure has no term for. "
            "Include it in the stated drift instead, or choose another reference.",
            name=reference.name,
        )
        raise reference_fault(message)


def certified_value(reference: ReferenceData, unit: str) -> float:
    """Return a material measure's value in this unit, or refuse a certificate that has none."""
    check_no_corrections(reference)
    if reference.value is None:
        message = say(
            "The procedure takes its value from the certificate of {name}, which has none. Enter it.",
            name=reference.name,
        )
        raise reference_fault(message)
    return denoised(rescale(reference.value, reference.unit, unit))


def has_corrections(reference: ReferenceData) -> bool:
    """Tell whether any point on the certificate has a correction."""
    return any(point.correction for point in reference.points)


def points_around(reference: ReferenceData, reading: float) -> Sequence[ReferencePoint]:
    """The table's point at a reading in the reference's unit, or the two beside it. None without a table."""
    around = neighbours(reference.points, reading)
    if reference.points and not around:
        message = say(
            "{name} is read at {value} {unit}, but its certificate's table goes from {low} to {high} {unit}. "
            "Measure within the table, or choose another reference.",
            name=reference.name,
            value=numeral(f"{reading:.12g}"),
            low=numeral(f"{reference.points[0].at:.12g}"),
            high=numeral(f"{reference.points[-1].at:.12g}"),
            unit=reference.unit,
        )
        raise DocumentError(message, field="references", code="outside_reference_table")
    return around


def correction_at(reference: ReferenceData, reading: float, unit: str) -> float:
    """What the table adds to a reading, interpolated linearly. Both are in `unit`."""
    if has_corrections(reference) and reference.coefficients:
        message = say(
            "The polynomial and the table of {name} would correct a reading twice. Keep one of them.",
            name=reference.name,
        )
        raise reference_fault(message)
    shown = rescale(reading, unit, reference.unit)
    around = points_around(reference, shown)
    return rescale(interpolated(around, shown), reference.unit, unit, difference=True) if around else 0.0


def uncertainty_at(reference: ReferenceData, reading: float, unit: str) -> float:
    """U at a reading, both in `unit`: the larger of the neighbouring points', or else the range's one."""
    shown = rescale(reading, unit, reference.unit)
    largest = max(each.at(shown) for each in _uncertainties(reference, shown))
    return denoised(rescale(largest, reference.unit, unit, difference=True))


def drift_at(reference: ReferenceData, reading: float, unit: str) -> float:
    """The drift's half-width at a reading, both in `unit`: the larger of the stated and the observed."""
    shown = rescale(reading, unit, reference.unit)
    largest = max(each.at(shown) for each in _drifts(reference, shown, is_read=True))
    return denoised(rescale(largest, reference.unit, unit, difference=True))


def specification_at(reference: ReferenceData, reading: float, unit: str) -> float:
    """The half-width of the maker's limits of error at a reading, both in `unit`. It is 0 without any."""
    limit = _specification(reference).at(rescale(reading, unit, reference.unit))
    return denoised(rescale(limit, reference.unit, unit, difference=True))


def _specification(reference: ReferenceData) -> Allowance:
    return Allowance(reference.specification or 0.0, reference.specification_percent or 0.0)


def _uncertainties(reference: ReferenceData, reading: float) -> list[Allowance]:
    own = [Allowance(point.expanded, point.expanded_percent) for point in points_around(reference, reading)]
    return own or [uncertainty_of(reference)]


def _drifts(reference: ReferenceData, reading: float, *, is_read: bool) -> list[Allowance]:
    around = points_around(reference, reading)
    observed = [
        observed_change(each.correction, each.previous_correction, each.observed_drift) for each in around
    ]
    changes = [Allowance(change) for change in observed if change is not None]
    if around and len(changes) == len(around):
        reference = reference.model_copy(update={"stated_drift": reference.stated_drift or 0.0})
    return changes + drifts_of(reference, is_relative=is_read and not same_kind(reference.unit, "K"))


def observed_change(latest: float | None, previous: float | None, of_history: float | None) -> float | None:
    """Return a figure's observed drift: that of its whole history, or else its last change, or None."""
    if of_history is not None or latest is None or previous is None:
        return of_history
    return abs(difference(latest, previous))


def interpolation_at(reference: ReferenceData, reading: float, unit: str) -> float:
    """Return the half-width of the error of interpolating the table at a reading, both in `unit`.

    It is the certificate's term, which falls to 0 over the last tenth of the gap to a point.
    """
    shown = rescale(reading, unit, reference.unit)
    around = neighbours(reference.points, shown)
    if not reference.interpolation_term or len(around) < 2:
        return 0.0
    low, high = (point.at for point in around)
    share = min(1.0, min(shown - low, high - shown) / (_NEAR_A_POINT * (high - low)))
    return denoised(rescale(share * reference.interpolation_term, reference.unit, unit, difference=True))


def corrected(readings: NDArray[np.float64], unit: str, reference: ReferenceData) -> NDArray[np.float64]:
    """True values from readings in `unit`, by the table's corrections or else the polynomial."""
    if has_corrections(reference):
        known = np.flatnonzero(~np.isnan(readings))
        true = readings.copy()
        true[known] = [denoised(x + correction_at(reference, x, unit)) for x in readings[known].tolist()]
        return true
    if not reference.coefficients:
        return readings
    polynomial = Polynomial(reference.coefficients)
    shown = rescale(readings, unit, reference.unit)
    with np.errstate(all="ignore"):
        slopes = polynomial.deriv()(shown[~np.isnan(shown)])
    low, high = CORRECTION_SLOPES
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
    """The certificate's, the specification's and the drift's components of an input.

    It has `values`, one a point. A table is looked up by the readings as they were taken, so with one
    `values` are not yet corrected.
    """
    if reference.members:
        message = say(
            "{name} is a set, and the procedure does not ask which of its members are used. "
            "Choose another reference, or let the procedure name them.",
            name=reference.name,
        )
        raise reference_fault(message)
    on_scale = [rescale(value, unit, reference.unit) for value in values]
    drifts = [_drifts(reference, x, is_read=is_read) for x in on_scale]
    expanded = _amount(
        "expanded", [_uncertainties(reference, x) for x in on_scale], reference, unit, on_scale
    )
    components = [expanded | coverage_of(reference)]
    if reference.specification or reference.specification_percent:
        limits = [[_specification(reference)]] * len(on_scale)
        components.append(_amount("half_width", limits, reference, unit, on_scale) | {"specification": True})
    if any(drift.absolute or drift.percent for some in drifts for drift in some):
        components.append(_amount("half_width", drifts, reference, unit, on_scale))
    if any(terms := [interpolation_at(reference, value, unit) for value in values]):
        components.append(component_of(reference, "half_width", terms) | {"label": INTERPOLATION})
    return components


def coverage_of(reference: ReferenceData) -> dict[str, float]:
    """The keys that go with its U in a component."""
    return {"k": reference.k, "dof": reference.dof} if reference.dof else {"k": reference.k}


def _amount(
    form: str,
    allowances: Sequence[Sequence[Allowance]],
    reference: ReferenceData,
    unit: str,
    readings: Sequence[float],
) -> dict[str, Any]:
    """A component that is the largest of each reading's allowances."""
    largest = [max(some, key=lambda each: each.at(x)) for some, x in zip(allowances, readings, strict=True)]
    is_one_share = not reference.points and not any(each.absolute for each in largest)
    if is_one_share and not has_offset(unit) and not has_offset(reference.unit):
        share = max(each.percent for each in largest)
        return {"reference": reference.name, form: share, "unit": "%", "relative": True}
    amounts = [
        denoised(rescale(allowance.at(x), reference.unit, unit, difference=True))
        for allowance, x in zip(largest, readings, strict=True)
    ]
    return component_of(reference, form, amounts)


def component_of(reference: ReferenceData, form: str, amounts: Sequence[float]) -> dict[str, Any]:
    """With an amount for each point."""
    if len(set(amounts)) == 1:
        return {"reference": reference.name, form: amounts[0]}
    return {"reference": reference.name, form: 1.0, "per_point": list(amounts)}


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
    change = observed_change(reference.value, reference.previous_value, reference.observed_drift)
    if change is None:
        return [stated_drift_of(reference)]
    observed = Allowance(absolute=change)
    base = reference.value if reference.previous_value is None else reference.previous_value
    if is_relative and base:
        observed = Allowance(percent=denoised(100 * change / abs(base)))
    if reference.stated_drift or reference.stated_drift_percent:
        return [observed, stated_drift_of(reference)]
    return [observed]


def stated_drift_of(reference: ReferenceData) -> Allowance:
    """Return a reference's stated drift. One with neither a drift nor a specification is refused."""
    is_stated = reference.stated_drift is not None or reference.stated_drift_percent is not None
    # A maker's specification holds for the whole interval between two calibrations.
    if not is_stated and not (reference.specification or reference.specification_percent):
        message = say(
            "The drift of {name} is not known. Enter its last two certified values, or state a drift.",
            name=reference.name,
        )
        raise DocumentError(message, field="references", code="missing_drift")
    return Allowance(abs(reference.stated_drift or 0.0), abs(reference.stated_drift_percent or 0.0))


def reference_fault(message: Message) -> DocumentError:
    """Return a DocumentError about a run's references."""
    return DocumentError(message, field="references", code="reference")


def neighbours(points: Sequence[ReferencePoint], reading: float) -> Sequence[ReferencePoint]:
    """The point at that reading, or the two around it. There are none outside the table."""
    above = bisect_left(points, reading, key=lambda point: point.at)
    own = [point for point in points[max(above - 1, 0) : above + 1] if within(reading, point.at, point.at)]
    return own or (points[above - 1 : above + 1] if 0 < above < len(points) else [])


def interpolated(around: Sequence[ReferencePoint], reading: float) -> float:
    """The correction on the straight line through a reading's `neighbours`."""
    low, high = around[0], around[-1]
    share = (reading - low.at) / (high.at - low.at) if high.at > low.at else 0.0
    return denoised(low.correction + share * (high.correction - low.correction))
