"""`labsite serve`: the lab's own site, under Gunicorn."""

import argparse
import ipaddress
import json
import os
import resource
import socket
import ssl
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from django.conf import settings
from django.db import connections

from labsite.cli import CommandError
from labsite.cli.startup import open_lab, positive_number, warn_of_an_unchecked_broker

_PROCESSES = 3
_CONNECTIONS = 4000
_OWN_FILES = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of `labsite serve` and `labsite demo`."""
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 lets other machines in (default: 127.0.0.1)"
    )
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free one (default: 8000)")
    parser.add_argument(
        "--processes",
        type=positive_number,
        default=_PROCESSES,
        metavar="N",
        help=f"web processes (default: {_PROCESSES})",
    )
    parser.add_argument(
        "--certificate", type=Path, metavar="PEM", help="serve HTTPS with this certificate and its chain"
    )
    parser.add_argument("--key", type=Path, metavar="PEM", help="its private key, if that is another file")


def run(arguments: argparse.Namespace) -> int:
    """Get the lab ready, and serve it."""
    open_lab()
    from labsite.accounts.models import User
    from labsite.lab.forms import setup_code
    from labsite.lab.services import create_lab
    from labsite.procedures.services import install_library

    site = Site(arguments)
    warn_of_an_unchecked_broker()
    create_lab()
    install_library()
    site.announce()
    if not User.objects.exists():
        print(f"Set up the lab at {settings.SITE_URL or site.address}/setup/?code={setup_code()}")
    site.serve()


class Site:
    """The port of an open lab. It is taken at once, so that a busy one is named before any slow work."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._processes = arguments.processes
        self._tls = _tls_options(arguments.certificate, arguments.key)
        self._listener = _listen(arguments.host, arguments.port)
        bound, port = self._listener.getsockname()[:2]
        self._bound = ipaddress.ip_address(bound)
        self._name = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
        if self._bound.is_unspecified:
            self._name = socket.gethostname()
        self.address = f"{'https' if self._tls else 'http'}://{self._name}:{port}"

    def announce(self) -> None:
        print(f"Data folder: {settings.DATA_FOLDER}")
        print(f"Labsite is at {settings.SITE_URL or self.address + '/'}")
        if not (self._bound.is_loopback or self._tls or settings.SITE_URL.startswith("https://")):
            print(
                "Other machines reach it by plain HTTP, so anyone on the network can read passwords and records. "
                "For HTTPS, add --certificate and --key."
            )

    def serve(self) -> NoReturn:
        """Replace this process with Gunicorn's."""
        self._listener.set_inheritable(True)
        options = {
            "bind": f"fd://{self._listener.fileno()}",
            "workers": self._processes,
            "worker_connections": _most_connections(),
            **self._tls,
        }
        environment = {
            **os.environ,
            "LABSITE_HOSTS": self._allowed_hosts(),
            "LABSITE_SERVES_TLS": "1" if self._tls else "",
        }
        connections.close_all()
        sys.stdout.flush()
        command = [sys.executable, "-P", "-m", "labsite.cli.gunicorn_server", json.dumps(options)]
        os.execve(sys.executable, command, environment)

    def _allowed_hosts(self) -> str:
        named = os.environ.get("LABSITE_HOSTS", "")
        if self._bound.is_loopback or settings.SITE_URL or named:
            return f"{named},{self._name}"
        # Tablets know this machine by names and addresses that it cannot list for itself.
        return "*"


def _tls_options(certificate: Path | None, key: Path | None) -> dict[str, str]:
    """Checked now, since Gunicorn reads the files only when someone connects."""
    if certificate is None:
        if key:
            raise CommandError("--key needs --certificate.")
        return {}
    key = key or certificate
    try:
        ssl.create_default_context(ssl.Purpose.CLIENT_AUTH).load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise CommandError(
            f"{certificate} and {key} are not a certificate and its key. "
            "Give both in PEM form, and the key without a password."
        ) from None
    except OSError as error:
        raise CommandError(f"Cannot read {certificate} or {key}: {error.strerror}.") from None
    return {"certfile": str(certificate.absolute()), "keyfile": str(key.absolute())}


def _most_connections() -> int:
    """Each is an open file, and the usual limit on those is 1024, or 256 on macOS. An upload takes a second."""
    wanted = 2 * _CONNECTIONS + _OWN_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with suppress(ValueError, OSError):
            most = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
            soft = most
        return min(_CONNECTIONS, max(soft - _OWN_FILES, soft // 2))
    return _CONNECTIONS


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (")[0].rstrip(".")
        raise CommandError(
            f"Cannot listen on {host}, port {port}: {reason}. Choose another with --host or --port."
        ) from None
    # Connections inherit these. Without them, a tablet that leaves the network in mid-request keeps a thread for ever.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    if hasattr(socket, "TCP_KEEPIDLE"):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE, 60)
    return listener
