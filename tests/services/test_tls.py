"""TLS towards the tablets, and towards Redis."""

import socket
import ssl
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from tests.services.clients import session
from tests.services.needs import require_program
from tests.services.processes import free_port
from tests.tls import write_server_files

pytestmark = pytest.mark.services


def test_the_server_offers_https_and_answers_beside_silent_connections(sqlite_lab):
    files = write_server_files(sqlite_lab.folder)
    tls = ["--certificate", files.certificate, "--key", files.key]
    server, address = sqlite_lab.serve("--host", "localhost", "--processes", "1", *tls)
    client, trust = session(), ssl.create_default_context(cafile=files.authority)
    trust.verify_flags &= ~ssl.VERIFY_X509_STRICT
    client.verify = files.authority
    assert "Secure" in client.get(f"{address}/sign-in/").headers["Set-Cookie"]

    with ExitStack() as spare:
        for _ in range(20):
            plain = socket.create_connection(("localhost", urlsplit(address).port), timeout=20)
            spare.enter_context(trust.wrap_socket(plain, server_hostname="localhost"))
        for _ in range(20):
            answer = client.get(f"{address}/health/", headers={"Connection": "close"}, timeout=20)
            assert answer.status_code == 200
    assert "Traceback" not in server.output


def test_redis_gets_its_password_only_if_its_certificate_and_name_hold(sqlite_lab):
    require_program("redis-server")
    lab, port, files = sqlite_lab, free_port(), write_server_files(sqlite_lab.folder)
    lab.start(
        *("redis-server", "--bind", "127.0.0.1", "--port", 0, "--save", "", "--requirepass", "made-up"),
        *("--tls-port", port, "--tls-cert-file", files.certificate, "--tls-key-file", files.key),
        *("--tls-auth-clients", "no"),
    ).wait_for("Ready to accept connections")

    def said(host, query=""):
        address = f"rediss://:made-up@{host}:{port}/0{query}"
        return lab.attempt("labsite", "worker", "--check", REDIS_URL=address).stdout.decode()

    own_authority = f"?ssl_ca_certs={files.authority}"
    assert "certificate verify failed" in said("localhost")
    assert "mismatch" in said("127.0.0.1", own_authority)
    assert "Workers that answer" in said("localhost", own_authority)
