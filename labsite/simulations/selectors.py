"""Finds a document's simulation. A result is shown only for the very document that it came from."""

from collections.abc import Mapping
from typing import Any

from django.core.cache import caches

from labsite.audit import trail
from labsite.calibrations.models import Job
from labsite.common.digests import digest_of, digest_of_bytes
from labsite.common.errors import Conflict, in_words
from uncertainty.messages import say
from uncertainty.results import BudgetResult

ALTERED = say("The stored simulation was changed outside Labsite, so it is not used. Simulate again.")
OUTDATED = say("An earlier release made this simulation, by a rule that has been corrected. Simulate again.")


def job_for(document: Mapping[str, Any]) -> Job | None:
    """The latest. One that is not as the audit trail has it, or follows a corrected rule, is given as failed."""
    job = Job.objects.filter(digest=digest_of(document)).order_by("pk").last()
    if job and job.state == Job.State.DONE and not _is_as_recorded(job):
        job.state, job.cause = Job.State.FAILED, ALTERED.model_dump()
    elif job and job.state == Job.State.DONE and _is_outdated(job):
        job.state, job.cause = Job.State.FAILED, OUTDATED.model_dump()
    return job


def simulated_result(document: Mapping[str, Any]) -> BudgetResult | None:
    """Return a document's result with its simulation, or None if none has finished."""
    job = job_for(document)
    return _result(document, job) if job and job.state == Job.State.DONE else None


def job_result(job: Job) -> BudgetResult | None:
    """Return a finished job's result. Refuse one that was altered, or that a correction would move."""
    if job.state != Job.State.DONE:
        return None
    if not _is_as_recorded(job):
        raise Conflict(in_words(ALTERED), code="altered")
    if _is_outdated(job):
        raise Conflict(in_words(OUTDATED), code="outdated")
    return _result(job.document, job)


def _is_outdated(job: Job) -> bool:
    from uncertainty.upgrades.budget import is_outdated

    return is_outdated(job.document, job.parts)


def _is_as_recorded(job: Job) -> bool:
    entry = trail.history(job).first()
    if entry is None or entry.hash != entry.expected_hash() or not job.parts:
        return False
    found = trail.snapshot(job)
    return all(found[name] == entry.after.get(name) for name in ("digest", "document", "parts"))


def _result(document: Mapping[str, Any], job: Job) -> BudgetResult:
    from uncertainty.montecarlo.simulation import with_simulations

    # The order of keys changes no figure, but it is the order of the budget's rows.
    key = f"job-{job.pk}-{digest_of_bytes(repr(document).encode())}"
    result: BudgetResult | None = caches["results"].get(key)
    if result is None:
        result = with_simulations(document, job.parts)
        caches["results"].set(key, result)
    return result
