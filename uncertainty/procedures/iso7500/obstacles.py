"""What keeps a testing machine's result from a certificate."""

from collections.abc import Iterator

from uncertainty.calibration.force import range_sign, wrong_direction, wrong_sign
from uncertainty.calibration.measures import rescale, same_kind
from uncertainty.calibration.obstacles import contradicts_record, out_of_range
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import Message
from uncertainty.procedures.iso7500.deviations import blocking, exceeds, reaches
from uncertainty.procedures.iso7500.reference import is_dead_weights
from uncertainty.procedures.iso7500.result import ForceResult, ForceStep
from uncertainty.procedures.iso7500.settings import roles

# The machine is driven to the nominal force, so the true force differs from it by the machine's error.
_TRUE_FORCE_SLACK = 0.05


def obstacles(records: Records, result: ForceResult) -> Iterator[Message]:
    yield from _resolution(records, result)
    yield from blocking(result.notices)
    for part, role in enumerate(roles(records.settings)):
        reference = records.references[role.key]
        yield from wrong_direction(reference, role.direction)
        if not is_dead_weights(reference):
            yield from _range(reference, [step for step in result.steps if step.part == part], result)


def _resolution(records: Records, result: ForceResult) -> Iterator[Message]:
    """The setting must be the record's. Under load the resolution may be coarser, but not finer."""
    item, unit, setting = records.instrument, result.unit, records.settings["resolution"]
    if not item.resolution:
        return
    if same_kind(item.unit or unit, unit):
        recorded = rescale(item.resolution, item.unit or unit, unit)
    elif same_kind(item.unit, "kg"):
        recorded = rescale(rescale(item.resolution, item.unit, "kg"), "kgf", unit)
    else:
        return
    finest = min(setting, *(step.resolution or setting for step in result.steps))
    if exceeds(setting, recorded) or not reaches(finest, recorded):
        yield contradicts_record(setting if exceeds(setting, recorded) else finest, unit, item)


def _range(reference: ReferenceData, steps: list[ForceStep], result: ForceResult) -> list[Message]:
    if faults := wrong_sign(reference, result.direction):
        return faults
    sign = range_sign(reference, result.direction)
    nominal = [sign * step.nominal for step in steps]
    true = [sign * force for step in steps for force in step.reference_forces]
    beyond = out_of_range(reference, nominal, result.unit)
    return beyond or out_of_range(reference, true, result.unit, _TRUE_FORCE_SLACK)
