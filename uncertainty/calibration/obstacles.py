"""Obstacles to a certificate that several procedures look for."""

from collections.abc import Iterable, Iterator

from uncertainty.calibration.certifying import ENOUGH_DOF
from uncertainty.calibration.references import stated_drift_of
from uncertainty.calibration.types import InstrumentData, ReferenceData
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.results.base import BaseResult
from uncertainty.units import difference_unit
from uncertainty.units.measures import rescale, same_kind, within

_ROUNDED = 0.02
"""How far a figure may miss the record's, which may have been rounded in another unit."""


def out_of_range(
    reference: ReferenceData, values: list[float], unit: str, slack: float = 1e-12
) -> list[Message]:
    """One sentence for each end of a reference's range that these values go beyond."""
    lowest, highest = (rescale(end(values), unit, reference.unit) for end in (min, max))
    faults = []
    if reference.range_low is not None and not within(lowest, reference.range_low, None, slack=slack):
        message = say(
            "{name} is used at {value} {unit}, but its range begins at {limit} {unit}.",
            name=reference.name,
            value=lowest,
            limit=reference.range_low,
            unit=reference.unit,
        )
        faults.append(message)
    if reference.range_high is not None and not within(highest, None, reference.range_high, slack=slack):
        message = say(
            "{name} is used at {value} {unit}, but its range ends at {limit} {unit}.",
            name=reference.name,
            value=highest,
            limit=reference.range_high,
            unit=reference.unit,
        )
        faults.append(message)
    return [fault.coded("reference_out_of_range") for fault in faults]


def few_degrees_of_freedom(references: Iterable[ReferenceData]) -> Iterator[Message]:
    """For a procedure that takes a reference's uncertainty as exactly known, and so would understate U."""
    for reference in references:
        if reference.dof and reference.dof < ENOUGH_DOF:
            yield say(
                "The certificate of {name} has few degrees of freedom, which this procedure cannot take. "
                "Enter its U with k = 2 and no degrees of freedom, which errs on the safe side.",
                name=reference.name,
            ).coded("reference_dof")


def unknown_drifts(references: Iterable[ReferenceData]) -> Iterator[Message]:
    """A sentence for each reference that has neither a stated drift nor any earlier figure to observe one by."""
    for reference in references:
        earlier = [point.previous_correction for point in reference.points]
        earlier += [reference.previous_value, *(member.previous_value for member in reference.members)]
        earlier += [reference.observed_drift, *(point.observed_drift for point in reference.points)]
        earlier += [member.observed_drift for member in reference.members]
        try:
            if all(figure is None for figure in earlier):
                stated_drift_of(reference)
        except DocumentError as error:
            yield error.message.coded(error.code)


def contradicts_record(resolution: float, unit: str, item: InstrumentData) -> Message:
    """Return the obstacle that a run's resolution is not the one in the instrument's record."""
    return say(
        "The run takes a resolution of {used} {unit}, but the instrument's record has {recorded} {its_unit}. "
        "Correct the one that is wrong.",
        used=float(resolution),
        unit=unit,
        recorded=item.resolution or 0.0,
        its_unit=item.unit or unit,
    ).coded("resolution_contradicts_record")


def coded_notices(result: BaseResult) -> list[Message]:
    """For a procedure that gives a code to its deviations, and to the warnings that block approval."""
    return [notice for notice in result.notices if notice.code and notice not in result.deviations]


def against_record(
    item: InstrumentData, unit: str, resolutions: list[float], span: float | None, finer_by: float = 1
) -> Iterator[Message]:
    """One of the run's resolutions must be the record's, or up to `finer_by` times finer.

    The span, of which a limit may be a share, must not be above the record's capacity.
    """
    its_unit = difference_unit(item.unit or unit)
    if not same_kind(its_unit, unit):
        yield say(
            "The run is in {unit}, but the instrument's record is in {its_unit}. Correct the one that is wrong.",
            unit=unit,
            its_unit=item.unit,
        ).coded("unit_contradicts_record")
        return
    scale = rescale(1.0, unit, its_unit)
    if item.resolution and not any(
        within(scale * each, item.resolution / finer_by, item.resolution, slack=_ROUNDED)
        for each in resolutions
    ):
        yield contradicts_record(resolutions[0], unit, item)
    if span and item.capacity and not within(scale * span, None, item.capacity, slack=_ROUNDED):
        yield say(
            "The run takes a span of {used} {unit}, but the instrument's record has a capacity of "
            "{recorded} {its_unit}. Correct the one that is wrong.",
            used=float(span),
            unit=unit,
            recorded=item.capacity,
            its_unit=item.unit or unit,
        ).coded("span_contradicts_record")
