"""Stores what a plan says: a short list at once, and a long one in a worker, a few rows at a time."""

import logging
import time
from collections import deque
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.background import broker
from labsite.background.leases import MOST_ATTEMPTS, Interrupted, Lease
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import BAD_INPUT, Conflict, Refusal, explain
from labsite.common.uploads import Upload
from labsite.moving_in.lists import PLANS
from labsite.moving_in.models import ListImport, WaitingFile
from labsite.moving_in.planning import Plan
from labsite.moving_in.rows import Row

logger = logging.getLogger(__name__)

MOST_SAVES_AT_ONCE = 100
_MOST_BYTES_AT_ONCE = 5 * 2**20

TURN_SECONDS = 0.15
"""How long a worker holds the trail's lock."""
PAUSE_SECONDS = 0.06
"""How long it then leaves the lock free. SQLite has no queue: a writer that has waited one turn tries every 50 ms."""


def start(plan: Plan) -> tuple[ListImport, Any]:
    """Store a plan, or leave it to a worker. Return the import, and the last record if it was stored at once."""
    require(plan.actor, plan.role)
    if not plan.is_ready:
        raise Refusal(
            _("Nothing was imported. Correct or skip the rows that need a look."), code="faulty_rows"
        )
    rows = plan.to_store()
    if not rows:
        raise Refusal(_("Nothing was imported, since no row changes anything."), code="no_change")
    job = ListImport(
        kind=plan.key,
        file_name="".join(filter(str.isprintable, plan.upload.name))[-255:] or "file",
        sha256=digest_of_bytes(plan.upload.content),
        sheet=plan.listing.sheet,
        other_sheets=plan.listing.other_sheets,
        choices=dict(plan.choices),
        language=translation.get_language() or "en",
        started_by=plan.actor,
        counts=dict(plan.counts()),
    )
    is_short = sum(len(row.saves) for row in rows) <= MOST_SAVES_AT_ONCE
    if is_short and len(plan.upload.content) <= _MOST_BYTES_AT_ONCE:
        return job, _store_at_once(job, plan, rows)
    _enqueue(job, plan.upload.content)
    return job, None


@trail.service
def stop(*, actor: User, job: ListImport) -> None:
    """End an import after its present turn. The rows that it has stored stay."""
    require(actor, Role.TECHNICIAN)
    _end(actor, job.pk, failure=_("{person} stopped it.").format(person=actor))


def work(key: int) -> None:
    """A worker's task. It plans afresh, so a second attempt finds the first one's rows already there."""
    lease = Lease(ListImport, key)
    if not lease.take():
        return
    job = ListImport.objects.get(pk=key)
    with translation.override(job.language):
        try:
            with lease:
                _store_in_turns(job, lease)
        except Interrupted:
            lease.give_back()
        except Exception as error:
            _finish(job, lease, failure=_cause(error))


@trail.service
def _store_at_once(job: ListImport, plan: Plan, rows: list[Row]) -> Any:
    _refuse_a_second()
    stored = [_store(plan.actor, row) for row in rows]
    vars(job).update(_report(plan), finished_at=timezone.now())
    trail.save(plan.actor, job)
    return stored[-1]


@trail.service
def _enqueue(job: ListImport, content: bytes) -> None:
    _refuse_a_second()
    trail.save(job.started_by, job)
    WaitingFile.objects.create(list_import=job, content=content)
    transaction.on_commit(lambda: broker.publish(ListImport.unfinished().filter(pk=job.pk)), robust=True)


def _refuse_a_second() -> None:
    """Two at once would not see each other's records, and might both add one."""
    if other := ListImport.unfinished().first():
        message = _("{file} is still being imported. Wait for it, or stop it under Lab, Moving in.")
        raise Conflict(message.format(file=other), code="import_running")


def _store_in_turns(job: ListImport, lease: Lease) -> None:
    if job.attempts > MOST_ATTEMPTS:
        message = _(
            "It was started {count} times, and each time its worker died, perhaps for lack of memory."
        )
        raise Conflict(message.format(count=MOST_ATTEMPTS), code="worker_died")
    upload = Upload(job.file_name, bytes(job.waiting_file.content))
    plan = PLANS[job.kind](job.started_by, upload, job.choices)
    if plan.obstacles:
        raise Refusal(" ".join(plan.obstacles))
    waiting = deque(plan.to_store())
    total = len(waiting)
    while waiting:
        lease.report(1 - len(waiting) / total)
        _take_turn(job, lease, waiting)
        time.sleep(PAUSE_SECONDS)
    _finish(job, lease, **_report(plan))


@trail.service
def _take_turn(job: ListImport, lease: Lease, waiting: deque[Row]) -> None:
    if not lease.is_held():
        raise Interrupted
    # The person may have lost their role since the last turn.
    actor = User.objects.get(pk=job.started_by_id)
    end = time.monotonic() + TURN_SECONDS
    _store(actor, waiting.popleft())
    while waiting and time.monotonic() < end:
        _store(actor, waiting.popleft())


def _store(actor: User, row: Row) -> Any:
    """A row that a service refuses, as when someone has changed its record meanwhile, stops no other."""
    try:
        return [save(actor) for save in row.saves][-1]
    except BAD_INPUT as error:
        row.faults.append(explain(error))
        return None


def _report(plan: Plan) -> dict[str, Any]:
    left_out = []
    for row in plan.rows:
        if row.is_left_out:
            cause = " ".join([*row.faults, *row.warnings]) or row.no_record or str(row.outcome.label)
            left_out.append([row.number, cause, row.text])
    return {"counts": dict(plan.counts()), "left_out": left_out}


@trail.service
def _finish(job: ListImport, lease: Lease, **outcome: Any) -> None:
    if lease.is_held():
        _end(None, job.pk, **outcome)


def _end(actor: User | None, key: int, **outcome: Any) -> None:
    if job := ListImport.unfinished().filter(pk=key).first():
        vars(job).update(outcome, finished_at=timezone.now())
        trail.save(actor, job, Action.CANCELLED if job.failure else None, reason=job.failure)
        WaitingFile.objects.filter(list_import=job).delete()


def _cause(error: Exception) -> str:
    if isinstance(error, BAD_INPUT):
        return explain(error)
    if isinstance(error, PermissionDenied):
        return str(error)
    logger.error("A list could not be imported.", exc_info=error)
    return _("It met a fault ({kind}). The server's log has the details.").format(kind=type(error).__name__)
