"""The references of a run as the roles of its procedure take them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from uncertainty.budget.plan import Plan, ReferenceUse
from uncertainty.calibration.types import ReferenceData
from uncertainty.messages import Message, say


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
