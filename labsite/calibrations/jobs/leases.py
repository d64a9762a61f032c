"""A worker's hold on a point, or on other work. It lasts while the worker is heard from, however long that takes."""

import ctypes
import logging
import threading
import uuid
from multiprocessing.sharedctypes import RawValue
from typing import Any

from django.db import Error, connection
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from labsite.calibrations.models import JobPoint

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.5
"""Also how fresh the progress on a page is, and how soon a worker learns of a cancellation."""

shutting_down = RawValue(ctypes.c_bool, False)
"""In shared memory, so that a worker's forked processes see it too."""


class Interrupted(Exception):
    """The work is no longer this worker's."""


def unfinished_points() -> QuerySet[JobPoint]:
    return JobPoint.objects.filter(part_digest="")


def release(work: QuerySet[Any]) -> None:
    work.update(lease=None, published_at=None, progress=0)


class Lease:
    """Once `take` has succeeded, a thread renews it for the length of a `with` block."""

    def __init__(self, key: int, unfinished: QuerySet[Any] | None = None) -> None:
        """`unfinished` is other work than points, with the same fields for its lease."""
        self._work = (unfinished_points() if unfinished is None else unfinished).filter(pk=key)
        self._token = uuid.uuid4()
        self._progress = 0.0
        self._is_lost = False
        self._ended = threading.Event()
        self._heart = threading.Thread(target=self._beat, name="labsite-heartbeat", daemon=True)

    def take(self) -> bool:
        """False where the point is done, gone or held, as when its task is delivered twice."""
        free = self._work.filter(lease=None)
        return bool(free.update(lease=self._token, heard_at=Now(), attempts=F("attempts") + 1))

    def give_back(self) -> None:
        """Leave the point to another worker, and do not count this attempt against it."""
        self._held().update(attempts=F("attempts") - 1)
        release(self._held())

    def is_held(self) -> bool:
        return self._held().exists()

    def report(self, progress: float) -> None:
        if self._is_lost or shutting_down.value:
            raise Interrupted
        self._progress = progress

    def __enter__(self) -> None:
        self._heart.start()

    def __exit__(self, *exception: object) -> None:
        self._ended.set()
        self._heart.join()

    def _held(self) -> QuerySet[Any]:
        return self._work.filter(lease=self._token)

    def _beat(self) -> None:
        while not self._is_lost and not self._ended.wait(BEAT_SECONDS):
            try:
                self._is_lost = not self._held().update(heard_at=Now(), progress=self._progress)
            except Error as error:
                logger.warning("A worker's heartbeat did not reach the database: %s", error)
                connection.close()
        connection.close()
