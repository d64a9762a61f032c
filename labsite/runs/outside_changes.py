"""Changes to what a run's certificate states that are made outside the run, as the audit trail has them.

The trail is read, not the records, so that a change counts even after it was undone.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q, QuerySet

from labsite.audit import trail
from labsite.audit.models import Action, Audited, Entry
from labsite.calibrations.models import Run
from labsite.equipment.models import ReferenceCertificate
from labsite.runs.procedures import reference_links
from labsite.runs.selectors import as_approved
from uncertainty.calibration.scope import field_key

_ADDRESS = {"name", "address", "city", "country", "email"}
_IDENTITY = {"name", "maker", "model", "serial_number", "unit"}
STATED = {
    "accounts.user": {"full_name"},
    "equipment.customer": {*_ADDRESS, "postcode"},
    "equipment.instrument": {
        *_IDENTITY,
        *("customer", "asset_number", "capacity", "resolution", "interval_months"),
    },
    "equipment.instrumentrange": {"name", "unit", "capacity", "resolution"},
    "equipment.proceduredocument": {
        "procedure",
        "valid_from",
        "number",
        "revision",
        "edition",
        "text_en",
        "text_tr",
    },
    "equipment.reference": _IDENTITY,
    "equipment.referencecertificate": {field.name for field in ReferenceCertificate._meta.concrete_fields}
    - {"id", "reference", "scan"},
    "equipment.referenceevent": {"kind", "day", "is_void"},
    "equipment.roomlimits": {"temperature", "temperature_change", "humidity"},
    "equipment.scopeline": {
        *("quantity", "unit", "direction", "range_low", "range_high"),
        *("absolute", "percent", "combine", "site", "in_force", "procedures"),
    },
    "lab.lab": {
        *_ADDRESS,
        *("phone", "accreditation_body", "accreditation_number", "wording_en", "wording_tr"),
        *("logo", "accreditation_mark"),
    },
}
"""By kind of record, the fields that a certificate prints or is computed from."""


@dataclass(frozen=True)
class OutsideChange:
    entry: Entry
    fields: frozenset[str]
    """The stated ones that it changed."""
    is_open: bool = False
    """No other person has submitted the run with it, so its author has a hand in the run."""


def lineage(run: Run) -> list[Run]:
    """The run and those that it replaces, the latest first."""
    runs = [run]
    while earlier := runs[-1].supersedes:
        runs.append(earlier)
    return runs


def entries_of(runs: list[Run]) -> QuerySet[Entry]:
    """Return the trail's entries for these runs and all that belongs to them."""
    return Entry.objects.filter(subject_type=Run._meta.label_lower, subject_id__in=[run.pk for run in runs])


def approval_of(run: Run) -> Entry | None:
    """Return the trail's entry for a run's approval, if it has one."""
    return trail.history(run).filter(action__in=[Action.APPROVED, Action.SELF_APPROVED]).first()


def changes_since_submission(run: Run) -> list[OutsideChange]:
    """Up to its approval. For a replacement they begin with the submission of the first original."""
    runs = lineage(run)
    steps = entries_of(runs).filter(record_type=Run._meta.label_lower).order_by("sequence")
    submissions = list(steps.filter(action=Action.SUBMITTED))
    if not submissions:
        return []
    first, start, approval = submissions[0], steps.values_list("sequence", flat=True)[0], approval_of(run)
    # A replacement is a copy, and is submitted unread. Only a reviewer's return asks for a second look.
    returns = list(steps.filter(action=Action.RETURNED))
    looks = [
        each
        for each in submissions
        if each.record_id == runs[-1].pk
        or any(back.record_id == each.record_id and back.pk < each.pk for back in returns)
    ]
    return [
        OutsideChange(
            entry, fields, not any(look.pk > entry.pk and look.actor_id != entry.actor_id for look in looks)
        )
        for entry, fields in _stated_changes(run, start, approval.pk if approval else None)
        # Whoever submits a colleague's draft may have changed its records just before.
        if entry.pk > first.pk or entry.actor_id == first.actor_id != run.measured_by_id
    ]


def changes_since_approval(run: Run) -> list[OutsideChange]:
    """Return the later changes to the records that an approved run's certificate states."""
    approval = approval_of(run)
    return [OutsideChange(*found) for found in _stated_changes(run, approval.pk, None)] if approval else []


def _stated_changes(run: Run, after: int, before: int | None) -> Iterator[tuple[Entry, frozenset[str]]]:
    entries = Entry.objects.filter(_about_its_records(run), sequence__gt=after, is_snapshot=True)
    if before:
        entries = entries.filter(sequence__lt=before)
    for entry in entries.order_by("sequence"):
        names = STATED[entry.record_type] | _also_stated(run, entry)
        if entry.before:
            names &= entry.before.keys()  # A field that an upgrade adds is no change.
        fields = frozenset(name for name in names if entry.before.get(name) != entry.after.get(name))
        if fields and any(_bears_on(run, entry, side) for side in (entry.before, entry.after) if side):
            yield entry, fields


def _about_its_records(run: Run) -> Q:
    sections = run.sections()
    references = {link.reference for section in sections for link in reference_links(section).values()}
    references.update(run.equipment())
    ranges = {section.instrument_range for section in sections if section.instrument_range}
    customer = as_approved(run, run.instrument).customer
    records: list[Audited] = [run.instrument, customer, run.measured_by, *ranges, *references]
    certificates = ReferenceCertificate.objects.filter(reference__in=references).values_list("pk", flat=True)
    return reduce(
        or_,
        (Q(record_type=record._meta.label_lower, record_id=record.pk) for record in records),
        Q(
            record_type__in=[
                "lab.lab",
                "equipment.scopeline",
                "equipment.roomlimits",
                "equipment.proceduredocument",
            ]
        )
        | Q(record_type="equipment.referenceevent", subject_id__in=[reference.pk for reference in references])
        | Q(record_type="equipment.referencecertificate", record_id__in=list(certificates)),
    )


def _also_stated(run: Run, entry: Entry) -> set[str]:
    if entry.record_type == "equipment.scopeline":
        # To end a line changes nothing for the days on which it held.
        is_same = _covers_the_day(run, entry.before) == _covers_the_day(run, entry.after)
        return set() if is_same else {"valid_from", "valid_until"}
    if entry.record_type != "lab.lab":
        return set()
    plans = ((section.budget_document or {}).get("calibration") or {} for section in run.sections())
    return {"minimum_r"} if any(plan.get("layout") == "cup_anemometer" for plan in plans) else set()


def _bears_on(run: Run, entry: Entry, values: Mapping[str, Any]) -> bool:
    """Next year's certificate of a reference does not, nor a line of the scope for other procedures or days."""
    if entry.record_type == "equipment.referencecertificate":
        return bool(values["calibrated_on"] <= run.calibrated_on.isoformat())
    if entry.record_type == "equipment.referenceevent":
        return values["kind"] in ("adjustment", "repair") and values["day"] <= run.calibrated_on.isoformat()
    if entry.record_type == "equipment.roomlimits":
        return any(section.procedure == values["procedure"] for section in run.sections())
    if entry.record_type == "equipment.proceduredocument":
        is_used = any(section.procedure_identity == values["procedure"] for section in run.sections())
        return is_used and values["valid_from"] <= run.calibrated_on.isoformat()
    if entry.record_type != "equipment.scopeline":
        return True
    if "procedures" not in values:  # Up to release 1.1.0, a line held for its quantity.
        quantities = {field_key(section.calibration.quantity) for section in run.sections()}
        return field_key(values["quantity"]) in quantities
    is_named = any(section.procedure_identity in values["procedures"] for section in run.sections())
    return is_named and _covers_the_day(run, values)


def _covers_the_day(run: Run, line: Mapping[str, Any]) -> bool:
    day = run.calibrated_on.isoformat()
    return bool((line.get("valid_from") or day) <= day <= (line.get("valid_until") or day))
