"""Very many readings are handled by a second process, and the user cannot tell."""

import json
import os
import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.factories import PASSWORD
from tests.services.clients import Person, Rig, session
from tests.services.processes import Installation
from tests.services.test_writers import assert_certificates_are_whole, serve
from tests.waiting import wait_until

pytestmark = pytest.mark.services

ROWS = 100_000


def log(rows=ROWS, first=0):
    return "\n".join(["phase", *(f"{10_000_000 + first + row}.25" for row in range(rows))]).encode()


def post(address, seed, content, **headers):
    headers = {"Authorization": f"Bearer {seed.token}", "Content-Type": "text/csv"} | headers
    return session().post(f"{address}/api/v1/runs/{seed.draft}/readings/", content, headers=headers)


def stored(address, seed):
    """How many rows there are, and the first."""
    page = Rig(address, seed.token).get(f"runs/{seed.draft}/readings/")
    return page["count"], *(cell for row in page["results"][:1] for cell in row.values())


def second_processes(lab):
    return lab.running("labsite.api.second_process")


def test_the_same_rules_hold_as_for_a_small_file(either_lab, seed, tmp_path):
    server, address = serve(either_lab)
    assert post(address, seed, log(), Authorization="Bearer none").status_code == 401
    assert session().post(f"{address}/api/v1/runs/{seed.draft}/readings/", log()).status_code == 401
    assert post(address, seed, log(), Host="elsewhere.example").status_code == 400
    assert session().get(f"{address}/runs/{10**30}/", allow_redirects=False).status_code == 302
    assert post(address, seed, log(3)).status_code == 201
    assert not second_processes(either_lab)

    refused = post(address, seed, log() + b"\n1O.5\n7")
    assert (refused.status_code, refused.json()["row"]) == (400, ROWS + 1)
    assert second_processes(either_lab)
    first, again = (post(address, seed, log(), **{"Idempotency-Key": "one"}) for _ in range(2))
    assert (first.status_code, first.json()["first_row"]) == (201, 4)
    assert (again.json(), again.headers["Idempotent-Replayed"]) == (first.json(), "true")
    assert stored(address, seed) == (ROWS + 3, "10000000.25")

    technician = Person(address, "technician", PASSWORD)
    assert "Say why" in technician.import_file(seed.draft, log(first=5)).text
    page = technician.import_file(seed.draft, log(first=5), reason="Wrong file")
    assert "The readings are imported" in page.text
    assert stored(address, seed) == (ROWS, "10000005.25")
    rig, files = Rig(address, seed.token), f"runs/{seed.draft}/files/"
    assert rig.send("GET", f"{files}{rig.everything(files)[-1]['id']}/").content == log(first=5)
    server.stop()
    wait_until(lambda: not second_processes(either_lab))
    with Installation(tmp_path / "copy") as copy:
        copy.run("labsite", "restore", "-", stdin=either_lab.run("labsite", "backup", "-"))
        copy.run("labsite", "verify")


def test_a_second_process_that_dies_is_replaced_and_none_outlives_the_server(sqlite_lab, seed):
    server, address = serve(sqlite_lab)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(post, address, seed, log())
        os.kill(*wait_until(lambda: second_processes(sqlite_lab)), signal.SIGKILL)
        assert answer.result().status_code == 500
        assert "cut short" in answer.result().json()["message"]
        assert stored(address, seed) == (0,)

        post(address, seed, log()).raise_for_status()
        (idle,) = second_processes(sqlite_lab)
        post(address, seed, log()).raise_for_status()
        assert second_processes(sqlite_lab) == [idle]
        os.kill(idle, signal.SIGKILL)
        wait_until(lambda: not Path(f"/proc/{idle}").exists())
        post(address, seed, log()).raise_for_status()

        (busy,) = second_processes(sqlite_lab)
        peak = memory_of(busy) + 100 * 2**20
        pool.submit(post, address, seed, log(1_500_000))
        wait_until(lambda: memory_of(busy) > peak)
        server.stop(signal.SIGKILL)
    wait_until(lambda: not second_processes(sqlite_lab))
    assert stored(serve(sqlite_lab)[1], seed)[0] == 3 * ROWS
    sqlite_lab.run("labsite", "verify")


def test_the_certificate_of_a_long_log_is_issued_there(either_lab, seed):
    _, address = serve(either_lab)
    rig, manager = Rig(address, seed.token), Person(address, "manager", PASSWORD)
    manager.approve(seed.submitted[0])
    for first in range(0, ROWS + 1, 10_000):
        rig.post(
            f"runs/{seed.draft}/readings/",
            {"values": [1e7 + (first + row) % 7 / 1000 for row in range(10_000)]},
        )
    rig.post(f"runs/{seed.draft}/submit/")
    assert not second_processes(either_lab)
    chart = re.search(r'src="(/runs/.*?\.svg.*?)"', manager.get(f"/review/{seed.draft}/").text)[1]
    os.kill(*second_processes(either_lab), signal.SIGKILL)
    wait_until(lambda: not second_processes(either_lab))
    with ThreadPoolExecutor() as pool:
        assert all("<svg" in answer.text for answer in pool.map(manager.get, [chart] * 5))
    assert 1 <= len(second_processes(either_lab)) <= 2  # Gunicorn has two processes.
    manager.approve(seed.draft)
    runs = sorted([seed.draft, seed.submitted[0]])
    assert assert_certificates_are_whole(rig, runs) == runs
    either_lab.run("labsite", "verify")


def memory_of(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def test_a_file_that_is_cut_off_on_its_way_is_not_imported(postgresql_lab, seed):
    """Gunicorn hands on a body as it comes. Its last line would be read as 100."""
    _, address = serve(postgresql_lab)
    part = b'--B\r\nContent-Disposition: form-data; name="file"; filename="log.csv"\r\n\r\n'
    for kind, start in (("text/csv", b""), ("multipart/form-data; boundary=B", part)):
        for rows in (10, ROWS):
            body = start + log(rows)
            head = (
                f"POST /api/v1/runs/{seed.draft}/readings/ HTTP/1.1\nHost: localhost\nConnection: close\n"
                f"Authorization: Bearer {seed.token}\nContent-Type: {kind}\nContent-Length: {len(body)}\n\n"
            )
            with socket.create_connection(("127.0.0.1", urlsplit(address).port), timeout=60) as rig:
                rig.sendall(head.replace("\n", "\r\n").encode() + body[:-8])
                rig.shutdown(socket.SHUT_WR)
                answer = rig.makefile("rb").read()
            assert stored(address, seed) == (0,)
            assert answer.startswith(b"HTTP/1.1 400")
            assert json.loads(answer.partition(b"\r\n\r\n")[2])["code"] == "incomplete"
