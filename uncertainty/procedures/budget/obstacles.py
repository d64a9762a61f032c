"""What keeps a run of a budget from its certificate."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from uncertainty.budget.plan import Plan, ReferenceUse, declared_unit, plan_of
from uncertainty.budget.shared_errors import SHARED_REFERENCE
from uncertainty.calibration.members import lacks_members
from uncertainty.calibration.obstacles import out_of_range
from uncertainty.calibration.records import Records
from uncertainty.calibration.scope import in_result_unit
from uncertainty.calibration.types import InstrumentData, ReferenceData
from uncertainty.messages import Message, say
from uncertainty.procedures.budget.certificate import level_of, place_of
from uncertainty.procedures.budget.criteria import readings_not_taken
from uncertainty.procedures.budget.signals import uncorrected_temperature
from uncertainty.results.budget import BudgetResult, PointResult
from uncertainty.units.measures import rescale, rescale_step, same_kind, same_step

# A material measure's range is its nominal value, which its certified value misses slightly.
_VALUE_SLACK = 0.001
_NEAR_ONE = 0.1


def in_their_roles(plan: Plan, references: Mapping[str, ReferenceData]) -> dict[str, ReferenceData]:
    """Return the references by role, each with its specification, and with a name that no other standard has."""
    serial_numbers = defaultdict(set)
    for reference in references.values():
        serial_numbers[reference.name].add(reference.serial_number)
    taken = {}
    for role, reference in references.items():
        # A document knows a reference by its name alone, and takes namesakes for one standard.
        if len(serial_numbers[reference.name]) > 1:
            reference = reference.model_copy(update={"name": f"{reference.name} ({reference.serial_number})"})
        taken[role] = _with_specification(plan.references[role], reference)
    return taken


def missing_specifications(plan: Plan, references: Mapping[str, ReferenceData]) -> Iterator[Message]:
    """Yield an obstacle for each reference that lacks a specification which the plan needs."""
    for role, use in plan.references.items():
        if role not in references or not use.needs_specification:
            continue
        if not _with_specification(use, references[role]).has_specification:
            yield say(
                "The procedure needs the specification of {name}, for which a drift cannot stand in. "
                "A quality manager enters the maker's limits of error on the reference's certificate.",
                name=references[role].name,
            ).coded("specification_missing")


def _with_specification(use: ReferenceUse, reference: ReferenceData) -> ReferenceData:
    """Procedures from before the key `specification` tell the lab to enter it as the stated drift."""
    drift = (reference.stated_drift or 0.0, reference.stated_drift_percent or 0.0)
    if use.specification is not None or not use.needs_specification or not any(drift):
        return reference
    given = (reference.specification or 0.0, reference.specification_percent or 0.0)
    if reference.has_specification and given != drift:
        return reference
    moved = {"specification": drift[0], "specification_percent": drift[1]}
    return reference.model_copy(update={**moved, "stated_drift": None, "stated_drift_percent": None})


def known_obstacles(plan: Plan, records: Records) -> Iterator[Message]:
    """Yield what blocks a certificate whatever the readings."""
    for name, use in plan.references.items():
        if name in records.references:
            yield from _other_direction(records.references[name], use.direction)
        if name in records.references and use.use == "signal":
            yield from uncorrected_temperature(records.references[name], records.temperatures)
    for name in plan.sets:
        if name in records.references and not records.references[name].members:
            yield lacks_members(records.references[name]).coded("members_missing")
    yield from missing_specifications(plan, records.references)


def obstacles(budget: Mapping[str, Any], records: Records, result: BudgetResult) -> Iterator[Message]:
    """Yield all that blocks a certificate, also in the result and in the references' ranges."""
    plan = plan_of(budget)
    yield from known_obstacles(plan, records)
    for name, use in plan.references.items():
        values = [point.inputs[name].value for point in result.points]
        slack = _VALUE_SLACK if use.use != "reading" else 1e-12
        yield from out_of_range(records.references[name], values, result.points[0].inputs[name].unit, slack)
    yield from (notice for notice in result.notices if notice.code == SHARED_REFERENCE)
    if result.criteria or plan.shown_readings:
        yield from readings_not_taken(plan, records.rows, result)
    unlike = (_unlike_nominals(plan, records, point) for point in result.points)
    yield from [fault for fault in unlike if fault][:1]
    if fault := _resolution_fault(budget, records.instrument, result):
        yield fault


def _other_direction(reference: ReferenceData, direction: str) -> Iterator[Message]:
    if reference.direction not in ("", direction):
        yield say(
            "The certificate of {name} holds for one direction, and the procedure names the other or none. "
            "Name the direction in the procedure, or enter the certificate for the one that it names.",
            name=reference.name,
        ).coded("wrong_direction" if direction else "direction_missing")


def _unlike_nominals(plan: Plan, records: Records, point: PointResult) -> Message | None:
    """Like is compared with like where standards' values pass one to one into the result."""
    name, output = plan.nominal or plan.level, point.outputs[plan.certified]
    nominal = point.inputs.get(name)
    if nominal is None or nominal.standard_uncertainty or not same_kind(nominal.unit, output.unit):
        return None
    standards = {}
    for role, use in plan.references.items():
        given = point.inputs[role]
        if not use.is_read and same_kind(given.unit, output.unit):
            gain = rescale(output.sensitivities.get(role, 0.0), output.unit, given.unit, difference=True)
            if abs(abs(gain) - 1) < _NEAR_ONE:
                standards[role] = math.copysign(rescale(given.value, given.unit, nominal.unit), gain)
    total = abs(sum(standards.values()))
    # Milligram weights are further than that from their own nominal values.
    offsets = sum(_offsets(records.references[role], total, nominal.unit) for role in standards)
    if not standards or math.isclose(total, abs(nominal.value), rel_tol=_VALUE_SLACK, abs_tol=offsets):
        return None
    return say(
        "The item's nominal value is {nominal} {unit}, but it is compared with {value} {unit} ({names}). "
        "Correct the nominal value, or choose a standard of the same one.",
        nominal=nominal.value,
        value=total,
        unit=nominal.unit,
        names=", ".join(records.references[role].name for role in standards),
    ).coded("nominal_values_differ")


def _offsets(reference: ReferenceData, total: float, unit: str) -> float:
    """How far those members of a set that could be part of this total lie from their nominal values."""
    largest = rescale(total, unit, reference.unit) * (1 + _VALUE_SLACK)
    known = [(each.value, each.nominal) for each in reference.members if each.value is not None]
    offsets = sum(abs(value - nominal) for value, nominal in known if value <= largest)
    return rescale(offsets * (1 + _VALUE_SLACK), reference.unit, unit, difference=True)


def _resolution_fault(
    budget: Mapping[str, Any], item: InstrumentData, result: BudgetResult
) -> Message | None:
    """The certificate prints the item's resolution, so its U must allow for that very one."""
    plan, fixed = plan_of(budget), []
    if not item.resolution or not plan.reads_display:
        return None
    for name, given in budget["inputs"].items():
        for part in given.get("components", []):
            unit = part.get("unit") or declared_unit(name, budget)
            if part.get("resolution") is None or part.get("relative") or not same_step(unit, item.unit):
                continue
            if part.get("from_item"):
                return None
            if name not in plan.references:
                fixed.append(rescale_step(part["resolution"], unit, item.unit))
    if any(math.isclose(each, item.resolution) for each in fixed):
        return None
    if fixed:
        return say(
            "The procedure counts on a resolution of {fixed} {unit}, but the item's record says {own} {unit}. "
            "Correct the record, or let the procedure's component take the item's resolution.",
            fixed=fixed[0],
            own=item.resolution,
            unit=item.unit,
        ).coded("resolution_contradicts_record")
    level = level_of(plan, result) or plan.level_name
    for point in result.points:
        step = in_result_unit(item.resolution, item.unit, place_of(point, plan.certified, level))
        if step and point.outputs[plan.certified].standard_uncertainty < step / math.sqrt(12) * (1 - 1e-6):
            return say(
                "The uncertainty is too small to include the item's resolution of {own} {unit}. Add a "
                "component that takes it to the procedure. If the item has no display, clear it in the record.",
                own=item.resolution,
                unit=item.unit,
            ).coded("resolution_left_out")
    return None
