"""A real server: its start, its memory, and how long a rig waits while certificates are issued and tables imported.

    .venv/bin/python -m benchmarks.issuing

It starts `labsite serve` on a made-up lab on SQLite. With LABSITE_TEST_DATABASE_URL, it then does the same on
PostgreSQL, with Redis and a worker. The rig posts one reading after another; beside each figure stands the same
rig on the idle server. Linux only, since memory is read from /proc.
"""

import argparse
import html
import itertools
import os
import random
import re
import resource
import socket
import statistics
import tempfile
import time
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path
from urllib.parse import urlsplit

from benchmarks import machine
from labsite.cli.startup import open_lab
from tests.paths import ROOT
from tests.services.clients import Person, Rig, session
from tests.services.processes import Installation, new_database
from tests.waiting import wait_until
from uncertainty.tables import read_table

_RIG_CONNECTIONS = 6
_IDLE_CONNECTIONS = 1000


def post_readings(address: str, token: str, run: int, pipe: Connection) -> None:
    """In a process of its own. Whenever it is asked, it gives the times of its requests since it was last asked.

    A connection stays with one web process. Several, opened at once, also meet the process that is busy.
    """
    rigs, waits = [Rig(address, token) for _ in range(_RIG_CONNECTIONS)], []
    with ThreadPoolExecutor(len(rigs)) as pool:
        list(pool.map(lambda rig: rig.get(f"runs/{run}/"), rigs))
    for rig in itertools.cycle(rigs):
        start = time.perf_counter()
        rig.post(f"runs/{run}/readings/", {"values": [10_000_000.001]})
        waits.append(time.perf_counter() - start)
        if pipe.poll(0.02):
            pipe.recv()
            pipe.send(waits)
            waits = []


def memory(lab: Installation) -> int:
    """In MiB, of the server and the workers together. A page that several share counts once."""
    kibibytes = 0
    for pid in set(lab.running("labsite")) - {os.getpid()}:
        with suppress(OSError, TypeError):
            kibibytes += int(re.search(r"Pss:\s*(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[1])
    return kibibytes // 1024


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def review(manager: Person, run: int) -> None:
    """The page and its charts."""
    for chart in re.findall(r'src="(/runs/.*?\.svg.*?)"', manager.get(f"/review/{run}/").text):
        manager.get(html.unescape(chart))


def issue(manager: Person, run: int) -> None:
    manager.approve(run)
    while manager.progress_of(run) is not None:
        time.sleep(1)


def hold_connections(address: str) -> None:
    """Each is silent for a while, and must then still be answered."""
    place = urlsplit(address)
    with ExitStack() as stack:
        held = [
            stack.enter_context(socket.create_connection((place.hostname, place.port), timeout=60))
            for _ in range(_IDLE_CONNECTIONS)
        ]
        time.sleep(3)
        for connection in held:
            connection.sendall(b"HEAD /static/labsite/site.css HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert connection.recv(4096).startswith(b"HTTP/1.1 200")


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
    from labsite.runs.procedures import grid_columns
    from labsite.runs.recording import add_readings
    from labsite.runs.services import submit_run
    from tests import factories

    run = factories.example_run("frequency", with_readings=False)
    table = read_table(log, grid_columns(run.first_section))
    add_readings(actor=run.measured_by, section=run.first_section, stage="as_found", table=table)
    return submit_run(actor=run.measured_by, run=run).pk


def start(lab: Installation, runs: list[int]) -> str:
    """Start the lab, print what that costs, and return its address."""
    from tests.factories import PASSWORD

    began = time.perf_counter()
    address = lab.serve()[1]
    if lab.has_redis:
        lab.start_worker()
    manager = Person(address, "manager", PASSWORD)
    print(f"From the command to the first sign-in: {time.perf_counter() - began:.1f} s")
    first, second = (seconds_of(partial(review, manager, run)) for run in runs[:2])
    print(f"The first review, with its charts: {first:.2f} s. The next: {second:.2f} s")
    wait_until(lambda: list(lab.folder.glob("data/backups/*.zip")))
    time.sleep(2)
    print(f"Memory of the idle lab: {memory(lab)} MiB\n")
    return address


def measure(lab: Installation, arguments: argparse.Namespace) -> None:
    from labsite.accounts.models import Role
    from labsite.accounts.services import create_token
    from labsite.runs.procedures import grid_columns
    from tests import factories

    factories.make_lab()
    token = create_token(actor=None, user=factories.person(Role.TECHNICIAN), name="Rig")
    draft = partial(factories.example_run, "frequency", with_readings=False)
    rigs_run, short = draft(), [factories.submitted_run().pk for _ in range(4)]
    address = start(lab, short)
    technician = Person(address, "technician", factories.PASSWORD)
    approve = partial(issue, Person(address, "manager", factories.PASSWORD))
    cases: dict[str, Callable[[], object]] = {
        "Nothing": partial(time.sleep, 3),
        f"{_IDLE_CONNECTIONS} idle connections": partial(hold_connections, address),
        "The first certificate after a start": partial(approve, short[0]),
        "Three more of 10 steps": lambda: list(map(approve, short[1:])),
    }
    for count in arguments.steps:
        cases[f"A certificate of {count} steps"] = partial(approve, factories.long_run(count).pk)
    for count in arguments.rows:
        log, other = (
            made_up_log(grid_columns(rigs_run.first_section)[0].name, count, seed) for seed in (1, 2)
        )
        post, filled = partial(post_log, address, token), draft().pk
        cases[f"An import of {count} rows"] = partial(post, filled, log)
        cases[f"{count} rows on the page, in place of as many"] = partial(
            upload_log, technician, filled, other
        )
        if arguments.every_way:
            cases |= {
                f"{count} rows with a key": partial(post, draft().pk, log, key=uuid.uuid4().hex),
                f"{count} rows that correct as many": partial(post, filled, log, "first_row=1&reason=Again"),
                f"A certificate of {count} logged readings": partial(approve, logged_run(log)),
            }

    pipe, its_end = get_context("spawn").Pipe()
    rig = get_context("spawn").Process(target=post_readings, args=[address, token, rigs_run.pk, its_end])
    rig.start()
    its_end.close()
    lab.callback(rig.kill)

    def waits() -> list[float]:
        pipe.send(None)
        return [1000 * wait for wait in pipe.recv()]

    print("| Meanwhile | Takes, s | Requests | Median, ms | Longest, ms | Memory afterwards, MiB |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, case in cases.items():
        waits()
        seconds, heard = seconds_of(case), waits()
        figures = f"{seconds:.1f} | {len(heard)} | {statistics.median(heard):.0f} | {max(heard):.0f}"
        print(f"| {name} | {figures} | {memory(lab)} |", flush=True)
    rig.kill()
    expected = len(short) + len(arguments.steps) + len(arguments.rows) * arguments.every_way
    assert Rig(address, token).get("certificates/")["count"] == expected


def measure_on(postgresql: str | None, arguments: argparse.Namespace) -> None:
    print("\nPostgreSQL, Redis and one worker\n" if postgresql else "SQLite, without Redis\n")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2 * _IDLE_CONNECTIONS), hard))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        database = {"DATABASE_URL": stack.enter_context(new_database(postgresql))} if postgresql else {}
        lab = stack.enter_context(Installation(folder, PYTHONPATH=str(ROOT), **database))
        if postgresql:
            lab.start_redis()
        os.environ.clear()
        os.environ |= lab.environment
        open_lab()
        measure(lab, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--steps", type=int, nargs="*", default=[250])
    parser.add_argument("--rows", type=int, nargs="*", default=[100_000, 1_000_000])
    parser.add_argument(
        "--every-way",
        action="store_true",
        help="also import with a key and as corrections, and certify the log",
    )
    arguments = parser.parse_args()
    print(machine.description(), flush=True)
    for postgresql in dict.fromkeys([None, os.environ.get("LABSITE_TEST_DATABASE_URL") or None]):
        # Django is set up once in a process, and for one database.
        process = get_context("spawn").Process(target=measure_on, args=[postgresql, arguments])
        process.start()
        process.join()
        if process.exitcode:
            raise SystemExit(1)


if __name__ == "__main__":
    main()
