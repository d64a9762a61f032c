"""Very many readings, through a real server."""

import json
import socket
from urllib.parse import urlsplit

import pytest

from tests.factories import PASSWORD
from tests.services.clients import Person, Rig, session
from tests.services.processes import Installation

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


def test_the_same_rules_hold_as_for_a_small_file(either_lab, seed, tmp_path):
    server, address = either_lab.serve("--processes", "2")
    assert post(address, seed, log(), Authorization="Bearer none").status_code == 401
    assert session().post(f"{address}/api/v1/runs/{seed.draft}/readings/", log()).status_code == 401
    assert post(address, seed, log(3)).status_code == 201

    refused = post(address, seed, log() + b"\n1O.5\n7")
    assert (refused.status_code, refused.json()["row"]) == (400, ROWS + 1)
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
    with Installation(tmp_path / "copy") as copy:
        copy.run("labsite", "restore", "-", stdin=either_lab.run("labsite", "backup", "-"))
        copy.run("labsite", "verify")


def test_a_file_that_is_cut_off_on_its_way_is_not_imported(sqlite_lab, seed):
    """Gunicorn hands on a body as it comes. Its last line would be read as 100."""
    _, address = sqlite_lab.serve("--processes", "1")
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
