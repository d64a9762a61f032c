import uncertainty
from labsite.simulations.selectors import simulated_result
from labsite.simulations.services import cancel_job, start_job
from tests.background import working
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
    with working():
        wait_until(lambda: job.points.get().lease)
    point = job.points.get()
    assert (point.lease, point.attempts) == (None, 0)
