"""A balance's document from a lab's records."""

from collections import Counter
from typing import Any

from uncertainty.calibration.measures import denoised, rescale
from uncertainty.calibration.members import joint_drift, member_key, members_named
from uncertainty.calibration.records import Records
from uncertainty.calibration.references import check_kind, chosen, reference_fault
from uncertainty.calibration.tolerance import keys_from, tolerance_keys
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.balance.readings import ECCENTRICITY, REPEATABILITY, loadings, loads
from uncertainty.procedures.balance.settings import intervals_of, roles
from uncertainty.tables.faults import listed, refusal

Owned = tuple[ReferenceData, SetMember]


def compose(records: Records) -> dict[str, Any]:
    settings, unit = records.settings, records.settings["unit"]
    rule = keys_from(settings, {key: f"drift_{key}" for key in ("times_expanded", "times_mpe")})
    if records.is_before_adjustment and settings["buoyancy"] == "adjusted":
        settings = {**settings, "buoyancy": "unknown"}
    return {
        "procedure": "balance",
        **keys_from(settings, {key: key for key in ("unit", "buoyancy", "temperature_range")}),
        "intervals": [{"max": end, "d": d} for end, d in zip(*intervals_of(settings), strict=True)],
        **tolerance_keys(settings),
        **({"drift": rule} if rule else {}),
        "repeatability": loadings(records.rows_of(REPEATABILITY), unit, REPEATABILITY),
        "eccentricity": loadings(records.rows_of(ECCENTRICITY), unit, ECCENTRICITY)[0],
        "weights": {
            name: _weight(*owned, unit, has_rule=bool(rule)) for name, owned in _used(records).items()
        },
        "readings": [dict(row) for row in records.rows],
    }


def _sets(records: Records) -> list[ReferenceData]:
    sets: list[ReferenceData] = []
    for role in roles(records.settings):
        reference = chosen(role, records.references)
        check_kind(reference, records.settings["unit"])
        if not reference.members:
            message = say("The certificate of {name} lists no weights. Enter them.", name=reference.name)
            raise reference_fault(message)
        if reference in sets:
            raise reference_fault(say("{name} is chosen twice. Choose each set once.", name=reference.name))
        sets.append(reference)
    return sets


def _used(records: Records) -> dict[str, Owned]:
    """The weights that the loads name. A name that several sets have begins with its set's number."""
    sets = _sets(records)
    owners = Counter(member_key(member.name) for each in sets for member in each.members)
    known = {
        f"{n}:{member.name}" if owners[member_key(member.name)] > 1 else member.name: (each, member)
        for n, each in enumerate(sets, 1)
        for member in each.members
    }
    members = [member.model_copy(update={"name": name}) for name, (_, member) in known.items()]
    together = ReferenceData(name=", ".join(each.name for each in sets), unit="", members=members)
    used: dict[str, Owned] = {}
    for row, (text, _) in enumerate(loads(list(records.rows), records.settings["unit"]), 1):
        for typed in text.split("+"):
            if owners[key := member_key(typed)] > 1:
                message = say(
                    "Row {row}, column weights: several sets have “{text}”. Name one of these: {names}.",
                    row=row,
                    text=typed.strip(),
                    names=listed(
                        name for name, (_, member) in known.items() if member_key(member.name) == key
                    ),
                )
                raise refusal(message, code="ambiguous_member", row=row, column="weights")
        used |= {
            each.name: known[each.name] for each in members_named(together, text, row=row, column="weights")
        }
    if not used:
        raise refusal(say("No row has a load. Add the loads."), code="no_readings", column="weights")
    return used


def _weight(reference: ReferenceData, member: SetMember, unit: str, *, has_rule: bool) -> dict[str, Any]:
    if not member.mpe:
        message = say(
            "The weight {member} of {name} has no MPE, from which its buoyancy is found. Enter it.",
            member=member.name,
            name=reference.name,
        )
        raise reference_fault(message)
    figures = {"nominal": member.nominal, "mpe": member.mpe}
    if member.value is not None:
        if not member.expanded:
            name = f"{reference.name} ({member.name})"
            raise reference_fault(say("The certificate of {name} has no uncertainty. Enter it.", name=name))
        figures |= {"mass": member.value, "expanded": member.expanded}
    try:
        figures["drift"] = joint_drift(reference, [member])
    except DocumentError as error:
        if error.code != "missing_drift" or not has_rule:
            raise
    converted = {key: denoised(rescale(value, reference.unit, unit)) for key, value in figures.items()}
    return {"reference": reference.name, **converted, "k": reference.k}
