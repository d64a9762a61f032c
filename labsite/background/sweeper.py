"""Each worker's timer. It sends again what a dead worker or a forgetful broker dropped, and sends the chores."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.db.models.functions import Now

from labsite.background import broker
from labsite.background.leases import release
from labsite.background.models import leased_models

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_CHORES = 300

# Celery forks whenever it replaces a process, and an open SQLite connection must not be carried across a fork.
_no_fork = threading.Lock()
os.register_at_fork(
    before=_no_fork.acquire, after_in_parent=_no_fork.release, after_in_child=_no_fork.release
)


def _lease() -> timedelta:
    return timedelta(seconds=settings.JOB_LEASE_SECONDS)


def _interval() -> timedelta:
    return _lease() / 10


def sweep() -> None:
    """Send again the work that a worker or the broker has lost."""
    for model in leased_models():
        # An idle lab takes no lock.
        if model.unfinished().exists():
            _send_again(model.unfinished())


def _send_again(work: QuerySet[Any]) -> None:
    release(work.filter(lease__isnull=False, heard_at__lt=Now() - _lease()))
    waiting = work.filter(lease=None)
    overdue = waiting.filter(published_at__lt=Now() - _interval())
    with suppress(broker.BrokerDown):
        # While the broker holds any task, a row may simply be waiting its turn.
        if overdue.exists() and broker.backlog() == 0:
            overdue.update(published_at=None)
    broker.publish(waiting.filter(published_at=None))


@contextmanager
def sweeping() -> Iterator[None]:
    """Sweep in a thread for the length of the block. Any number of workers may."""
    ended = threading.Event()
    thread = threading.Thread(target=_sweep_until, args=[ended], name="labsite-sweeper", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join(5)


def _sweep_until(ended: threading.Event) -> None:
    chores_due = time.monotonic()
    while not ended.is_set():
        with _no_fork:
            try:
                if time.monotonic() >= chores_due:
                    broker.publish_chores()
                    chores_due = time.monotonic() + _SECONDS_BETWEEN_CHORES
                sweep()
            except Exception as error:  # Whatever is down may be back for the next sweep.
                logger.warning("Could not look for lost work: %r", error)
            finally:
                connection.close()
        ended.wait(_interval().total_seconds())
