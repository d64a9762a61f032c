"""What keeps a testing machine's result from a certificate."""

from collections.abc import Iterator

from uncertainty.calibration.force import range_sign, wrong_direction, wrong_sign
from uncertainty.calibration.measures import rescale, same_kind
from uncertainty.calibration.obstacles import contradicts_record, out_of_range
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import Message, say
from uncertainty.procedures.iso7500.deviations import blocking, exceeds, is_fitted, reaches
from uncertainty.procedures.iso7500.reference import is_dead_weights
from uncertainty.procedures.iso7500.result import ForceResult, ForceStep
from uncertainty.procedures.iso7500.settings import roles

# The machine is driven to the nominal force, so the true force differs from it by the machine's error.
_TRUE_FORCE_SLACK = 0.05


def known_obstacles(records: Records) -> Iterator[Message]:
    """A wrong direction, and terms that are left empty. A missing drift or coefficient gives no result at all."""
    chosen = [
        (role, records.references[role.key])
        for role in roles(records.settings)
        if role.key in records.references
    ]
    for role, reference in chosen:
        yield from wrong_direction(reference, role.direction)
        if reference.interpolation_fitted is None and is_fitted(
            reference.coefficients or None, reference.unit
        ):
            yield say(
                "The interpolation error of the polynomial of {name} is not known. A quality manager enters the "
                "measured and the fitted signal on its certificate, or 0 for both if its U includes that error.",
                name=reference.name,
            ).coded("interpolation_missing")
    has_weights = any(is_dead_weights(reference) for _role, reference in chosen)
    if has_weights and records.settings.get("gravity_expanded") is None:
        yield say(
            "The force of dead weights is no better known than the local gravity. "
            "Enter U of the local gravity in the run's details."
        ).coded("gravity_uncertainty_missing")


def obstacles(records: Records, result: ForceResult) -> Iterator[Message]:
    yield from known_obstacles(records)
    yield from _resolution(records, result)
    yield from blocking(result.notices)
    for part, role in enumerate(roles(records.settings)):
        reference = records.references[role.key]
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
