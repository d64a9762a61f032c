"""The worker that a server without Redis has as its child."""

import os
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.services.clients import Rig, health
from tests.simulations import budget, slow_budget
from tests.waiting import wait_until

pytestmark = pytest.mark.services

WORKER, SERVER = "labsite.background.child", "labsite.cli.gunicorn_server"


def busy_server(lab, seed):
    server, address = lab.serve("--processes", "1")
    rig = Rig(address, seed.token)
    rig.wait_for_progress(rig.start_job(slow_budget(10**8)))
    return server, address


@pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda each: each.name
)
def test_it_ends_with_the_server(sqlite_lab, seed, number):
    server, _ = busy_server(sqlite_lab, seed)
    assert len(sqlite_lab.running(WORKER)) == 3
    status = server.stop(number)
    wait_until(lambda: not sqlite_lab.running(WORKER) and not sqlite_lab.running(SERVER), seconds=20)
    if number != signal.SIGKILL:
        with closing(sqlite3.connect(sqlite_lab.folder / "data" / "labsite.sqlite3")) as database:
            handed_back = database.execute("SELECT lease, attempts FROM calibrations_jobpoint").fetchall()
        assert (status, handed_back, "Traceback" in server.output) == (0, [(None, 0)], False)


def test_it_forks_before_it_computes_makes_a_backup_and_is_started_again(sqlite_lab, seed):
    server, address = busy_server(sqlite_lab, seed)
    (worker,) = set(server.children()) & set(sqlite_lab.running(WORKER))
    assert "numpy" not in Path(f"/proc/{server.pid}/maps").read_text()
    loaded = Path(f"/proc/{worker}/maps").read_text()
    assert [name for name in ("/scipy/", "/matplotlib/", "pango") if name in loaded] == []
    wait_until(lambda: list((sqlite_lab.folder / "data" / "backups").glob("*.zip")))

    os.kill(worker, signal.SIGKILL)
    wait_until(lambda: health(address)["status"] == "degraded")
    rig = Rig(address, seed.token)
    assert rig.wait_for_end(rig.start_job(budget()))["state"] == "done"
    wait_until(lambda: health(address)["workers"] == 1)
