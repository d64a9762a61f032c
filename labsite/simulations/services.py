"""A job's start and its one end."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

import uncertainty
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.background import broker
from labsite.calibrations.models import Job, JobPoint
from labsite.common.digests import digest_of
from labsite.common.errors import Conflict, Refusal
from labsite.simulations.selectors import ALTERED, job_for
from uncertainty.messages import Message


def start_job(*, actor: User, document: Mapping[str, Any]) -> Job:
    """Simulate a budget, unless that is under way or done. A document without a seed gets one."""
    from uncertainty.montecarlo.simulation import with_seed

    require(actor, Role.TECHNICIAN)
    if job := _usable_job(document):
        return job
    seeded = {**document}
    if seeded.get("procedure", "budget") == "budget" and seeded.get("monte_carlo") is None:
        seeded["monte_carlo"] = {}
    result = uncertainty.evaluate(seeded, simulate=False, stored=True)
    if not isinstance(result, uncertainty.BudgetResult):
        raise Refusal(_("Only a budget can be simulated."), code="not_a_budget", field="procedure")
    return _create_job(actor, with_seed(seeded), len(result.points))


def _usable_job(document: Mapping[str, Any]) -> Job | None:
    job = job_for(document)
    return job if job and job.state not in (Job.State.FAILED, Job.State.CANCELLED) else None


@trail.service
def _create_job(actor: User, document: dict[str, Any], point_count: int) -> Job:
    if started_meanwhile := _usable_job(document):
        return started_meanwhile
    job = Job(document=document, digest=digest_of(document), point_count=point_count, created_by=actor)
    trail.save(actor, job)
    JobPoint.objects.bulk_create(JobPoint(job=job, index=index) for index in range(point_count))
    transaction.on_commit(lambda: broker.publish(job.points.all()), robust=True)
    return job


@trail.service
def cancel_job(*, actor: User, job: Job) -> Job:
    """Stop a simulation that has not ended."""
    require(actor, Role.TECHNICIAN)
    stored = Job.objects.get(pk=job.pk)
    if stored.is_finished:
        raise Conflict(_("This simulation has already ended."), code="finished")
    return _end(actor, stored, Job.State.CANCELLED)


@trail.service
def fail_job(*, key: int, cause: Message) -> None:
    """End an unfinished simulation, with the cause of its failure."""
    if job := Job.objects.filter(pk=key, state__in=Job.UNFINISHED).first():
        _end(None, job, Job.State.FAILED, cause)


@trail.service
def store_point(*, job: Job, index: int, part: Mapping[str, Any]) -> None:
    """Store a point's result, unless it has one. The last point ends the job."""
    point = JobPoint.unfinished().filter(job=job, index=index)
    point.update(part=part, part_digest=part_digest(job, index, part), progress=1)
    if not JobPoint.unfinished().filter(job=job).exists():
        finish_job(key=job.pk)


def finish_complete_jobs() -> None:
    """End the jobs that an earlier release left with every point stored, when its worker died at that step."""
    complete = Job.objects.filter(state__in=Job.UNFINISHED).exclude(points__part_digest="")
    for key in complete.values_list("pk", flat=True):
        finish_job(key=key)


@trail.service
def finish_job(*, key: int) -> None:
    """Gather the points of a job, if all are done and nobody else has."""
    job = Job.objects.filter(pk=key, state__in=Job.UNFINISHED).first()
    if job is None or job.points.filter(part_digest="").exists():
        return
    points = list(job.points.order_by("index"))
    expected = [part_digest(job, index, point.part) for index, point in enumerate(points)]
    if len(points) != job.point_count or expected != [point.part_digest for point in points]:
        _end(None, job, Job.State.FAILED, ALTERED)
    else:
        job.parts = [point.part for point in points]
        _end(None, job, Job.State.DONE)


def part_digest(job: Job, index: int, part: Mapping[str, Any]) -> str:
    """Ties a point's result to its place until the job ends, when the audit trail takes over."""
    return digest_of([job.digest, index, part])


def _end(actor: User | None, job: Job, state: Job.State, cause: Message | None = None) -> Job:
    job.state, job.finished_at = state.value, timezone.now()
    job.cause = cause.model_dump() if cause else {}
    action = Action.CANCELLED if state == Job.State.CANCELLED else None
    trail.save(actor, job, action, reason=str(cause or ""))
    # A worker that finds its point gone stops.
    job.points.all().delete()
    return job
