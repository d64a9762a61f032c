"""A worker's hold on a piece of work. It lasts while the worker is heard from, however long that takes."""

import ctypes
import logging
import threading
import uuid
from multiprocessing.sharedctypes import RawValue
from typing import Any

from django.db import Error, connection
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from labsite.background.models import Leased

logger = logging.getLogger(__name__)

BEAT_SECONDS = 0.5
"""Also how fresh the progress on a page is, and how soon a worker learns of a cancellation."""

MOST_ATTEMPTS = 4
"""Work that has killed this many workers is given up."""

shutting_down = RawValue(ctypes.c_bool, False)
"""In shared memory, so that a worker's forked processes see it too."""


class Interrupted(Exception):
    """The work is no longer this worker's."""


def release(work: QuerySet[Any]) -> None:
    """Take the leases off these rows, so that the sweeper sends them again."""
    work.update(lease=None, published_at=None, progress=0)


class Lease:
    """Once `take` has succeeded, a thread renews it for the length of a `with` block."""

    def __init__(self, model: type[Leased], key: int) -> None:
        self._work = model.unfinished().filter(pk=key)
        self._token = uuid.uuid4()
        self._progress = 0.0
        self._is_lost = False
        self._ended = threading.Event()
        self._heart = threading.Thread(target=self._beat, name="labsite-heartbeat", daemon=True)

    def take(self) -> bool:
        """False where the work is done, gone or held, as when its task is delivered twice."""
        free = self._work.filter(lease=None)
        return bool(free.update(lease=self._token, heard_at=Now(), attempts=F("attempts") + 1))

    def give_back(self) -> None:
        """Leave the work to another worker, and do not count this attempt against it."""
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
