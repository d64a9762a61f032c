"""Several people work in the pages at random, and no certificate comes out untrue.

LABSITE_WALKS=N takes N long walks for each example run, in place of one short walk for each procedure.
"""

import os
from collections import Counter
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.walks.bench import add_bench, add_people
from tests.walks.machine import LabAtWork
from uncertainty.library.examples import example_runs
from uncertainty.procedures.registry import calibrations

LONG_WALKS = int(os.environ.get("LABSITE_WALKS", 0))
STEPS = 60 if LONG_WALKS else 10
ONE_OF_EACH = ["multimeter", *(key for key in calibrations() if key in example_runs())]
WALKS = [
    (key, number)
    for number in range(LONG_WALKS or 1)
    for key in (example_runs() if LONG_WALKS else ONE_OF_EACH)
]


@pytest.mark.long
@pytest.mark.parametrize(("key", "number"), WALKS)
def test_a_walk_through_the_pages(key, number, lab, without_heartbeat, monkeypatch):
    # A walk's name is its seed, so the clock must not decide which rows a page has.
    monkeypatch.setattr("certificates.views.waiting._SECONDS_AT_ONCE", 600)
    name, people, tally = f"{key}-{number}", add_people(), Counter()
    other = Random(name).choice([each for each in ONE_OF_EACH if each != key])
    benches = [add_bench(each, people) for each in (key, other)]
    # Shrinking would take hours. A failure prints each request of its walk.
    options = settings(
        max_examples=1,
        stateful_step_count=STEPS,
        phases=[Phase.generate],
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(name)(lambda: LabAtWork(people, benches, tally)), settings=options)
    print(name, dict(tally))
    assert tally["steps"] >= STEPS and tally["replaced"] > 0
