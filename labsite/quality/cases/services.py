"""Opening and closing a case, and holding and releasing its references. `decisions` has the rest."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.traceability import chain_of, source_of
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Section
from labsite.common.errors import Conflict, Refusal, explain, required_reason
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.equipment.selectors import reference_data
from labsite.quality.cases.tracing import traced
from labsite.quality.models import Case, Decision, Hold
from labsite.runs.procedures import reference_roles
from uncertainty.errors import DocumentError

if TYPE_CHECKING:
    from uncertainty.calibration.history import Jump

HOLD_DETAILS = ("since", "until", "error", "error_unit", "error_percent", "member")
"""The fields of a hold that a manager may change."""


def stored_open_case(case: Case) -> Case:
    """Return the case as the database has it now, and refuse a closed one. Call it inside a service."""
    stored = Case.objects.get(pk=case.pk)
    if not stored.is_open:
        message = _("{case} is closed, and no longer changes. Open another case.")
        raise Conflict(message.format(case=stored), code="wrong_state")
    return stored


@trail.service
def open_case(
    *, actor: User, cause: str, holds: Sequence[Hold] = (), source: Case.Source = Case.Source.HAND
) -> Case:
    """Open a case, with these unsaved holds. Whoever measures may, since that only stops work."""
    require(actor, Role.TECHNICIAN)
    case = Case(source=source.value, cause=required_reason(cause, "cause"), opened_by=actor)
    trail.save(actor, case)
    for hold in holds:
        hold_reference(actor=actor, case=case, hold=hold)
    return case


def hold_jumped_reference(
    *, actor: User, certificate: ReferenceCertificate, jumps: Sequence["Jump"], cause: str
) -> Case:
    """One of `JUMP_HOOKS`: hold the reference from its certificate before, when it was last known to be good."""
    days = [jump.since or date.min for jump in jumps]
    since = None if min(days) == date.min else min(*days, timezone.localdate())
    hold = Hold(reference=certificate.reference, since=since, later_certificate=certificate)
    cause = f"{certificate.reference}: {cause}"
    return open_case(actor=actor, cause=cause, holds=[hold], source=Case.Source.JUMP)


@trail.service
def hold_reference(*, actor: User, case: Case, hold: Hold) -> Hold:
    """Add an unsaved hold to an open case."""
    require(actor, Role.TECHNICIAN)
    hold.case = stored_open_case(case)
    if hold.case.holds.filter(reference=hold.reference).exists():
        message = _("{reference} is in this case already.").format(reference=hold.reference)
        raise Conflict(message, code="duplicate", field="reference")
    _check_error(hold)
    return trail.save(actor, hold)


@trail.service
def change_hold(*, actor: User, hold: Hold, reason: str) -> Hold:
    """Save a hold's period and the size of its error. A shorter period takes runs out of the case."""
    require(actor, Role.MANAGER)
    stored = Hold.objects.get(pk=hold.pk)
    stored_open_case(stored.case)
    for name in HOLD_DETAILS:
        setattr(stored, name, getattr(hold, name))
    stored.edited_from = hold.edited_from
    stored.clean_fields()
    _check_error(stored)
    return trail.save(actor, stored, reason=required_reason(reason))


def _check_error(hold: Hold) -> None:
    """Refuse an error that does not fit the reference's latest certificate."""
    from labsite.quality.cases.effects import corrected_figures  # NumPy would slow the start of the site.

    if hold.has_stated_error:
        for latest in hold.reference.certificates_by(date.max)[:1]:
            try:
                corrected_figures(reference_data(latest), hold)
            except DocumentError as error:
                raise Refusal(explain(error), field="error") from None


@trail.service
def release_reference(*, actor: User, hold: Hold, reason: str) -> Hold:
    """Let the reference be used again. The runs of the hold's period still need their decisions."""
    require(actor, Role.MANAGER)
    stored = Hold.objects.get(pk=hold.pk)
    if stored.released_at:
        message = _("{reference} has been released already.").format(reference=stored.reference)
        raise Conflict(message, code="wrong_state")
    stored.released_by, stored.released_at = actor, timezone.now()
    stored.release_reason = required_reason(reason)
    return trail.save(actor, stored, Action.RELEASED, reason=stored.release_reason)


def bars_to_closing(case: Case, unsettled: int) -> list[str]:
    """Return what is still to do in a case that has that many rows which are not settled."""
    bars = []
    if unsettled:
        message = _("Certificates and runs that are not decided, or not yet replaced: {count}.")
        bars.append(message.format(count=unsettled))
    for hold in case.holds.filter(released_at=None, reference__in_service=True):
        message = _("{reference} is held. Release it, or take it out of service.")
        bars.append(message.format(reference=hold.reference))
    return bars


@trail.service
def close_case(*, actor: User, case: Case, corrective_action: str) -> Case:
    """Close a case in which everything is decided and done."""
    require(actor, Role.MANAGER)
    stored = stored_open_case(case)
    rows = traced(stored)
    if bars := bars_to_closing(stored, sum(not row.is_settled for row in rows)):
        raise Conflict(" ".join(bars), code="case_unfinished")
    stored.corrective_action = required_reason(corrective_action, "corrective_action")
    for row in rows:
        if row.decision.pk is None:
            trail.save(actor, row.decision)
    stored.closed_by, stored.closed_at = actor, timezone.now()
    return trail.save(actor, stored, Action.CLOSED)


def chain_obstacles(
    section: Section, references: Mapping[str, Reference], stages: Sequence[StageCalculation]
) -> Iterator[Conflict]:
    """One of `RUN_CHECKS`: a certificate that this lab issued to a reference must not be in doubt in a case."""
    run = section.run
    for role in reference_roles(section):
        if run.is_check or role.key not in references:
            continue
        reference = references[role.key]
        for own in reference.certificates_by(run.calibrated_on, role.direction)[:1]:
            source = source_of(own)
            if source is None or not Hold.objects.exists():
                continue
            numbers = {number for step in chain_of(source) for number in step.cases}
            cleared = Decision.objects.filter(run=run.pk, outcome=Decision.Outcome.UNAFFECTED)
            for number in sorted(numbers - set(cleared.values_list("case", flat=True))):
                message = _(
                    "Certificate {number} of {reference} is in doubt in case {case}. "
                    "A quality manager decides there."
                )
                words = message.format(number=source, reference=reference, case=number)
                yield Conflict(words, code="reference_chain_in_doubt")
