"""A simulation that an earlier release stored."""

from labsite.simulations.execution import run_job_now
from labsite.simulations.selectors import simulated_result
from labsite.simulations.services import start_job
from tests.uncertainty.budgets import budget, given


def test_one_that_a_corrected_rule_would_move_is_not_used_and_can_be_run_again(technician, monkeypatch):
    inputs = {name: given(1, 0.1, reference="Standard") for name in "ab"}
    document = budget("y = a + b", inputs, monte_carlo={"trials": 1000, "seed": 1})
    with monkeypatch.context() as earlier:
        earlier.setattr("uncertainty.montecarlo.point.RULES", 1)
        old = start_job(actor=technician, document=document)
        run_job_now(old)
    assert simulated_result(document) is None

    new = start_job(actor=technician, document=document)
    run_job_now(new)
    assert new != old
    assert simulated_result(document).points[0].outputs["y"].monte_carlo
