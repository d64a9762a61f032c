"""Simulates a job's points and stores each once."""

import logging
from collections.abc import Callable

from django.conf import settings

from labsite.background.leases import MOST_ATTEMPTS, Interrupted, Lease
from labsite.calibrations.models import Job, JobPoint
from labsite.common.digests import digest_of
from labsite.simulations.selectors import ALTERED
from labsite.simulations.services import fail_job, store_point
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say

logger = logging.getLogger(__name__)


def run_point(key: int) -> None:
    """What a worker does for one task. It is safe to call any number of times, from anywhere."""
    lease = Lease(JobPoint, key)
    if not lease.take():
        return
    point = JobPoint.unfinished().select_related("job").filter(pk=key).first()
    if point is None:
        return
    if point.attempts > MOST_ATTEMPTS:
        cause = say(
            "Point {number} was started {count} times, and each time its worker died, perhaps for lack of memory. "
            "Use fewer trials, or give the workers more memory.",
            number=point.index + 1,
            count=MOST_ATTEMPTS,
        )
        fail_job(key=point.job_id, cause=cause)
        return
    Job.objects.filter(pk=point.job_id, state=Job.State.QUEUED).update(state=Job.State.RUNNING)
    try:
        with lease:
            _simulate(point.job, point.index, settings.SIMULATION_THREADS, lease.report)
    except Interrupted:
        lease.give_back()


def run_job_now(job: Job) -> None:
    """Finish a job in this thread, without a worker. It works inside a transaction."""
    for index in list(job.points.order_by("index").values_list("index", flat=True)):
        if JobPoint.unfinished().filter(job=job, index=index).exists():
            _simulate(job, index, None, None)
    job.refresh_from_db()


def _simulate(job: Job, index: int, threads: int | None, on_progress: Callable[[float], None] | None) -> None:
    from uncertainty.montecarlo.simulation import simulate_point

    try:
        if digest_of(job.document) != job.digest:
            raise DocumentError(ALTERED)
        part = simulate_point(job.document, index, threads=threads, on_progress=on_progress)
    except Interrupted:
        raise
    except Exception as error:
        fail_job(key=job.pk, cause=_cause(error))
        return
    store_point(job=job, index=index, part=part)


def _cause(error: Exception) -> Message:
    if isinstance(error, DocumentError):
        return error.message
    if isinstance(error, MemoryError):
        return say("The worker ran out of memory. Use fewer trials, or give the workers more memory.")
    logger.error("A simulation failed.", exc_info=error)
    return say(
        "The simulation met a fault in Labsite ({kind}). The server's log has the details.",
        kind=type(error).__name__,
    )
