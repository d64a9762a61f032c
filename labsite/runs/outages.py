"""A reference casts doubt on the runs that used it, until a manager clears each of them.

It does so once it is taken out of service, or held by a case of nonconforming work. A case's holds are
`reference.holds`. While one is not released, no run that uses the reference is approved, cleared or not.
"""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action, Entry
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
    found = Clearance.objects.filter(run__in=runs, calibrated_on=run.calibrated_on, is_revoked=False)
    return found.select_related("reference", "recorded_by")


def uncleared_outage(reference: Reference, run: Run) -> Entry | None:
    """Return the entry that took the reference out of service, unless a manager has cleared the run since."""
    outage = outage_of(reference, run)
    # A finding in a case answers that case's cause, which need not be why the reference is out of service.
    cleared = clearances_of(run).filter(reference=reference, case_number=None)
    if outage and cleared.filter(recorded_at__gte=outage.at).exists():
        return None
    return outage


def cases_doubting(reference: Reference, run: Run) -> list[int]:
    """Return the numbers of the cases whose hold on the reference covers the run, and have not cleared it."""
    numbers = [hold.case_id for hold in reference.holds.all() if hold.covers(run)]
    if not numbers:
        return []
    cleared = clearances_of(run).filter(reference=reference).values_list("case_number", flat=True)
    return sorted(set(numbers) - set(cleared))


def doubts_about(reference: Reference, run: Run) -> list[int | None]:
    """Return each doubt that is not cleared: the number of a case, or None for an outage."""
    doubts: list[int | None] = [None] if uncleared_outage(reference, run) else []
    return [*doubts, *cases_doubting(reference, run)]


def obstacles_of(reference: Reference, run: Run) -> Iterator[Conflict]:
    """Yield what the doubts about a reference put in a run's way. A check is how they are settled, so it has none."""
    if run.is_check:
        return
    if hold := reference.present_hold:
        message = _(
            "{reference} is held in case {case}. Wait until a quality manager releases it, "
            "or measure with another reference."
        )
        yield Conflict(message.format(reference=reference, case=hold.case_id), code="reference_held")
    for number in doubts_about(reference, run):
        if number is None:
            message = _(
                "{reference} was taken out of service. A quality manager records that this run is "
                "unaffected, or you measure again with another reference."
            )
            yield Conflict(message.format(reference=reference), code="reference_out_of_service")
        elif not hold or number != hold.case_id:
            message = _(
                "Case {case} casts doubt on {reference} on this day. A quality manager records that this "
                "run is unaffected, or you measure again with another reference."
            )
            yield Conflict(message.format(reference=reference, case=number), code="reference_in_doubt")


def references_of(run: Run) -> list[Reference]:
    """Return the references of all its sections, and its other equipment, each once."""
    links = [link for section in run.sections() for link in reference_links(section).values()]
    return list(dict.fromkeys([*(link.reference for link in links), *run.equipment()]))


def references_in_doubt(run: Run) -> list[Reference]:
    """Return those for which a manager could clear the run."""
    return [each for each in references_of(run) if not run.is_check and doubts_about(each, run)]


@trail.service
def clear_run(*, actor: User, run: Run, reference: Reference, reason: str) -> Clearance:
    """Record that an open run is unaffected. This is no edit, so the same manager may approve it."""
    require(actor, Role.MANAGER)
    run = stored_run(run, *Run.OPEN_STATES)
    if reference not in references_in_doubt(run):
        message = _("{reference} does not hold up this run, so there is nothing to record.")
        raise Conflict(message.format(reference=reference), code="wrong_state")
    cleared = [_clear(actor, run, reference, number, reason) for number in doubts_about(reference, run)]
    return cleared[0]


def clear_in_case(actor: User, run: Run, case_number: int, reason: str) -> None:
    """Clear a run, issued or not, of one case's doubts. Only inside a service."""
    for reference in references_of(run):
        if case_number in cases_doubting(reference, run):
            _clear(actor, run, reference, case_number, reason)


def revoke_clearances(actor: User, run: Run, case_number: int) -> None:
    """Undo `clear_in_case`, so that no replacement inherits a finding that was wrong. Only inside a service."""
    for clearance in clearances_of(run).filter(case_number=case_number):
        clearance.is_revoked = True
        trail.save(actor, clearance, Action.REVOKED)


def _clear(actor: User, run: Run, reference: Reference, case_number: int | None, reason: str) -> Clearance:
    clearance = Clearance(
        run=run,
        reference=reference,
        case_number=case_number,
        calibrated_on=run.calibrated_on,
        reason=required_reason(reason),
        recorded_by=actor,
    )
    return trail.save(actor, clearance)
