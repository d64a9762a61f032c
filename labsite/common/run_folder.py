"""Small files by which a lab's processes on one machine take turns and share counts. None is worth keeping."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.conf import settings


def path(name: str) -> Path:
    """Return the path of a file that the lab's processes on this machine share."""
    folder: Path = settings.DATA_FOLDER / "run"
    folder.mkdir(exist_ok=True)
    return folder / name


@contextmanager
def locked(name: str) -> Iterator[IO[str]]:
    """Wait until no other thread or process holds this file, and hold it. A process that dies lets go."""
    with path(name).open("a+") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield file


def is_locked(name: str) -> bool:
    """Return whether a process holds the lock of that name."""
    with path(name).open("a+") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False
