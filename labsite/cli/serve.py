"""`labsite serve`: the lab's own site, under Waitress or Gunicorn."""

import argparse
import ipaddress
import os
import resource
import signal
import socket
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

from django.conf import settings
from django.db import connections

from labsite.cli import CommandError
from labsite.cli.startup import open_lab, positive_number, warn_of_an_unchecked_broker

_THREADS = 8
_CONNECTIONS = 4000
_OWN_FILES = 100


def add_address_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 lets other machines in (default: 127.0.0.1)"
    )
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free one (default: 8000)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_address_arguments(parser)
    parser.add_argument(
        "--processes",
        type=positive_number,
        metavar="N",
        help="serve with N Gunicorn processes; needs REDIS_URL and `labsite worker`",
    )


def run(arguments: argparse.Namespace) -> int:
    open_lab()
    from labsite.accounts.models import User
    from labsite.calibrations.budgets.services import install_library
    from labsite.lab.forms import setup_code
    from labsite.lab.services import create_lab

    if arguments.processes and not settings.REDIS_URL:
        raise CommandError(
            "Several processes need a broker between them. Set REDIS_URL, or leave --processes out."
        )
    warn_of_an_unchecked_broker()
    create_lab()
    install_library()

    def announce(address: str) -> None:
        print(f"Data folder: {settings.DATA_FOLDER}")
        print(f"Labsite is at {settings.SITE_URL or address}")
        if not User.objects.exists():
            print(f"Set up the lab at {settings.SITE_URL or address.rstrip('/')}/setup/?code={setup_code()}")
        print("Stop it with Ctrl+C.", flush=True)

    if arguments.processes:
        from labsite.cli.gunicorn_server import serve_with_gunicorn

        listener = _listen(arguments.host, arguments.port)
        announce(_admit(arguments.host, listener))
        return serve_with_gunicorn(listener, processes=arguments.processes, connections=_most_connections())
    return serve_site(arguments.host, arguments.port, announce)


def serve_site(host: str, port: int, on_ready: Callable[[str], None]) -> int:
    """Serve an open lab until SIGINT or SIGTERM. `on_ready` gets the address, which ends in a slash."""
    from labsite.cli.waitress_server import waitress_server

    listener = _listen(host, port)
    address = _admit(host, listener)
    server = waitress_server(listener, threads=_THREADS, connections=_most_connections())
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        with _job_keeper():
            on_ready(address)
            connections.close_all()
            server.run()
    except KeyboardInterrupt:
        pass  # It came before Waitress was there to take it.
    return 0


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


def _job_keeper() -> AbstractContextManager[None]:
    from labsite.calibrations.jobs.sweeper import sweeping
    from labsite.calibrations.jobs.workers import embedded_worker

    return sweeping() if settings.REDIS_URL else embedded_worker()


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (")[0].rstrip(".")
        raise CommandError(
            f"Cannot listen on {host}, port {port}: {reason}. Choose another with --host or --port."
        ) from None


def _admit(host: str, listener: socket.socket) -> str:
    """Allow the names by which this server can be reached, and return its address."""
    bound, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(bound)
    name = socket.gethostname() if address.is_unspecified else f"[{host}]" if ":" in host else host
    # Tablets know this machine by names and addresses that it cannot list for itself.
    is_open = not (address.is_loopback or settings.SITE_URL or os.environ.get("LABSITE_HOSTS"))
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "*" if is_open else name]
    return f"http://{name}:{port}/"
