"""What real servers do with many connections, and with a body that is too large."""

import http.client
import json
import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.services.clients import Rig, health, session
from tests.waiting import wait_until

pytestmark = pytest.mark.services

TOO_LARGE = 100 * 2**20 + 1


def place(address):
    return urlsplit(address).hostname, urlsplit(address).port


def assert_it_answers_beside_idle_connections(address):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2000), hard))
    with ExitStack() as idle:
        held = [idle.enter_context(socket.create_connection(place(address), timeout=20)) for _ in range(1100)]
        client = http.client.HTTPConnection(*place(address), timeout=20)
        client.request("GET", "/health/")
        assert client.getresponse().status == 200
        held[0].sendall(b"GET /health/ HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert held[0].recv(12) == b"HTTP/1.1 200"


def assert_it_refuses_a_body_unread(address):
    for path in ("/api/v1/runs/", "/sign-in/"):
        with closing(http.client.HTTPConnection(*place(address), timeout=20)) as client:
            client.request("POST", path, headers={"Content-Length": str(TOO_LARGE)})
            assert client.getresponse().status == 413


def test_idle_connections_and_long_bodies(empty_lab):
    server = empty_lab.start("sh", "-c", "ulimit -Sn 1024 && exec labsite serve --port 0 --processes 1")
    address = server.wait_for(r"Labsite is at (\S+)/\n")[1]
    health(address)
    assert_it_answers_beside_idle_connections(address)
    assert_it_refuses_a_body_unread(address)

    # A client that sends it all the same gets the answer, and no part of the body is taken for a request.
    client = http.client.HTTPConnection(*place(address), timeout=60)
    client.request("POST", "/api/v1/evaluate/", b"GET /nowhere/ HTTP/1.1\r\n\r\n".ljust(TOO_LARGE))
    assert json.load(client.getresponse())["code"] == "too_large"
    client.request("GET", "/health/")
    assert json.load(client.getresponse())["database"] == "ok"


def test_no_room_for_an_upload(sqlite_lab, seed):
    server = sqlite_lab.start("sh", "-c", "ulimit -f 20000 && exec labsite serve --port 0 --processes 1")
    address = server.wait_for(r"Labsite is at (\S+)/\n")[1]
    answer = session().post(
        f"{address}/api/v1/runs/{seed.draft}/readings/",
        files={"file": ("log.csv", bytes(30_000_000))},
        headers={"Authorization": f"Bearer {seed.token}"},
    )
    assert (answer.status_code, "disk is full" in answer.text) == (507, True)


def test_the_pool_of_a_web_process(postgresql_lab, postgresql, seed):
    postgresql_lab.start_redis()
    _, address = postgresql_lab.serve("--processes", "1")
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid != pg_backend_pid()"
    others += " AND backend_type = 'client backend'"
    with psycopg.connect(postgresql, autocommit=True) as watcher:

        def held():
            return watcher.execute(f"SELECT count(*) {others}").fetchone()[0]

        def ask(_):
            Rig(address, seed.token).get("runs/")
            return held()

        with ThreadPoolExecutor(16) as clients:
            assert 1 < max(clients.map(ask, range(100))) <= 5
        wait_until(lambda: held() <= 2, seconds=60)
        watcher.execute(f"SELECT pg_terminate_backend(pid) {others}")
        assert health(address)["database"] == "ok"
