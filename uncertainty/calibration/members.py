"""Members of a set that are used together, such as the weights of a load or a stack of gauge blocks.

They were calibrated against the same standards, so their uncertainties and drifts add linearly
(EURAMET cg-18, 7.1.2). Figures are in the set's own unit.
"""

import math
from collections.abc import Sequence

from uncertainty.calibration.references import drifts_of, reference_fault
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.messages import Message, say, shorten
from uncertainty.tables.faults import listed, refusal
from uncertainty.units.measures import denoised
from uncertainty.work_limit import spend

NONE = "0"
"""Names no member, as for a balance without a load."""


def member_key(name: str) -> str:
    """Case, spaces and the decimal mark do not tell members apart."""
    return "".join(name.split()).casefold().replace(",", ".")


def lacks_members(reference: ReferenceData) -> Message:
    """Say that a reference which is used as a set has no members."""
    return say(
        "The procedure names the members of a set, and the certificate of {name} lists none. "
        "Enter them, or choose another reference.",
        name=reference.name,
    )


def members_named(reference: ReferenceData, text: str, *, row: int, column: str) -> list[SetMember]:
    """The members in a cell such as `200 g + 50 g`. `row` is from 1."""
    if not reference.members:
        raise reference_fault(lacks_members(reference))
    spend(len(reference.members) + text.count("+") ** 2)
    known = {member_key(member.name): member for member in reference.members}
    used: list[SetMember] = []
    for name in [] if text.strip() == NONE else text.split("+"):
        member = known.get(member_key(name))
        if member is None:
            message = say(
                "Row {row}, column {column}: “{text}” is not a member of {name}. "
                "Name one or more of these, joined by +: {members}.",
                row=row,
                column=column,
                text=shorten(name.strip()),
                name=reference.name,
                members=listed(member.name for member in reference.members),
            )
            raise refusal(message, code="unknown_member", row=row, column=column)
        if member in used:
            message = say(
                "Row {row}, column {column}: “{text}” is named twice. Name each member once.",
                row=row,
                column=column,
                text=member.name,
            )
            raise refusal(message, code="repeated_member", row=row, column=column)
        used.append(member)
    return used


def joint_value(members: Sequence[SetMember]) -> float:
    """One without a certified value counts with its nominal value."""
    return denoised(math.fsum(each.nominal if each.value is None else each.value for each in members))


def joint_uncertainty(reference: ReferenceData, members: Sequence[SetMember]) -> float:
    """The standard uncertainty: U/k of each, or MPE/√3 of one without a certified value."""
    return math.fsum(_standard_uncertainty(reference, member) for member in members)


def joint_drift(reference: ReferenceData, members: Sequence[SetMember]) -> float:
    """The half-width. For each member, the larger of the set's stated drift and its own observed one."""

    def drift(member: SetMember) -> float:
        figures = member.model_dump(include={"value", "previous_value", "observed_drift"})
        alone = reference.model_copy(update={"name": f"{reference.name} ({member.name})", **figures})
        return max(each.at(member.nominal) for each in drifts_of(alone, is_relative=False))

    return denoised(math.fsum(map(drift, members)))


def _standard_uncertainty(reference: ReferenceData, member: SetMember) -> float:
    if member.value is not None and member.expanded:
        return member.expanded / reference.k
    if member.value is None and member.mpe:
        return member.mpe / math.sqrt(3)
    name = f"{reference.name} ({member.name})"
    raise reference_fault(say("The certificate of {name} has no uncertainty. Enter it.", name=name))
