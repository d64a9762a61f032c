import errno
import os
from contextlib import contextmanager

import pytest
from django.core.cache import cache
from django.db import connection
from django.urls import reverse

from labsite.common import disk
from labsite.equipment.models import Customer
from tests.labsite.api.client import Api


@pytest.fixture(autouse=True)
def forget():
    cache.clear()
    yield
    cache.clear()


@contextmanager
def no_room_for(statement):
    """The database itself gives its error for a full disk, in place of such a statement."""

    def fail(execute, sql, params, many, context):
        if not sql.startswith(statement):
            return execute(sql, params, many, context)
        if connection.vendor == "postgresql":
            return execute("DO $$ BEGIN RAISE disk_full; END $$", None, False, context)
        execute("PRAGMA max_page_count = 1", None, False, context)
        try:
            return execute("CREATE TABLE filler AS SELECT zeroblob(50000000)", None, False, context)
        finally:
            execute("PRAGMA max_page_count = 1000000000", None, False, context)

    with connection.execute_wrapper(fail):
        yield


def test_a_rig_is_told_and_so_is_the_monitor(transactional_db, technician, client):
    api = Api(technician)
    assert client.get("/health/").json()["database"] == "ok"
    with no_room_for("INSERT"):
        error = api.post("customers/", {"name": "Example Steel"}, 507)
        assert api.get("customers/")["count"] == 0
    assert (error["code"], error["message"][:25]) == ("disk_full", "The server's disk is full")
    health = client.get("/health/")
    assert (health.status_code, health.json()["status"], health.json()["database"]) == (503, "down", "full")
    api.post("customers/", {"name": "Example Steel"})


def test_a_page_says_so(transactional_db, technician, signed_in):
    client = signed_in(technician)
    client.raise_request_exception = False
    with no_room_for("INSERT"):
        page = client.post(reverse("customer-create"), {"name": "Example Steel", "language": "en"})
    assert (page.status_code, "disk is full" in page.text) == (507, True)
    assert not Customer.objects.exists()


def test_health_finds_it_before_any_change_fails(client, db, monkeypatch):
    def no_room(**options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(disk.tempfile, "TemporaryFile", no_room)
    with no_room_for("CREATE TEMPORARY"):
        assert client.get("/health/").json()["database"] == "full"


def test_another_fault_is_not_taken_for_it(db):
    assert not disk.is_the_cause(PermissionError(errno.EACCES, "Permission denied"))
    assert not disk.is_full()
