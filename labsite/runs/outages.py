"""A reference that was taken out of service casts doubt on the runs that used it, until a manager clears them."""

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Entry
from labsite.calibrations.models import Clearance, Run
from labsite.common.errors import Conflict, required_reason
from labsite.equipment.models import Reference
from labsite.runs.guards import stored_run
from labsite.runs.outside_changes import entries_of, lineage
from labsite.runs.procedures import reference_links


def outage_of(reference: Reference, run: Run) -> Entry | None:
    """The entry that last took the reference out of service, unless it was back before the run was measured."""
    entries = trail.history(reference).filter(record_type=Reference._meta.label_lower, is_snapshot=True)
    back = None
    for entry in entries.order_by("-sequence"):
        was, now = entry.before.get("in_service", True), entry.after["in_service"]
        if was and not now:
            return None if back and _precedes(back, run) else entry
        if now and not was:
            back = entry
    return None


def _precedes(entry: Entry, run: Run) -> bool:
    day = timezone.localdate(entry.at)
    if day != run.calibrated_on:
        return day < run.calibrated_on
    return not entries_of(lineage(run)).filter(sequence__lt=entry.sequence).exists()


def clearances_of(run: Run) -> QuerySet[Clearance]:
    """Those for its day of calibration, also from the runs that it replaces."""
    runs = [each.pk for each in lineage(run)]
    found = Clearance.objects.filter(run__in=runs, calibrated_on=run.calibrated_on)
    return found.select_related("reference", "recorded_by")


def is_in_doubt(reference: Reference, run: Run) -> bool:
    """Whether the reference was taken out of service, and nobody has cleared the run since."""
    outage = outage_of(reference, run)
    if outage is None:
        return False
    return not clearances_of(run).filter(reference=reference, recorded_at__gte=outage.at).exists()


def references_in_doubt(run: Run) -> list[Reference]:
    links = [link for section in run.sections() for link in reference_links(section).values()]
    used = dict.fromkeys([*(link.reference for link in links), *run.equipment()])
    return [reference for reference in used if is_in_doubt(reference, run)]


@trail.service
def clear_run(*, actor: User, run: Run, reference: Reference, reason: str) -> Clearance:
    """Record that an open run is unaffected. This is no edit, so the same manager may approve it."""
    require(actor, Role.MANAGER)
    run = stored_run(run, *Run.OPEN_STATES)
    if reference not in references_in_doubt(run):
        message = _("{reference} does not hold up this run, so there is nothing to record.")
        raise Conflict(message.format(reference=reference), code="wrong_state")
    clearance = Clearance(
        run=run,
        reference=reference,
        calibrated_on=run.calibrated_on,
        reason=required_reason(reason),
        recorded_by=actor,
    )
    return trail.save(actor, clearance)
