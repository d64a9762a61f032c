"""Many write at once, and the server may die under them. What was acknowledged is there."""

import itertools
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import requests

from tests.factories import PASSWORD
from tests.paths import ROOT
from tests.services.clients import Person, Rig
from tests.services.processes import Installation
from tests.waiting import wait_until

pytestmark = pytest.mark.services

CLIENTS = 20
READINGS = 10


@pytest.fixture
def lab(either_lab):
    return either_lab


def stored_readings(rig, run):
    return [int(cell) for row in rig.everything(f"runs/{run}/readings/") for cell in row.values()]


def assert_certificates_are_whole(rig, runs):
    certificates = rig.everything("certificates/")
    approved = [run for run in runs if rig.get(f"runs/{run}/")["state"] == "approved"]
    assert sorted(certificate["run"] for certificate in certificates) == approved
    assert sorted(int(certificate["number"][-4:]) for certificate in certificates) == [
        *range(1, len(approved) + 1)
    ]
    for certificate in certificates:
        assert rig.send("GET", f"certificates/{certificate['id']}/pdf/").content.startswith(b"%PDF")
    return approved


def test_twenty_clients_write_at_once_while_runs_are_approved_and_a_backup_is_made(lab, seed, tmp_path):
    server, address = lab.serve()

    def write(client):
        rig = Rig(address, seed.token)
        rig.post("customers/", {"name": f"Customer {client}"})
        for reading in range(client * READINGS, (client + 1) * READINGS):
            rig.post(f"runs/{seed.draft}/readings/", {"values": [reading]})

    def approve(run):
        Person(address, "manager", PASSWORD).approve(run)

    with ThreadPoolExecutor(CLIENTS + len(seed.submitted)) as pool:
        work = [pool.submit(write, client) for client in range(CLIENTS)]
        work += [pool.submit(approve, run) for run in seed.submitted]
        archive = lab.run("labsite", "backup", "-")
    assert [part.exception() for part in work] == [None] * len(work)

    rig = Rig(address, seed.token)
    assert sorted(stored_readings(rig, seed.draft)) == [*range(CLIENTS * READINGS)]
    assert rig.get("customers/?search=Customer")["count"] == CLIENTS
    assert assert_certificates_are_whole(rig, seed.submitted) == seed.submitted
    assert "ERROR" not in server.output
    lab.run("labsite", "verify")
    with Installation(tmp_path / "copy") as copy:
        copy.run("labsite", "restore", "-", stdin=archive)
        copy.run("labsite", "verify")


def test_the_server_is_killed_while_readings_are_posted_and_runs_approved(lab, seed):
    server, address = lab.serve()
    numbers, acknowledged, issued = itertools.count(), [], []

    def write():
        rig = Rig(address, seed.token)
        with suppress(requests.RequestException):
            for reading in numbers:
                rig.post(f"runs/{seed.draft}/readings/", {"values": [reading]})
                acknowledged.append(reading)

    def approve(run):
        with suppress(requests.RequestException):
            Person(address, "manager", PASSWORD).approve(run)
            issued.append(run)

    with ThreadPoolExecutor(3 + len(seed.submitted)) as pool:
        work = [pool.submit(write) for _ in range(3)] + [pool.submit(approve, run) for run in seed.submitted]
        try:
            # The approvals take turns, so the next is being issued when one is acknowledged.
            wait_until(lambda: issued and len(acknowledged) >= 10)
        finally:
            server.kill()
    assert [part.exception() for part in work] == [None] * len(work)

    _, address = lab.serve()
    rig = Rig(address, seed.token)
    stored = stored_readings(rig, seed.draft)
    assert set(acknowledged) <= set(stored)
    assert len(stored) == len(set(stored))
    approved = assert_certificates_are_whole(rig, seed.submitted)
    assert set(issued) <= set(approved) < set(seed.submitted)

    Person(address, "manager", PASSWORD).approve(min(set(seed.submitted) - set(approved)))
    assert len(assert_certificates_are_whole(rig, seed.submitted)) == len(approved) + 1
    lab.run("labsite", "verify")


def test_a_long_certificate_outlives_whatever_typesets_it_and_keeps_its_place(any_lab, seed):
    lab = any_lab
    _, address, typesetting = lab.start_site()
    manager, rig, short = Person(address, "manager", PASSWORD), Rig(address, seed.token), seed.submitted[0]
    manager.approve(seed.long)
    wait_until(lambda: manager.progress_of(seed.long))
    rig.post(f"runs/{seed.draft}/readings/", {"values": [1]})
    assert rig.get("certificates/")["count"] == 0
    manager.approve(short)
    typesetting.kill()

    if lab.has_redis:
        lab.start_worker()
    else:
        rig = Rig(lab.start_site()[1], seed.token)
    wait_until(lambda: rig.get("certificates/")["count"] == 2, seconds=180)
    assert assert_certificates_are_whole(rig, [short, seed.long]) == [short, seed.long]
    numbers = {each["run"]: each["number"][-4:] for each in rig.everything("certificates/")}
    assert numbers == {seed.long: "0001", short: "0002"}
    lab.run("labsite", "verify")


def test_a_kill_after_any_write_of_an_issue_leaves_no_part_of_a_certificate(lab, seed):
    kills = lab.run(
        sys.executable, "-m", "tests.services.killed_issue", seed.submitted[0], PYTHONPATH=str(ROOT)
    )
    assert int(kills) > 15
    lab.run("labsite", "verify")
