"""What keeps a testing machine's result from a certificate."""

from collections.abc import Iterator

from uncertainty.calibration.measures import rescale, same_kind
from uncertainty.calibration.obstacles import out_of_range
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import Message, say
from uncertainty.procedures.iso7500.deviations import blocking, exceeds, reaches
from uncertainty.procedures.iso7500.reference import is_dead_weights
from uncertainty.procedures.iso7500.result import ForceResult, ForceStep
from uncertainty.procedures.iso7500.settings import DIRECTIONS, roles
from uncertainty.procedures.iso7500.steps import range_sign

# The machine is driven to the nominal force, so the true force differs from it by the machine's error.
_TRUE_FORCE_SLACK = 0.05


def obstacles(records: Records, result: ForceResult) -> Iterator[Message]:
    yield from _resolution(records, result)
    yield from blocking(result.notices)
    for part, role in enumerate(roles(records.settings)):
        reference = records.references[role.key]
        yield from _direction(reference, role.direction)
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
        yield say(
            "The run takes a resolution of {used} {unit}, but the instrument's record has {recorded} {its_unit}. "
            "Correct the one that is wrong.",
            used=float(setting if exceeds(setting, recorded) else finest),
            unit=unit,
            recorded=item.resolution,
            its_unit=item.unit or unit,
        ).coded("resolution_contradicts_record")


def _direction(reference: ReferenceData, direction: str) -> Iterator[Message]:
    if reference.direction and not direction:
        yield say(
            "The certificate of {name} holds for one direction, and the run has none. Choose its direction.",
            name=reference.name,
        ).coded("direction_missing")
    elif reference.direction not in ("", direction):
        yield say(
            "The run's direction is “{wanted}”, but the certificate of {name} is for “{found}”. "
            "Enter its other certificate, or choose another reference.",
            name=reference.name,
            wanted=DIRECTIONS[direction],
            found=DIRECTIONS[reference.direction],
        ).coded("wrong_direction")


def _range(reference: ReferenceData, steps: list[ForceStep], result: ForceResult) -> list[Message]:
    sign = range_sign(reference, result.direction)
    if result.direction == "tension" and (sign < 0 or any(point.at < 0 for point in reference.points)):
        message = say(
            "The range of {name} is negative, which means compression, but the run is in tension. "
            "Choose another reference, or correct the direction.",
            name=reference.name,
        )
        return [message.coded("wrong_sign")]
    nominal = [sign * step.nominal for step in steps]
    true = [sign * force for step in steps for force in step.reference_forces]
    beyond = out_of_range(reference, nominal, result.unit)
    return beyond or out_of_range(reference, true, result.unit, _TRUE_FORCE_SLACK)
