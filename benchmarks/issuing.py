"""How long a rig waits while certificates are issued and tables imported, and what a long certificate costs.

    .venv/bin/python -m benchmarks.issuing

It starts `labsite serve` on a made-up lab. With LABSITE_TEST_DATABASE_URL, that is on PostgreSQL with two processes,
Redis and a worker. The rig posts one reading after another; beside each figure stands the same rig on an idle server.
Linux only, since the typesetter's memory is read from /proc.
"""

import argparse
import os
import random
import re
import statistics
import tempfile
import time
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks import machine
from labsite.cli.startup import open_lab
from tests.paths import ROOT
from tests.services.clients import Person, Rig, session
from tests.services.processes import Installation, new_database
from uncertainty.tables import read_table


def post_readings(address: str, token: str, run: int, pipe: Connection) -> None:
    """In a process of its own. Whenever it is asked, it gives the times of its requests since it was last asked."""
    rig, waits = Rig(address, token), []
    while True:
        start = time.perf_counter()
        rig.post(f"runs/{run}/readings/", {"values": [10_000_000.001]})
        waits.append(time.perf_counter() - start)
        if pipe.poll(0.02):
            pipe.recv()
            pipe.send(waits)
            waits = []


def typesetter_peak(lab: Installation) -> int:
    """In MiB, of the typesetter that this benchmark's server or worker has started."""
    for pid in lab.running("labsite.common.typesetter"):
        with suppress(OSError, TypeError):
            return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) // 1024
    return 0


def issue(manager: Person, run: int, lab: Installation) -> str:
    manager.approve(run)
    peak = 0
    while manager.progress_of(run) is not None:
        for _ in range(10):
            peak = max(peak, typesetter_peak(lab))
            time.sleep(0.1)
    return str(peak or "")


def made_up_log(header: str, count: int, seed: int) -> bytes:
    """Noise, which a database cannot compress to nothing."""
    draw = random.Random(seed).gauss
    return "\n".join([header, *(f"{draw(1e7, 0.1):.4f}" for _ in range(count))]).encode()


def post_log(address: str, token: str, run: int, log: bytes, query: str = "", key: str = "") -> None:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "text/csv"}
    headers |= {"Idempotency-Key": key} if key else {}
    session().post(f"{address}/api/v1/runs/{run}/readings/?{query}", log, headers=headers).raise_for_status()


def upload_log(technician: Person, run: int, log: bytes) -> None:
    assert "HX-Redirect" in technician.import_file(run, log, then_look=False, reason="Again").headers


def logged_run(log: bytes) -> int:
    """Waiting for review."""
    from labsite.calibrations.runs.procedures import grid_columns
    from labsite.calibrations.runs.recording import add_readings
    from labsite.calibrations.runs.services import submit_run
    from tests import factories

    run = factories.example_run("frequency", with_readings=False)
    add_readings(actor=run.measured_by, run=run, stage="as_found", table=read_table(log, grid_columns(run)))
    return submit_run(actor=run.measured_by, run=run).pk


def measure(lab: Installation, steps: list[int], rows: list[int]) -> None:
    from labsite.accounts.models import Role
    from labsite.accounts.services import create_token
    from labsite.calibrations.runs.procedures import grid_columns
    from tests import factories

    factories.make_lab()
    token = create_token(actor=None, user=factories.person(Role.TECHNICIAN), name="Rig")
    draft = partial(factories.example_run, "frequency", with_readings=False)
    rigs_run = draft()
    if "REDIS_URL" in lab.environment:
        lab.start_worker()
    address = lab.serve(*(["--processes", "2"] if "REDIS_URL" in lab.environment else []))[1]
    manager = Person(address, "manager", factories.PASSWORD)
    technician = Person(address, "technician", factories.PASSWORD)
    approve = partial(issue, manager, lab=lab)
    short = [factories.submitted_run().pk for _ in range(6)]
    cases: dict[str, Callable[[], str | None]] = {
        "Nothing": partial(time.sleep, 3),
        "The first certificate after a start": partial(approve, short[0]),
        "Five more of 10 steps": lambda: "".join(map(approve, short[1:])),
    }
    for count in steps:
        cases[f"A certificate of {count} steps"] = partial(approve, factories.long_run(count).pk)
    for count in rows:
        log, other = (made_up_log(grid_columns(rigs_run)[0].name, count, seed) for seed in (1, 2))
        post, filled, replaced = partial(post_log, address, token), draft().pk, draft().pk
        cases |= {
            f"An import of {count} rows": partial(post, filled, log),
            f"{count} rows with a key": partial(post, replaced, log, key=uuid.uuid4().hex),
            f"{count} rows that correct as many": partial(post, filled, other, "first_row=1&reason=Again"),
            f"{count} rows on the page, in place of as many": partial(
                upload_log, technician, replaced, other
            ),
            f"A certificate of {count} logged readings": partial(approve, logged_run(log)),
        }

    pipe, its_end = get_context("spawn").Pipe()
    rig = get_context("spawn").Process(target=post_readings, args=[address, token, rigs_run.pk, its_end])
    rig.start()
    lab.callback(rig.kill)

    def waits() -> list[float]:
        pipe.send(None)
        return [1000 * wait for wait in pipe.recv()]

    print(machine.description())
    print(
        "| Meanwhile | Takes, s | Typesetter, MiB | Requests | Median, ms | Longest, ms |\n|---|--:|--:|--:|--:|--:|"
    )
    for name, case in cases.items():
        waits()
        start = time.perf_counter()
        peak, seconds, heard = case() or "", time.perf_counter() - start, waits()
        figures = f"{seconds:.1f} | {peak} | {len(heard)} | {statistics.median(heard):.0f} | {max(heard):.0f}"
        print(f"| {name} | {figures} |", flush=True)
    rig.kill()
    assert Rig(address, token).get("certificates/")["count"] == len(short) + len(steps) + len(rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--steps", type=int, nargs="*", default=[250, 500, 1000])
    parser.add_argument("--rows", type=int, nargs="*", default=[100_000, 1_000_000])
    arguments = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = os.environ.get("LABSITE_TEST_DATABASE_URL")
        database = {"DATABASE_URL": stack.enter_context(new_database(server))} if server else {}
        lab = stack.enter_context(
            Installation(folder, LABSITE_API_RATE="0", PYTHONPATH=str(ROOT), **database)
        )
        if server:
            lab.start_redis()
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= lab.environment
        open_lab()
        measure(lab, arguments.steps, arguments.rows)


if __name__ == "__main__":
    main()
