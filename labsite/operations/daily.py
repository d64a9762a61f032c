"""The backups that nobody asks for: one a day, and one before each upgrade.

The folder is the only record of them. Machines that share it make one backup a day between them.
"""

import errno
import fcntl
import io
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from django.core.cache import cache
from django.db import Error
from django.utils import timezone

from labsite.accounts.models import User
from labsite.operations import folder
from labsite.operations.archive import ArchiveError
from labsite.operations.backup import write_checked_backup
from labsite.operations.drafts import new_private_file

logger = logging.getLogger(__name__)

_PAUSE_AFTER_FAILURE = timedelta(minutes=15)
_FAILURE = "backup-failure"
_BYTES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Failure:
    at: datetime
    cause: str


@dataclass(frozen=True)
class Status:
    """What an administrator's home page says of the backups."""

    location: Path
    last: folder.StoredBackup | None
    is_on_own_disk: bool
    is_late: bool
    """Whether a whole day has gone by without one."""
    failure: Failure | None


def status() -> Status:
    """Return what the administrator's home page says of the backups."""
    now, last, is_on_own_disk = timezone.now(), None, False
    with suppress(OSError):
        last = next((backup for backup in folder.stored() if backup.made_at <= now), None)
        is_on_own_disk = folder.is_on_own_disk()
    # A lab that is new, or newly restored, is not late with its first.
    since = last.made_at if last else folder.marked_at()
    is_late = (timezone.localdate(now) - timezone.localdate(since)).days > 1
    return Status(folder.location(), last, is_on_own_disk, is_late, last_failure())


def is_due() -> bool:
    """Whether today has no backup yet. A lab without people has nothing to lose."""
    failure = last_failure()
    if failure and timedelta(0) <= timezone.now() - failure.at < _PAUSE_AFTER_FAILURE:
        return False
    today = timezone.localdate()
    with suppress(OSError):  # The attempt will say what is wrong with the folder.
        if any(backup.day == today for backup in folder.stored()):
            return False
    return User.objects.exists()


def back_up_if_due() -> Path | None:
    """Return the new backup, if this call made one. A failure is logged, and kept for the home page."""
    if not is_due():
        return None
    try:
        with _noting_failure(), _one_at_a_time(wait=False) as is_our_turn:
            if is_our_turn and is_due():
                return _back_up("daily")
    except ArchiveError as error:
        logger.error("Today's backup could not be made in %s: %s", folder.location(), error)
    return None


def back_up(occasion: folder.Occasion) -> Path:
    """Make a backup whether or not today has one. Raises `ArchiveError` with the cause."""
    with _noting_failure(), _one_at_a_time(wait=True):
        return _back_up(occasion)


def last_failure() -> Failure | None:
    """That of the latest attempt, if it failed."""
    note = _failure_note()
    try:
        return Failure(datetime.fromtimestamp(note.stat().st_mtime, UTC), note.read_text())
    except OSError:
        remembered: Failure | None = cache.get(_FAILURE)
        return remembered


class _SparingFile(io.FileIO):
    """It takes no more room than backups may."""

    def write(self, content: Any, /) -> int:
        if len(content) > folder.room():
            raise _no_room()
        return super().write(content)


def _back_up(occasion: folder.Occasion) -> Path:
    path, earlier = folder.new_path(occasion), folder.stored()
    # A quarter more than last time, because the lab grows.
    if earlier and not folder.make_room(earlier[0].size * 5 // 4):
        raise _no_room()
    with (
        new_private_file(path) as descriptor,
        io.BufferedRandom(_SparingFile(descriptor, "r+", closefd=False), _BYTES_AT_ONCE) as file,
    ):
        write_checked_backup(file)
    _failure_note().unlink(missing_ok=True)
    cache.delete(_FAILURE)
    folder.rotate()
    return path


def _no_room() -> OSError:
    return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@contextmanager
def _one_at_a_time(*, wait: bool) -> Iterator[bool]:
    folder.location().mkdir(mode=0o700, parents=True, exist_ok=True)
    with (folder.location() / f".lock-{folder.lab_mark()}").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_our_turn = True
        except BlockingIOError:
            is_our_turn = False
        yield is_our_turn


@contextmanager
def _noting_failure() -> Iterator[None]:
    note = _failure_note()
    try:
        yield
    except (ArchiveError, OSError, Error) as error:
        cause = getattr(error, "strerror", None) or str(error)
        try:
            note.write_text(cause)
        except OSError:  # Then only this process knows.
            cache.set(_FAILURE, Failure(timezone.now(), cause), None)
        raise ArchiveError(cause) from error


def _failure_note() -> Path:
    return folder.location() / f".failure-{folder.lab_mark()}"
