"""Whatever dies, each job ends once, with the numbers that the library gives."""

import os
import signal
import time

import psycopg
import pytest
import redis

import uncertainty
from labsite.celery import QUEUE
from tests.services.clients import Rig, health
from tests.simulations import budget, slow_budget
from tests.waiting import wait_until

pytestmark = pytest.mark.services

SOME_SECONDS = slow_budget(3_000_000)
ENDLESS = slow_budget(10**8)


@pytest.fixture(scope="module")
def slow_result():
    return uncertainty.evaluate(SOME_SECONDS)


@pytest.fixture
def lab(postgresql_lab):
    return postgresql_lab


@pytest.fixture
def address(lab):
    return lab.serve("--processes", "1")[1]


@pytest.fixture
def rig(address, seed):
    return Rig(address, seed.token)


def rows(lab, query, *values):
    with psycopg.connect(lab.environment["DATABASE_URL"]) as database:
        return database.execute(query, values).fetchall()


def first_point(lab, job):
    """Its lease and its attempts."""
    return rows(
        lab, "SELECT lease, attempts FROM calibrations_jobpoint WHERE job_id = %s AND index = 0", job
    )[0]


def broker_of(lab):
    return redis.Redis.from_url(lab.environment["REDIS_URL"])


def simulations(result):
    return [point["outputs"]["y"]["monte_carlo"] for point in result["points"]]


def assert_ends_once(lab, rig, job, expected):
    ended = rig.wait_for_end(job)
    assert ended["state"] == "done", ended
    assert simulations(ended["result"]) == simulations(expected.to_dict())
    entries = "SELECT action FROM audit_entry WHERE record_type = 'calibrations.job' AND record_id = %s"
    assert sorted(rows(lab, entries, job)) == [("changed",), ("created",)]


def test_a_worker_is_killed_mid_simulation(lab, rig, slow_result):
    lab.start_redis()
    worker = lab.start_worker()
    job = rig.start_job(SOME_SECONDS)
    rig.wait_for_progress(job)
    worker.kill()
    assert first_point(lab, job)[1] == 1
    lab.start_worker()
    assert_ends_once(lab, rig, job, slow_result)


def test_redis_restarts_empty_with_one_job_running_and_one_waiting(lab, rig, slow_result):
    broker = lab.start_redis()
    lab.start_worker()
    running = rig.start_job(SOME_SECONDS)
    rig.wait_for_progress(running)
    waiting = rig.start_job(budget())
    assert broker_of(lab).llen(QUEUE) >= 3
    broker.kill()
    lab.start_redis()
    assert_ends_once(lab, rig, running, slow_result)
    assert_ends_once(lab, rig, waiting, uncertainty.evaluate(budget()))


def test_a_task_is_delivered_twice(lab, rig, slow_result):
    lab.start_redis()
    broker = broker_of(lab)
    job = rig.start_job(SOME_SECONDS)
    task = broker.lindex(QUEUE, 0)
    broker.lpush(QUEUE, task)
    lab.start("labsite", "worker", "--processes", "2", "--threads", "1")
    rig.wait_for_progress(job)
    assert first_point(lab, job)[1] == 1
    assert_ends_once(lab, rig, job, slow_result)

    broker.lpush(QUEUE, task)
    assert_ends_once(lab, rig, rig.start_job(budget()), uncertainty.evaluate(budget()))
    assert_ends_once(lab, rig, job, slow_result)


def test_the_broker_is_down_at_submission(lab, rig, address):
    job = rig.start_job(budget())
    assert rig.get(f"jobs/{job}/")["state"] == "queued"
    assert health(address) == {"status": "degraded", "database": "ok", "broker": "down", "workers": 0}
    lab.start_redis()
    lab.start_worker()
    assert_ends_once(lab, rig, job, uncertainty.evaluate(budget()))
    wait_until(lambda: health(address) == {"status": "ok", "database": "ok", "broker": "ok", "workers": 1})


def test_a_long_job_is_not_mistaken_for_a_lost_one(lab, rig):
    lab.start_redis()
    lab.start_worker()
    long = rig.start_job(ENDLESS)
    rig.wait_for_progress(long)
    held, waiting = first_point(lab, long), rig.start_job(budget())

    time.sleep(3 * float(lab.environment["LABSITE_JOB_LEASE"]))

    assert first_point(lab, long) == held
    # A sweep that coincides with a submission may send its points a second time, but never again.
    assert 3 <= broker_of(lab).llen(QUEUE) <= 7
    assert rig.post(f"jobs/{long}/cancel/")["state"] == "cancelled"
    assert_ends_once(lab, rig, waiting, uncertainty.evaluate(budget()))


def test_a_stopped_worker_hands_its_point_back_and_a_deadly_point_fails(lab, rig):
    lab.start_redis()
    worker = lab.start_worker()
    job = rig.start_job(ENDLESS)
    rig.wait_for_progress(job)
    assert worker.stop() == 0
    assert first_point(lab, job) == (None, 0)

    worker = lab.start_worker()
    for attempt in range(1, 5):
        wait_until(lambda attempt=attempt: first_point(lab, job)[1] == attempt)
        (simulating,) = worker.children()
        os.kill(simulating, signal.SIGKILL)  # As the kernel does when memory runs out.
    ended = rig.wait_for_end(job)
    assert ended["state"] == "failed"
    assert "each time its worker died" in str(ended["failure"])
    assert_ends_once(lab, rig, rig.start_job(budget()), uncertainty.evaluate(budget()))


def test_whatever_simulates_is_killed(any_lab, seed, slow_result):
    lab = any_lab
    if not lab.has_redis:
        lab.environment["LABSITE_JOB_LEASE"] = "3600"  # A server that starts does not wait for it.
    _, address, simulating = lab.start_site()
    job = Rig(address, seed.token).start_job(SOME_SECONDS)
    Rig(address, seed.token).wait_for_progress(job)
    simulating.kill()
    if lab.has_redis:
        lab.start_worker()
    else:
        address = lab.start_site()[1]
    ended = Rig(address, seed.token).wait_for_end(job)
    assert simulations(ended["result"]) == simulations(slow_result.to_dict())
