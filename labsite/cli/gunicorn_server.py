"""Gunicorn, started on a lab that is already open, so that the first-start steps happen once."""

import socket
from contextlib import ExitStack
from typing import Any

from django import db
from gunicorn.app.base import BaseApplication
from gunicorn.workers.gthread import TConn

from labsite.calibrations.jobs.sweeper import sweeping
from labsite.wsgi import application

_THREADS = 5
_POOL = {
    "min_size": 1,
    # One for each thread and one for the sweeper. So only a database that is down or full makes a request wait.
    "max_size": _THREADS + 1,
    "timeout": 5,
    "reconnect_timeout": 3,  # Beyond it the pauses between tries would grow, and outlast a restart.
    "max_idle": 5,
}


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            # Older releases of Gunicorn lack some.
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Any:
        return application


def serve_with_gunicorn(listener: socket.socket, *, processes: int, connections: int) -> int:
    db.connections.close_all()  # Forked processes must not share one.
    if db.connection.vendor == "postgresql":
        # Not in the settings: a pool has threads, so it must not be opened before the processes are forked.
        db.connection.settings_dict["OPTIONS"]["pool"] = _POOL
        db.connection.settings_dict["CONN_MAX_AGE"] = 0
    # Later releases give each new connection a thread for 5 s, even a silent one. Their poller can wait instead.
    if wait := getattr(TConn, "wait_for_data", None):
        TConn.wait_for_data = lambda connection, timeout: wait(connection, 0)
    sweepers = ExitStack()
    _Server(
        bind=f"fd://{listener.detach()}",
        workers=processes,
        threads=_THREADS,
        worker_connections=connections,
        worker_class="gthread",
        timeout=120,
        keepalive=10,
        loglevel="warning",
        control_socket_disable=True,
        post_worker_init=lambda worker: sweepers.enter_context(sweeping()),
        worker_exit=lambda server, worker: sweepers.close(),
    ).run()
    return 0
