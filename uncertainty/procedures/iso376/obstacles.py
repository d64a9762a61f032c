"""What keeps a force transducer's result from a certificate."""

from collections.abc import Iterator

from uncertainty.calibration.force import range_sign, wrong_direction, wrong_sign
from uncertainty.calibration.measures import rescale, same_kind, within
from uncertainty.calibration.obstacles import contradicts_record, out_of_range
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import InstrumentData
from uncertainty.messages import Message, say
from uncertainty.procedures.iso376.result import TransducerResult

# A record's resolution as a force comes from the nominal sensitivity, which the real one may miss by this.
_NOMINAL_SENSITIVITY = 0.1


def obstacles(records: Records, result: TransducerResult) -> Iterator[Message]:
    machine, case = records.references["machine"], records.settings["case"]
    yield from _resolution(records.instrument, records.settings["resolution"], result)
    yield from wrong_direction(machine, result.direction or "")
    forces = [range_sign(machine, result.direction) * step.nominal for step in result.steps]
    yield from wrong_sign(machine, result.direction) or out_of_range(machine, forces, result.unit)
    if len(records.temperatures) < 2:
        message = say("U depends on how the temperature changed. Enter that at the end in the run's details.")
        yield message.coded("temperature_end_missing")
    if case not in result.ranges:
        yield say(
            "Case {case} was not tested: A and C need a creep test, and C and D eight forces. "
            "Add the readings, or choose another case of use.",
            case=case,
        ).coded("case_not_tested")


def _resolution(item: InstrumentData, setting: float, result: TransducerResult) -> Iterator[Message]:
    """The record may give that of the signal, or that of the force."""
    if not item.resolution:
        return
    forms = [(setting, result.signal_unit, 1e-9), (result.resolution, result.unit, _NOMINAL_SENSITIVITY)]
    if not same_kind(item.unit, result.signal_unit) and same_kind(item.unit, "kg"):
        as_mass = rescale(rescale(result.resolution, result.unit, "kgf"), "kg", item.unit)
        forms = [(as_mass, item.unit, _NOMINAL_SENSITIVITY)]
    comparable = [form for form in forms if same_kind(item.unit or form[1], form[1])]
    if item.unit:
        comparable = comparable[:1]
    for used, unit, slack in comparable:
        recorded = rescale(item.resolution, item.unit or unit, unit)
        if within(used, recorded, recorded, slack=slack):
            return
    for used, unit, _ in comparable[:1]:
        yield contradicts_record(float(f"{used:.3g}"), unit, item)
