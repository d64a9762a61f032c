"""Whether each reference standard was used within the range of its certificate."""

from collections.abc import Mapping
from typing import Any

from uncertainty.calibration.measures import rescale, same_kind, within
from uncertainty.calibration.plan import plan_of
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import Message, say
from uncertainty.results import BudgetResult, ForceResult, FrequencyResult, Result

# The machine is driven to the nominal force, so the true force differs from it by the machine's error.
_FORCE_SLACK = 0.05
# A material measure's range is its nominal value, which its certified value misses slightly.
_VALUE_SLACK = 0.001


def range_faults(
    procedure: str,
    budget: Mapping[str, Any] | None,
    references: Mapping[str, ReferenceData],
    result: Result,
) -> list[Message]:
    """One sentence for each end of a reference's range that the run went beyond."""
    if isinstance(result, BudgetResult):
        return _budget_faults(budget or {}, references, result)
    reference = references.get("reference")
    if reference and isinstance(result, ForceResult):
        return _force_faults(reference, result)
    if (
        reference
        and isinstance(result, FrequencyResult)
        and result.nominal
        and same_kind(reference.unit, "Hz")
    ):
        return _faults(reference, [result.nominal], "Hz")
    return []


def _budget_faults(
    budget: Mapping[str, Any], references: Mapping[str, ReferenceData], result: BudgetResult
) -> list[Message]:
    faults = []
    for name, use in plan_of(budget).references.items():
        if name in references:
            values = [point.inputs[name].value for point in result.points]
            slack = _VALUE_SLACK if use.use == "value" else 1e-12
            faults += _faults(references[name], values, result.points[0].inputs[name].unit, slack)
    return faults


def _force_faults(reference: ReferenceData, result: ForceResult) -> list[Message]:
    # A range in compression may be recorded with negative signs, like the readings.
    low, high = reference.range_low, reference.range_high
    sign = -1 if low is not None and low < 0 and (high is None or high <= 0) else 1
    nominal = [sign * abs(step.nominal) for step in result.steps]
    true = [sign * abs(force) for step in result.steps for force in step.reference_forces]
    return _faults(reference, nominal, result.unit) or _faults(reference, true, result.unit, _FORCE_SLACK)


def _faults(reference: ReferenceData, values: list[float], unit: str, slack: float = 1e-12) -> list[Message]:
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
    return faults
