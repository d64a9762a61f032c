"""Finds the work that a dead worker or a forgetful broker dropped, and sends it again."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from importlib import import_module
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.utils.module_loading import import_string

from labsite.calibrations.jobs import broker
from labsite.calibrations.jobs.leases import release, unfinished_points
from labsite.calibrations.jobs.services import finish_job
from labsite.calibrations.models import Job

logger = logging.getLogger(__name__)


def _lease() -> timedelta:
    return timedelta(seconds=settings.JOB_LEASE_SECONDS)


def _interval() -> timedelta:
    return _lease() / 10


def other_work() -> dict[str, QuerySet[Any]]:
    """By the name of its task, the unfinished rows of each kind of work that an app above this one has."""
    return {task: import_string(f"{task}.unfinished")() for task in settings.WORKER_TASKS}


def sweep() -> None:
    unfinished = Job.objects.filter(state__in=Job.UNFINISHED)
    # An idle lab takes no lock and leaves the broker alone.
    if unfinished.exists():
        # Their last worker died between storing its point and gathering them all.
        for key in unfinished.exclude(points__part_digest="").values_list("pk", flat=True):
            finish_job(key=key)
        _send_again(unfinished_points())
    for task, rows in other_work().items():
        if rows.exists():
            _send_again(rows, task)
        if on_sweep := getattr(import_module(task), "on_sweep", None):
            on_sweep()


def _send_again(work: QuerySet[Any], task: str = "") -> None:
    release(work.filter(lease__isnull=False, heard_at__lt=Now() - _lease()))
    waiting = work.filter(lease=None)
    overdue = waiting.filter(published_at__lt=Now() - _interval())
    with suppress(broker.BrokerDown):
        # While the broker holds any task, a point may simply be waiting its turn.
        if overdue.exists() and broker.backlog() == 0:
            overdue.update(published_at=None)
    broker.publish(waiting.filter(published_at=None), task)


@contextmanager
def sweeping() -> Iterator[None]:
    """Sweep in a thread for the length of the block. Any number of processes may."""
    ended = threading.Event()
    thread = threading.Thread(target=_sweep_until, args=[ended], name="labsite-sweeper", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join(5)


def _sweep_until(ended: threading.Event) -> None:
    while not ended.is_set():
        try:
            sweep()
        except Exception as error:  # Whatever is down may be back for the next sweep.
            logger.warning("Could not look for lost work: %r", error)
        finally:
            connection.close()
        ended.wait(_interval().total_seconds())
