"""A reference's figures as they should have been, once an error of it is known.

A run that is composed again with these shows what the error did, whatever its procedure.
"""

from dataclasses import dataclass
from typing import Any

from uncertainty.calibration.members import member_key
from uncertainty.calibration.references import has_corrections, reference_fault
from uncertainty.calibration.terms import ROOT_3
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.messages import say
from uncertainty.units.measures import has_offset, rescale_step, same_step


@dataclass(frozen=True)
class KnownError:
    """The true value less the one that runs took: an amount in `unit`, plus a percentage of the value."""

    absolute: float = 0.0
    unit: str = ""
    percent: float = 0.0
    member: str = ""
    """Of a set. Without one, only a percentage says what each member's error is."""


def with_error(used: ReferenceData, error: KnownError) -> ReferenceData:
    """Return the figures that a run used, corrected for the error. Refuse one that does not fit them."""
    offset, gain = _offset(used, error), error.percent / 100
    if used.members:
        return _changed(used, members=_members_with_error(used, error, offset))
    figures: dict[str, Any] = {}
    if used.value is not None and not used.coefficients:
        figures["value"] = used.value * (1 + gain) + offset
    if has_corrections(used):
        figures["points"] = [
            point.model_copy(update={"correction": point.correction * (1 + gain) + point.at * gain + offset})
            for point in used.points
        ]
    else:
        # A reference that is read without any correction has the polynomial X.
        constant, *others = used.coefficients or [0.0, 1.0]
        figures["coefficients"] = [constant * (1 + gain) + offset, *(each * (1 + gain) for each in others)]
    return _changed(used, **figures)


def with_later_values(used: ReferenceData, later: ReferenceData) -> ReferenceData:
    """Return the figures that a run used, with the values, corrections and polynomial of a later certificate."""
    if (used.unit, used.direction) != (later.unit, later.direction):
        raise reference_fault(say("The later certificate is for another direction, or in another unit."))
    values = {member_key(member.name): member.value for member in later.members}
    members = []
    for member in used.members:
        value = values.get(member_key(member.name))
        if value is not None:
            members.append(_with_value(used, member, value))
        elif member.value is None:
            members.append(member)
        # One whose value the later certificate lacks is left out, so a run that used it has no result.
    return _changed(
        used, value=later.value, points=later.points, coefficients=later.coefficients, members=members
    )


def _offset(used: ReferenceData, error: KnownError) -> float:
    """The absolute part in the reference's unit."""
    if error.percent and has_offset(used.unit):
        raise reference_fault(say("A percentage of a value in {unit} has no meaning.", unit=used.unit))
    if error.member and member_key(error.member) not in {member_key(each.name) for each in used.members}:
        raise reference_fault(say("{name} has no member “{member}”.", name=used.name, member=error.member))
    if not error.absolute:
        return 0.0
    unit = error.unit or used.unit
    if not same_step(unit, used.unit):
        message = say("An error in {unit} does not convert to {wanted}.", unit=unit, wanted=used.unit or "1")
        raise reference_fault(message)
    return rescale_step(error.absolute, unit, used.unit)


def _members_with_error(used: ReferenceData, error: KnownError, offset: float) -> list[SetMember]:
    if offset and not error.member:
        raise reference_fault(say("{name} is a set. Name the member that has the error.", name=used.name))
    members = []
    for member in used.members:
        if error.member and member_key(member.name) != member_key(error.member):
            members.append(member)
            continue
        taken = member.nominal if member.value is None else member.value
        members.append(_with_value(used, member, taken * (1 + error.percent / 100) + offset))
    return members


def _with_value(used: ReferenceData, member: SetMember, value: float) -> SetMember:
    """One that was only known to meet its MPE keeps the standard uncertainty which that gave it."""
    expanded = member.expanded if member.value is not None else used.k * (member.mpe or 0.0) / ROOT_3
    return member.model_copy(update={"value": value, "expanded": expanded})


def _changed(used: ReferenceData, **figures: Any) -> ReferenceData:
    """Only the results' values are wanted of it, so an unknown drift must not refuse them."""
    return used.model_copy(update={**figures, "stated_drift": used.stated_drift or 0.0})
