"""The Celery tasks, and the two kinds of worker that run them."""

import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

from celery import signals
from celery.worker import WorkController, state
from django.conf import settings
from django.db import close_old_connections, connections

from labsite.calibrations.jobs.execution import run_point
from labsite.calibrations.jobs.leases import release, shutting_down, unfinished_points
from labsite.calibrations.jobs.sweeper import other_work, sweeping
from labsite.celery import SIMULATE_POINT, app
from uncertainty.collector import spare_libraries

_EMBEDDED_TASKS = 2  # So that one long simulation does not hold up every other.
_EMBEDDED_THREAD = "labsite-worker"
_ALONE = {"without_heartbeat": True, "without_mingle": True, "without_gossip": True}


def _register(name: str, work: Callable[[int], None]) -> None:
    @app.task(name=name)  # type: ignore[untyped-decorator]
    def task(key: int) -> None:
        close_old_connections()
        try:
            work(key)
        finally:
            close_old_connections()


_register(SIMULATE_POINT, lambda key: run_point(key, threads=app.conf.get("simulation_threads")))
for _name in settings.WORKER_TASKS:
    _register(_name, import_module(_name).work)


@contextmanager
def embedded_worker() -> Iterator[None]:
    """Run simulations in this process for the length of the block."""
    # The lab has no other worker, so whatever is held was held by a server that has gone.
    for work in (unfinished_points(), *other_work().values()):
        release(work)
    shutting_down.value = False
    worker = WorkController(app=app, pool_cls="threads", concurrency=_EMBEDDED_TASKS, **_ALONE)
    thread = threading.Thread(target=worker.start, name=_EMBEDDED_THREAD, daemon=True)
    thread.start()
    try:
        with sweeping():
            yield
    finally:
        shutting_down.value = True
        state.should_stop = 0
        while thread.is_alive():
            # Celery notices only between tasks, so it gets one, of a point that does not exist.
            app.send_task(SIMULATE_POINT, [0], ignore_result=True)
            thread.join(0.05)
        state.reset_state()
        state.should_stop = None
        shutting_down.value = False


def has_embedded_worker() -> bool:
    return any(thread.name == _EMBEDDED_THREAD for thread in threading.enumerate())


def run_worker(*, processes: int, threads: int | None) -> int:
    """Take tasks from Redis until told to stop. A simulation that dies takes only its own process along."""
    app.conf.simulation_threads = threads
    spare_libraries()
    import_module("uncertainty.simulation")  # Once, for all the processes.
    connections.close_all()  # They must not share a connection.

    def hand_back(**_: object) -> None:
        shutting_down.value = True

    with ExitStack() as stack:

        def on_ready(**_: object) -> None:
            stack.enter_context(sweeping())
            print("The worker is ready.", flush=True)

        signals.worker_shutting_down.connect(hand_back)
        signals.worker_ready.connect(on_ready)
        # Named apart, so that several on one machine each answer the health route.
        name = f"worker-{os.getpid()}@{socket.gethostname()}"
        worker = app.Worker(hostname=name, pool_cls="prefork", concurrency=processes, quiet=True, **_ALONE)
        worker.start()
    return int(worker.exitcode or 0)
