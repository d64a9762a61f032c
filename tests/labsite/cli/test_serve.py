import socket
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from labsite.calibrations.jobs import workers
from labsite.cli import main
from labsite.cli.serve import _admit


def test_a_busy_port_is_named(transactional_db, capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 2
    assert f"port {port}: Address already in use. Choose another" in capsys.readouterr().err


@pytest.mark.parametrize("command", [["worker"], ["serve", "--processes", "2"]])
def test_separate_processes_need_redis(db, capsys, command):
    assert main(command) == 2
    assert "REDIS_URL" in capsys.readouterr().err


def test_a_lab_that_a_later_release_has_used_is_left_alone(db, capsys):
    MigrationRecorder(connection).record_applied("calibrations", "9999_later")
    assert main(["serve"]) == 2
    assert "later release" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("bound", "site_url", "asked_for", "status"),
    [
        ("127.0.0.1", "", "192.0.2.7:8000", 400),
        ("0.0.0.0", "", "192.0.2.7:8000", 200),
        ("0.0.0.0", "", "bench.local:8000", 200),
        ("192.0.2.7", "http://lab.example.org", "192.0.2.7:8000", 200),
        ("0.0.0.0", "http://lab.example.org", "bench.local:8000", 400),
    ],
)
def test_the_names_that_it_answers_to(lab, client, settings, bound, site_url, asked_for, status):
    settings.SITE_URL, settings.ALLOWED_HOSTS = site_url, ["localhost"]
    _admit(bound, SimpleNamespace(getsockname=lambda: (bound, 8000)))
    assert client.get("/sign-in/", headers={"Host": asked_for}).status_code == status


@pytest.mark.parametrize("command", ["serve", "worker"])
@pytest.mark.parametrize(
    ("address", "warns"),
    [
        ("rediss://:secret@127.0.0.1/0", True),
        ("rediss://:secret@127.0.0.1/0?ssl_cert_reqs=none", True),
        ("rediss://:secret@127.0.0.1/0?ssl_cert_reqs=required", False),
        ("redis://:secret@127.0.0.1/0", False),
    ],
)
def test_a_broker_whose_certificate_goes_unchecked_is_warned_of(
    db, settings, monkeypatch, capsys, command, address, warns
):
    monkeypatch.setattr(f"labsite.cli.{command}.open_lab", lambda **options: None)
    monkeypatch.setattr("labsite.calibrations.budgets.services.install_library", lambda: None)
    monkeypatch.setattr("labsite.cli.serve.serve_site", lambda *arguments: 0)
    monkeypatch.setattr(workers, "run_worker", lambda **options: 0)
    settings.REDIS_URL = address
    assert main([command]) == 0
    printed = capsys.readouterr().err
    assert ("ssl_cert_reqs=required" in printed, "secret" in printed) == (warns, False)
