import json
import os
import socket
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from labsite.background.redis_address import with_certificate_checks
from labsite.cli import main
from labsite.cli.demo import use_demo_settings
from labsite.data_folder import default_folder
from tests.tls import write_server_files


@pytest.fixture
def serve(db, monkeypatch, capsys):
    """Runs the command up to Gunicorn's start, with a stand-in for the port."""

    def listen(host, port):
        return SimpleNamespace(getsockname=lambda: (host, port), set_inheritable=bool, fileno=int)

    def start(*options):
        given = SimpleNamespace()

        def execve(program, command, environment):
            given.options, given.environment = json.loads(command[-1]), environment
            raise KeyboardInterrupt

        monkeypatch.setattr(os, "execve", execve)
        main(["serve", *map(str, options)])
        given.out, given.err = capsys.readouterr()
        return given

    monkeypatch.setattr("labsite.cli.serve._listen", listen)
    monkeypatch.setattr("labsite.cli.serve.open_lab", lambda: None)
    monkeypatch.setattr("labsite.cli.serve.connections.close_all", lambda: None)
    monkeypatch.setattr("labsite.lab.services.create_lab", lambda: None)
    monkeypatch.setattr("labsite.procedures.services.install_library", lambda: None)
    return start


def test_a_busy_port_is_named(transactional_db, capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main(["serve", "--port", str(port)]) == 2
    assert f"port {port}: Address already in use. Choose another" in capsys.readouterr().err


def test_a_separate_worker_needs_redis(db, capsys):
    assert main(["worker"]) == 2
    assert "REDIS_URL" in capsys.readouterr().err


def test_processes_need_no_redis(serve):
    assert (serve().options["workers"], serve("--processes", 2).options["workers"]) == (3, 2)


def test_a_lab_that_a_later_release_has_used_is_left_alone(db, capsys):
    MigrationRecorder(connection).record_applied("calibrations", "9999_later")
    assert main(["serve"]) == 2
    assert "later release" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("bound", "site_url", "named", "allowed"),
    [
        ("127.0.0.1", "", "", ["127.0.0.1"]),
        ("0.0.0.0", "", "", ["*"]),
        ("192.0.2.7", "http://lab.example.org", "", ["192.0.2.7"]),
        ("0.0.0.0", "", "bench.local", ["bench.local", socket.gethostname()]),
    ],
)
def test_the_names_that_it_answers_to(serve, settings, monkeypatch, bound, site_url, named, allowed):
    settings.SITE_URL = site_url
    monkeypatch.setenv("LABSITE_HOSTS", named)
    assert serve("--host", bound).environment["LABSITE_HOSTS"].replace(",", " ").split() == allowed


def test_plain_http_beyond_the_machine_is_told_of(serve, settings, tmp_path):
    files = write_server_files(tmp_path)
    assert "plain HTTP" in serve("--host", "0.0.0.0").out
    assert "plain HTTP" not in serve().out
    with_tls = serve("--host", "192.0.2.7", "--certificate", files.certificate, "--key", files.key).out
    assert "https://192.0.2.7:8000/" in with_tls and "plain HTTP" not in with_tls
    settings.SITE_URL = "https://lab.example.org"
    assert "plain HTTP" not in serve("--host", "0.0.0.0").out


def test_a_certificate_that_cannot_serve_is_refused_at_the_start(serve, tmp_path):
    files = write_server_files(tmp_path)
    assert "not a certificate and its key" in serve("--certificate", files.authority, "--key", files.key).err
    assert "Cannot read" in serve("--certificate", tmp_path / "absent.pem").err
    assert "--key needs --certificate" in serve("--key", files.key).err


@pytest.mark.parametrize(
    ("address", "warns"),
    [
        ("rediss://:secret@127.0.0.1/0", False),
        ("rediss://:secret@127.0.0.1/0?ssl_cert_reqs=none", True),
        ("redis://:secret@127.0.0.1/0", False),
    ],
)
def test_a_broker_whose_check_is_switched_off_is_warned_of(serve, settings, address, warns):
    settings.REDIS_URL = with_certificate_checks(address)
    printed = serve().err
    assert ("ssl_cert_reqs" in printed, "secret" in printed) == (warns, False)


def test_the_demo_takes_no_setting_that_reaches_a_real_lab(monkeypatch):
    real = ["SMTP_URL", "MAIL_FROM", "BACKUPS", "URL", "SECRET_KEY", "PROXIES", "DATA"]
    names = [*(f"LABSITE_{name}" for name in real), "DATABASE_URL", "REDIS_URL", "CELERY_BROKER_URL"]
    harmless = {"LABSITE_TIME_ZONE": "Europe/Istanbul", "HOME": "/home/example"}
    monkeypatch.setattr(os, "environ", dict.fromkeys(names, "the real lab's") | harmless)
    use_demo_settings()
    assert os.environ == harmless | {"LABSITE_DATA": str(default_folder("demo"))}

    os.environ["LABSITE_DATA"] = "/chosen"
    use_demo_settings()
    assert os.environ["LABSITE_DATA"] == "/chosen"
