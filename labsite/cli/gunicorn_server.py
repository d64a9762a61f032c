"""Gunicorn's main process, which `serve` and `demo` become once the lab is ready.

It is a new interpreter, and never loads the site. On macOS, numerical and font libraries do not survive a
fork, so each web process loads its own.
"""

import json
import os
import signal
import sys
import time
from contextlib import suppress
from typing import Any

from gunicorn.app.base import BaseApplication
from gunicorn.http.errors import ParseException
from gunicorn.workers import gthread

from labsite.background.child import ChildWorker

_THREADS = 5
_SECONDS_TO_DISCARD = 60
_SECONDS_OF_SILENCE = 5
_POOL = {
    "min_size": 1,
    # So only a database that is down or full makes a request wait.
    "max_size": _THREADS,
    "timeout": 5,
    "reconnect_timeout": 3,  # Beyond it the pauses between tries would grow, and outlast a restart.
    "max_idle": 5,
}


class _WebProcess(gthread.ThreadWorker):  # type: ignore[misc]
    """Leaves a connection to the poller until its first request comes. Browsers open spare ones.

    Gunicorn would give it a thread for 5 s, or after a TLS handshake for ever, and has no setting for that.
    """

    def handle(self, conn: Any) -> Any:
        if not conn.initialized:
            if not conn.wait_for_data(0):
                return gthread._DEFER
            if self.cfg.is_ssl:
                try:
                    conn.init()
                except OSError:
                    return False
                return True  # To be kept alive, as between two requests.
        return super().handle(conn)


def _discard_rest_of_body(worker: Any, request: Any, environ: dict[str, Any], response: Any) -> None:
    """Most clients send all of a body before they read. If a refusal closed the connection, they would never see it."""
    connection = environ.get("gunicorn.socket")
    if connection is None:
        return
    end = time.monotonic() + _SECONDS_TO_DISCARD
    with suppress(OSError, ParseException):
        connection.settimeout(_SECONDS_OF_SILENCE)
        while time.monotonic() < end and request.body.read(2**16):
            pass


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        self._worker: ChildWorker | None = None
        super().__init__()

    def load_config(self) -> None:
        fixed = {
            "worker_class": _WebProcess,
            "threads": _THREADS,
            "timeout": 120,
            "keepalive": 75,
            "limit_request_line": 8190,
            "loglevel": "warning",
            "control_socket_disable": True,
            "post_request": _discard_rest_of_body,
            "when_ready": self._on_ready,
            "on_exit": self._on_exit,
        }
        for name, value in (fixed | self._options).items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from django.db import connection

        from labsite.cli.warm_up import warm_up
        from labsite.wsgi import application

        if connection.vendor == "postgresql":
            # Not in the settings: a pool has threads, and so is not for a process that forks.
            connection.settings_dict["OPTIONS"]["pool"] = _POOL
            connection.settings_dict["CONN_MAX_AGE"] = 0
        warm_up()
        return application

    def _on_ready(self, arbiter: Any) -> None:
        if not os.environ.get("REDIS_URL"):
            self._worker = ChildWorker()
        if sys.stdout.isatty():
            # Gunicorn would take the closing of its terminal for an order to reload, and stay.
            signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
        print("Stop it with Ctrl+C.", flush=True)

    def _on_exit(self, arbiter: Any) -> None:
        if self._worker:
            self._worker.stop()


if __name__ == "__main__":
    _Server(json.loads(sys.argv[1])).run()
