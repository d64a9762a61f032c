"""Obstacles to a certificate that several procedures look for."""

from uncertainty.calibration.measures import rescale, within
from uncertainty.calibration.types import InstrumentData, ReferenceData
from uncertainty.messages import Message, say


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


def contradicts_record(resolution: float, unit: str, item: InstrumentData) -> Message:
    return say(
        "The run takes a resolution of {used} {unit}, but the instrument's record has {recorded} {its_unit}. "
        "Correct the one that is wrong.",
        used=float(resolution),
        unit=unit,
        recorded=item.resolution or 0.0,
        its_unit=item.unit or unit,
    ).coded("resolution_contradicts_record")
