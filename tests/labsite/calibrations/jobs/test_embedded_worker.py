import uncertainty
from labsite.calibrations.jobs.leases import Lease
from labsite.calibrations.jobs.selectors import simulated_result
from labsite.calibrations.jobs.services import cancel_job, start_job
from labsite.calibrations.jobs.workers import embedded_worker
from tests.simulations import budget, slow_budget
from tests.waiting import wait_until

ENDLESS = 10**8


def test_it_runs_a_job(worker, technician):
    start_job(actor=technician, document=budget())
    assert wait_until(lambda: simulated_result(budget())) == uncertainty.evaluate(budget())


def test_cancelling_frees_the_worker_for_the_next_job(worker, technician):
    job = start_job(actor=technician, document=slow_budget(ENDLESS, points=2))
    wait_until(lambda: job.progress > 0)
    start_job(actor=technician, document=budget())
    cancel_job(actor=technician, job=job)
    assert wait_until(lambda: simulated_result(budget()), seconds=20)


def test_stopping_hands_its_point_back(transactional_db, technician):
    job = start_job(actor=technician, document=slow_budget(ENDLESS))
    with embedded_worker():
        wait_until(lambda: job.points.get().lease)
    point = job.points.get()
    assert (point.lease, point.attempts) == (None, 0)


def test_starting_does_not_wait_for_the_lease_of_a_dead_server(transactional_db, technician, settings):
    settings.JOB_LEASE_SECONDS = 3600
    job = start_job(actor=technician, document=budget(points=1))
    assert Lease(job.points.get().pk).take()
    with embedded_worker():
        assert wait_until(lambda: simulated_result(budget(points=1)))
