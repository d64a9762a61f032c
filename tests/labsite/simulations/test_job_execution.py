"""What workers and the sweeper do, a step at a time. tests/services/ kills real processes."""

from datetime import timedelta

import pytest
from django.utils import timezone

import uncertainty
from labsite.audit import trail
from labsite.background import broker
from labsite.background.leases import MOST_ATTEMPTS, Lease
from labsite.background.sweeper import sweep
from labsite.calibrations.models import JobPoint
from labsite.simulations import services
from labsite.simulations.execution import run_job_now, run_point
from labsite.simulations.selectors import job_result
from labsite.simulations.services import start_job
from tests.simulations import budget
from uncertainty.montecarlo import simulation


@pytest.fixture
def job(technician):
    return start_job(actor=technician, document=budget())


@pytest.fixture
def keys(job):
    return [point.pk for point in job.points.order_by("index")]


def an_hour_ago():
    return timezone.now() - timedelta(hours=1)


def test_tasks_in_any_order_and_delivered_twice_end_the_job_once(job, keys):
    for key in [*reversed(keys), *keys]:
        run_point(key)
    job.refresh_from_db()
    assert job_result(job) == uncertainty.evaluate(budget())
    assert trail.history(job).count() == 2


def test_progress_counts_the_points_that_are_done(job, keys):
    assert (job.state, job.progress) == ("queued", 0)
    run_point(keys[0])
    job.refresh_from_db()
    assert (job.state, job.progress) == ("running", pytest.approx(1 / 3))


def test_a_point_that_is_held_is_left_to_its_holder(job, keys):
    assert Lease(JobPoint, keys[0]).take()
    run_point(keys[0])
    assert job.progress == 0


def test_two_who_finish_the_same_point_store_it_once(technician, monkeypatch):
    job = start_job(actor=technician, document=budget(points=1))
    real = simulation.simulate_point

    def overtaken(*arguments, **options):
        monkeypatch.undo()
        run_job_now(job)
        return real(*arguments, **options)

    monkeypatch.setattr(simulation, "simulate_point", overtaken)
    run_point(job.points.get().pk)
    assert job.state == "done"
    assert trail.history(job).count() == 2


def test_a_simulation_that_fails_gives_its_cause(technician):
    document = budget(points=1) | {"equations": ["y = b * sqrt(1e-30 - (a - 1)^2)"]}
    job = start_job(actor=technician, document=document)
    run_point(job.points.get().pk)
    job.refresh_from_db()
    assert job.state == "failed"
    assert "Almost no trial gives y a value" in str(job.failure)


@pytest.mark.parametrize(("error", "words"), [(MemoryError, "ran out of memory"), (KeyError, "KeyError")])
def test_an_unforeseen_error_fails_the_job_too(job, keys, monkeypatch, error, words):
    def broken(*arguments, **options):
        raise error

    monkeypatch.setattr(simulation, "simulate_point", broken)
    run_point(keys[0])
    job.refresh_from_db()
    assert words in str(job.failure)


def test_a_point_that_kills_every_worker_fails_with_a_cause(job, keys):
    for _ in range(MOST_ATTEMPTS):
        assert Lease(JobPoint, keys[1]).take()
        JobPoint.objects.update(heard_at=an_hour_ago())
        sweep()
    run_point(keys[1])
    job.refresh_from_db()
    assert job.state == "failed"
    assert f"Point 2 was started {MOST_ATTEMPTS} times" in str(job.failure)


def test_a_point_handed_back_is_not_counted_against(job, keys):
    for _ in range(2 * MOST_ATTEMPTS):
        lease = Lease(JobPoint, keys[0])
        assert lease.take()
        lease.give_back()
    run_point(keys[0])
    assert job.progress == pytest.approx(1 / 3)


def test_the_sweeper_sends_what_was_never_sent_and_sends_it_once(keys, take_tasks):
    sweep()
    assert take_tasks() == keys
    sweep()
    assert take_tasks() == []


def test_the_sweeper_adds_nothing_to_a_queue_and_refills_an_empty_one(keys, take_tasks):
    sweep()
    for _ in range(3):
        JobPoint.objects.update(published_at=an_hour_ago())
        sweep()
    assert take_tasks() == keys
    sweep()
    assert take_tasks() == keys


def test_the_sweeper_takes_a_point_from_a_silent_worker_only(keys, take_tasks):
    sweep()
    take_tasks()
    assert all(Lease(JobPoint, key).take() for key in keys)
    JobPoint.objects.update(published_at=an_hour_ago())
    JobPoint.objects.filter(pk=keys[1]).update(heard_at=an_hour_ago())
    sweep()
    assert take_tasks() == [keys[1]]


def test_a_job_that_was_left_with_every_point_stored_is_gathered(job, keys, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(services, "finish_job", lambda key: None)
        for key in keys:
            run_point(key)
    services.finish_complete_jobs()
    job.refresh_from_db()
    assert job_result(job) == uncertainty.evaluate(budget())


def test_a_job_started_while_the_broker_is_down_is_sent_later(
    technician, take_tasks, monkeypatch, django_capture_on_commit_callbacks
):
    def refuse():
        raise broker.BrokerDown("Connection refused")

    with monkeypatch.context() as patch, django_capture_on_commit_callbacks(execute=True):
        patch.setattr(broker, "connect", refuse)
        job = start_job(actor=technician, document=budget())
    assert (job.state, take_tasks()) == ("queued", [])
    sweep()
    assert len(take_tasks()) == 3
