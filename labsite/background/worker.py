"""A Celery worker, with the sweeper beside it."""

import os
import socket
from contextlib import ExitStack

from celery import signals
from django.conf import settings
from django.db import connections

from labsite.background.leases import shutting_down
from labsite.background.sweeper import sweeping
from labsite.background.tasks import register_tasks
from labsite.celery import app


def run_worker(*, processes: int, threads: int | None = None, greeting: str = "") -> int:
    """Take tasks until told to stop, and return the exit status. A task that dies takes only its own process along.

    `threads` are those of each simulation, and `greeting` is printed once the broker answers.
    """
    settings.SIMULATION_THREADS = threads
    register_tasks()
    connections.close_all()  # Forked processes must not share one.

    def hand_back(**_: object) -> None:
        shutting_down.value = True

    with ExitStack() as stack:

        def on_ready(**_: object) -> None:
            stack.enter_context(sweeping())
            if greeting:
                print(greeting, flush=True)

        signals.worker_shutting_down.connect(hand_back)
        signals.worker_ready.connect(on_ready)
        worker = app.Worker(
            # Named apart, so that several on one machine each answer the health route.
            hostname=f"worker-{os.getpid()}@{socket.gethostname()}",
            pool_cls="prefork",
            concurrency=processes,
            quiet=True,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        worker.start()
    return int(worker.exitcode or 0)
