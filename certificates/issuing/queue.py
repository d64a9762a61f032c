"""A worker issues long certificates and batches, one at a time, since each prints the number that comes next."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from certificates.content import CertificateContent
from certificates.issuing.approval import Approval, check
from certificates.issuing.issue import issue
from certificates.models import Certificate, QueuedIssue
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.background import broker
from labsite.background.leases import MOST_ATTEMPTS, Interrupted, Lease, shutting_down
from labsite.calibrations.models import Run
from labsite.common import pdf, run_folder
from labsite.common.errors import BAD_INPUT, Conflict, explain
from labsite.runs.guards import stored_run
from uncertainty.stated.printing import printed

logger = logging.getLogger(__name__)


def approve(approval: Approval) -> Certificate | QueuedIssue:
    """A short certificate is issued now, unless it would take the number that a worker is printing."""
    checked = check(approval)
    if not _is_long(checked.review.content):
        # Two at once would be typeset under the same number, and one of them in vain.
        with run_folder.locked("issuing.lock"):
            if not QueuedIssue.unfinished().exclude(lease=None).exists():
                return issue(checked)
    return _enqueue_one(replace(checked.approval, language=checked.review.content.language))


@trail.service
def approve_together(approvals: Sequence[Approval]) -> tuple[list[QueuedIssue], list[str]]:
    """Queue the approvals in order. Return those that are queued, and a sentence for each that is not.

    The worker checks each one just before it issues it, by the same rules as any other approval.
    """
    queued, refusals = [], []
    for approval in approvals:
        require(approval.actor, Role.MANAGER)
        try:
            queued.append(_enqueue(approval))
        except Conflict as refusal:
            refusals.append(f"{approval.run}: {refusal.message}")
    _publish(queued)
    return queued, refusals


@trail.service
def stop_issue(*, actor: User, queued: QueuedIssue) -> None:
    """Nothing happens to one that has ended."""
    require(actor, Role.MANAGER)
    _end(actor, queued, _("{person} stopped it.").format(person=actor))


def work(key: int) -> None:
    """A worker's task. Whichever it was sent for, the oldest goes first. Safe to call any number of times."""
    while not shutting_down.value and (queued := QueuedIssue.unfinished().first()):
        lease = Lease(QueuedIssue, queued.pk)
        if not lease.take():
            return
        with translation.override(queued.page_language):
            try:
                with lease:
                    _issue(queued, lease)
            except Interrupted:
                lease.give_back()
            except Exception as error:
                _fail(queued, lease, _cause(error))


def _is_long(content: CertificateContent) -> bool:
    statements = [stage.statement() for stage in content.stages]
    tables = [
        table for each in statements for table in (*each.tables, *(each.annex if content.with_annex else ()))
    ]
    return sum(len(table) * len(printed(table).columns) for table in tables) > pdf.LONG_DOCUMENT


@trail.service
def _enqueue_one(approval: Approval) -> QueuedIssue:
    queued = _enqueue(approval)
    _publish([queued])
    return queued


def _enqueue(approval: Approval) -> QueuedIssue:
    run = stored_run(approval.run, Run.State.SUBMITTED)
    if QueuedIssue.unfinished().filter(run=run).exists():
        raise Conflict(
            _("This run is approved already, and its certificate is being issued."), code="being_issued"
        )
    queued = QueuedIssue(
        run=run,
        approved_by=approval.actor,
        fingerprint=approval.fingerprint,
        site_url=approval.site_url,
        keep_gum_reason=approval.keep_gum_reason,
        language=approval.language or run.language,
        accepted=approval.accepted or [],
        page_language=translation.get_language() or "en",
    )
    return trail.save(approval.actor, queued)


def _publish(queued: list[QueuedIssue]) -> None:
    work = QueuedIssue.unfinished().filter(pk__in=[each.pk for each in queued])
    transaction.on_commit(lambda: broker.publish(work), robust=True)


def _issue(queued: QueuedIssue, lease: Lease) -> None:
    if queued.attempts >= MOST_ATTEMPTS:
        message = _(
            "It was started {count} times, and each time its worker died, perhaps for lack of memory."
        )
        raise Conflict(message.format(count=MOST_ATTEMPTS), code="worker_died")
    entry = trail.history(queued).first()
    if entry is None or entry.hash != entry.expected_hash() or entry.after != trail.snapshot(queued):
        raise Conflict(_("The stored approval was changed outside Labsite."), code="altered")

    def finish() -> None:
        if not lease.is_held():
            raise Interrupted
        _end(None, queued)

    approval = Approval(
        queued.approved_by,
        queued.run,
        queued.fingerprint,
        queued.site_url,
        queued.keep_gum_reason,
        queued.language,
        acknowledged=True,
        accepted=queued.accepted,
    )
    issue(check(approval), on_progress=lease.report, on_stored=finish)


@trail.service
def _fail(queued: QueuedIssue, lease: Lease, cause: str) -> None:
    if lease.is_held():
        _end(None, queued, cause)


def _end(actor: User | None, queued: QueuedIssue, failure: str = "") -> None:
    if stored := QueuedIssue.unfinished().filter(pk=queued.pk).first():
        stored.finished_at, stored.failure = timezone.now(), failure
        trail.save(actor, stored, Action.CANCELLED if failure else None, reason=failure)


def _cause(error: Exception) -> str:
    if isinstance(error, BAD_INPUT):
        return explain(error)
    if isinstance(error, PermissionDenied):
        return _("Its approver may no longer approve. Another quality manager must.")
    logger.error("A certificate could not be issued.", exc_info=error)
    return _("It met a fault ({kind}). The server's log has the details.").format(kind=type(error).__name__)
