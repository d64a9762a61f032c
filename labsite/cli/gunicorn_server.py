"""Gunicorn, started on a lab that is already open, so that the first-start steps happen once."""

import socket
from contextlib import ExitStack
from typing import Any

from django.db import connections
from gunicorn.app.base import BaseApplication

from labsite.calibrations.jobs.sweeper import sweeping
from labsite.wsgi import application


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


def serve_with_gunicorn(listener: socket.socket, *, processes: int, threads: int) -> int:
    connections.close_all()  # Forked processes must not share one.
    sweepers = ExitStack()
    _Server(
        bind=f"fd://{listener.detach()}",
        workers=processes,
        threads=threads,
        worker_class="gthread",
        timeout=120,
        loglevel="warning",
        control_socket_disable=True,
        post_worker_init=lambda worker: sweepers.enter_context(sweeping()),
        worker_exit=lambda server, worker: sweepers.close(),
    ).run()
    return 0
