"""Jobs a second with one and with two one-thread workers, beside the same simulations without Celery.

    LABSITE_TEST_DATABASE_URL=postgresql://USER@127.0.0.1/postgres .venv/bin/python -m benchmarks.workers

It makes its own PostgreSQL database and Redis. A job is one speed of the anemometer. The clock runs from the
moment that a round's jobs are committed to the end of the last, and the contenders take turns.
"""

import argparse
import itertools
import os
import statistics
import tempfile
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from django.db import connection, transaction

import uncertainty
from benchmarks import machine
from labsite.cli.startup import open_lab
from tests.paths import CASES
from tests.services.processes import Installation, new_database

Documents = list[dict[str, Any]]
_SEEDS = itertools.count(1)


def documents(count: int, trials: int) -> Documents:
    """Each with a seed of its own, because equal documents would share a job."""
    budget = tomllib.loads((CASES / "anemometer-six-speeds.toml").read_text(encoding="utf-8"))
    budget["readings"] = [{"point": "0.915", "F": 0.019841}]
    return [budget | {"monte_carlo": {"trials": trials, "seed": next(_SEEDS)}} for _ in range(count)]


def through_celery(batch: Documents) -> float:
    from labsite.accounts.models import Role
    from labsite.calibrations.models import Job
    from labsite.simulations.services import start_job
    from tests.factories import person

    technician = person(Role.TECHNICIAN)
    with transaction.atomic():
        jobs = Job.objects.filter(pk__in=[start_job(actor=technician, document=one).pk for one in batch])
        start = time.time()
    while jobs.filter(state__in=Job.UNFINISHED).exists():
        time.sleep(0.25)
    assert jobs.filter(state=Job.State.DONE).count() == len(batch)
    return len(batch) / (max(jobs.values_list("finished_at", flat=True)).timestamp() - start)


def with_workers(lab: Installation, count: int, batch: Documents) -> float:
    workers = [lab.start_worker() for _ in range(count)]
    through_celery(documents(4 * count, 100_000))  # To warm up.
    rate = through_celery(batch)
    for worker in workers:
        worker.stop()
    return rate


def with_plain_processes(count: int, batch: Documents) -> float:
    """What the machine itself allows."""
    evaluate = partial(uncertainty.evaluate, threads=1)
    with ProcessPoolExecutor(count, get_context("spawn")) as pool:
        list(pool.map(evaluate, documents(20 * count, 100_000)))
        start = time.perf_counter()
        list(pool.map(evaluate, batch))
        return len(batch) / (time.perf_counter() - start)


def measure(lab: Installation, jobs: int, trials: int, rounds: int) -> None:
    contenders = {"Celery workers": partial(with_workers, lab), "Plain processes": with_plain_processes}
    rates: dict[tuple[str, int], list[float]] = {(name, count): [] for name in contenders for count in (1, 2)}
    for _ in range(rounds):
        for name, count in rates:
            rates[name, count].append(contenders[name](count, documents(jobs, trials)))
    print(machine.description())
    print(f"{jobs} jobs of {trials} trials, median of {rounds} rounds.")
    print("| Jobs a second | One | Two | Two against one |\n|---|---|---|---|")
    for name in contenders:
        one, two = (statistics.median(rates[name, count]) for count in (1, 2))
        print(f"| {name} | {one:.1f} | {two:.1f} | {two / one:.2f}× |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--jobs", type=int, default=100)
    parser.add_argument("--trials", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    server = os.environ.get("LABSITE_TEST_DATABASE_URL") or parser.error("set LABSITE_TEST_DATABASE_URL")
    with (
        tempfile.TemporaryDirectory() as folder,
        new_database(server) as database,
        Installation(Path(folder), DATABASE_URL=database) as lab,
    ):
        lab.start_redis()
        os.environ |= lab.environment
        open_lab()
        from tests.factories import make_lab

        make_lab()
        measure(lab, arguments.jobs, arguments.trials, arguments.rounds)
        connection.close()


if __name__ == "__main__":
    main()
