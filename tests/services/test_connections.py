"""What real servers do with many connections, and with a body that is too large."""

import http.client
import json
import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.services.clients import Rig, health
from tests.waiting import wait_until

pytestmark = pytest.mark.services

TOO_LARGE = 100 * 2**20 + 1


def place(address):
    return urlsplit(address).hostname, urlsplit(address).port


def assert_it_answers_beside_idle_connections(address):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2000), hard))
    with ExitStack() as idle:
        for _ in range(1100):
            idle.enter_context(socket.create_connection(place(address), timeout=20))
        client = http.client.HTTPConnection(*place(address), timeout=20)
        client.request("GET", "/health/")
        assert client.getresponse().status == 200


def assert_it_refuses_a_body_unread(address):
    for path in ("/api/v1/runs/", "/sign-in/"):
        client = http.client.HTTPConnection(*place(address), timeout=20)
        client.request("POST", path, headers={"Content-Length": str(TOO_LARGE)})
        answer = client.getresponse()
        assert (answer.status, b"larger than 100 MiB" in answer.read()) == (413, True)


def test_waitress(empty_lab):
    server = empty_lab.start("sh", "-c", "ulimit -Sn 1024 && exec labsite serve --port 0")
    address = server.wait_for(r"Labsite is at (\S+)/\n")[1]
    assert_it_answers_beside_idle_connections(address)
    assert_it_refuses_a_body_unread(address)

    with socket.create_connection(place(address), timeout=20) as asking:
        head = (
            f"POST /sign-in/ HTTP/1.1\nHost: localhost\nExpect: 100-continue\nContent-Length: {TOO_LARGE}\n\n"
        )
        asking.sendall(head.replace("\n", "\r\n").encode())
        assert asking.makefile("rb").read().startswith(b"HTTP/1.1 413")

    # A client that sends it all the same gets the answer, and no part of the body is taken for a request.
    client = http.client.HTTPConnection(*place(address), timeout=60)
    client.request("POST", "/api/v1/evaluate/", b"GET /nowhere/ HTTP/1.1\r\n\r\n".ljust(TOO_LARGE))
    assert json.load(client.getresponse())["code"] == "too_large"
    client.request("GET", "/health/")
    assert json.load(client.getresponse())["database"] == "ok"


def test_waitress_without_room_for_a_body(empty_lab):
    server = empty_lab.start("sh", "-c", "ulimit -f 20000 && exec labsite serve --port 0")
    client = http.client.HTTPConnection(*place(server.wait_for(r"Labsite is at (\S+)/\n")[1]), timeout=60)
    client.request("POST", "/api/v1/evaluate/", bytes(30_000_000))
    answer = client.getresponse()
    assert (answer.status, b"disk is full" in answer.read()) == (507, True)


def test_gunicorn_and_its_pool(postgresql_lab, postgresql, seed):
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
            assert 1 < max(clients.map(ask, range(100))) <= 6
        wait_until(lambda: held() <= 2, seconds=60)
        watcher.execute(f"SELECT pg_terminate_backend(pid) {others}")
        assert health(address)["database"] == "ok"
    assert_it_answers_beside_idle_connections(address)
    assert_it_refuses_a_body_unread(address)
