import pytest
from django.core.exceptions import PermissionDenied

import uncertainty
from labsite.audit import trail
from labsite.audit.verification import record_faults
from labsite.calibrations.models import Job, JobPoint
from labsite.common.digests import digest_of
from labsite.common.errors import Conflict, Refusal
from labsite.simulations.execution import run_job_now, run_point
from labsite.simulations.selectors import ALTERED, job_for, job_result, simulated_result
from labsite.simulations.services import cancel_job, start_job
from tests.simulations import budget


@pytest.fixture
def done(technician):
    job = start_job(actor=technician, document=budget())
    run_job_now(job)
    return job


def test_a_job_gives_what_the_library_gives(done):
    assert (done.state, done.progress, done.failure) == ("done", 1, None)
    assert job_result(done) == simulated_result(budget()) == uncertainty.evaluate(budget())
    assert list(record_faults()) == []


def test_a_result_is_never_given_for_changed_inputs(done):
    changed = budget()
    changed["inputs"]["b"]["value"] = 2.0000001
    assert job_for(changed) is None
    assert simulated_result(changed) is None


def test_a_result_follows_the_order_of_the_document_that_asks(done):
    reordered = budget()
    reordered["inputs"] = dict(reversed(reordered["inputs"].items()))
    assert simulated_result(budget()).points[0].outputs["y"].budget[0].input == "a"
    assert simulated_result(reordered).model_dump_json() == uncertainty.evaluate(reordered).model_dump_json()


def test_the_same_document_shares_a_job_until_that_is_cancelled(technician):
    first = start_job(actor=technician, document=budget())
    assert start_job(actor=technician, document=budget()) == first
    cancel_job(actor=technician, job=first)
    second = start_job(actor=technician, document=budget())
    assert second != first
    assert job_for(budget()) == second


def test_a_document_without_settings_gets_a_seed(technician):
    job = start_job(actor=technician, document={**budget(), "monte_carlo": None})
    assert isinstance(job.document["monte_carlo"]["seed"], int)
    assert job_for(job.document) == job


def test_one_task_is_sent_for_each_point_on_commit(
    technician, take_tasks, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        job = start_job(actor=technician, document=budget(points=4))
        assert take_tasks() == []
    assert take_tasks() == [point.pk for point in job.points.order_by("index")]
    assert job.point_count == 4


@pytest.mark.parametrize(
    ("document", "error"),
    [
        (budget() | {"equations": ["y = a * c"]}, uncertainty.DocumentError),
        (budget(points=1001), uncertainty.DocumentError),
        ({"procedure": "repeatability", "series": [[1, 2, 3]]}, Refusal),
    ],
)
def test_what_cannot_be_simulated_is_refused_before_it_is_queued(technician, document, error):
    with pytest.raises(error):
        start_job(actor=technician, document=document)
    assert not Job.objects.exists()


def test_a_reader_neither_starts_nor_cancels(reader, technician):
    job = start_job(actor=technician, document=budget())
    with pytest.raises(PermissionDenied):
        start_job(actor=reader, document=budget())
    with pytest.raises(PermissionDenied):
        cancel_job(actor=reader, job=job)


def test_a_cancelled_job_names_who_cancelled_it_and_has_no_result(technician):
    job = cancel_job(actor=technician, job=start_job(actor=technician, document=budget()))
    run_job_now(job)
    entry = trail.history(job).first()
    assert (job.state, job_result(job)) == ("cancelled", None)
    assert (entry.action, entry.actor_id) == ("cancelled", technician.pk)


def test_a_job_that_has_ended_cannot_be_cancelled(done, technician):
    with pytest.raises(Conflict):
        cancel_job(actor=technician, job=done)


def test_a_result_changed_in_the_database_is_not_used_and_is_found_by_verify(done, technician):
    done.parts[0]["outputs"]["y"]["monte_carlo"]["symmetric_interval"][1] -= 0.01
    Job.objects.update(parts=done.parts)

    assert simulated_result(budget()) is None
    assert job_for(budget()).failure == ALTERED
    with pytest.raises(Conflict):
        job_result(Job.objects.get())
    assert ["parts" in fault for fault in record_faults()] == [True]

    run_job_now(start_job(actor=technician, document=budget()))
    assert simulated_result(budget()) == uncertainty.evaluate(budget())


def test_a_result_cannot_be_passed_off_as_another_document_s(done):
    other = budget(seed=8)
    Job.objects.update(document=other, digest=digest_of(other))
    assert simulated_result(other) is None


def test_a_point_changed_before_the_job_ends_fails_the_job(technician):
    job = start_job(actor=technician, document=budget())
    first = job.points.get(index=0)
    run_point(first.pk)
    first.refresh_from_db()
    first.part["outputs"]["y"]["monte_carlo"]["mean"] += 1
    JobPoint.objects.filter(pk=first.pk).update(part=first.part)
    run_job_now(job)
    assert (job.state, job.failure) == ("failed", ALTERED)


def test_a_document_changed_while_it_waits_is_not_simulated(technician):
    job = start_job(actor=technician, document=budget())
    Job.objects.update(document=budget(seed=8))
    run_job_now(Job.objects.get())
    job.refresh_from_db()
    assert (job.state, job.failure) == ("failed", ALTERED)
