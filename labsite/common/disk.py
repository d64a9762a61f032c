"""A full disk: telling it from other faults, and finding it before anyone's change does."""

import errno
import os
import sqlite3
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from django.core.cache import cache
from django.db import Error, connection, transaction
from django.utils.translation import gettext as _

from labsite.common import run_folder

_MET = "disk-was-full"
_REMEMBERED_SECONDS = 30
_TRIAL_SECONDS = 2
_TRIAL_BYTES = 2**20
_POSTGRESQL_DISK_FULL = "53100"


def explanation() -> str:
    """Return what people are told when the disk is full."""
    return _(
        "The server's disk is full, so this was not stored. Nothing stored earlier is lost. "
        "Ask your administrator to make room, then send it again."
    )


def is_the_cause(error: BaseException | None) -> bool:
    """If it is, that is remembered for `is_full`."""
    if found := _says_full(error):
        with suppress(OSError):  # An empty file seldom needs room.
            run_folder.path(_MET).touch()
    return found


def is_full() -> bool:
    """A change has just failed for lack of room, or a trial write beside the database does."""
    # The trial is remembered, because anyone may ask for it.
    return bool(_was_met() or cache.get_or_set("disk-trial", _trial_fails, _TRIAL_SECONDS))


def _was_met() -> bool:
    """By any of the server's processes."""
    try:
        return time.time() - run_folder.path(_MET).stat().st_mtime < _REMEMBERED_SECONDS
    except OSError:
        return False


def _says_full(error: BaseException | None) -> bool:
    if error is None:
        return False
    code = getattr(error, "sqlite_errorcode", 0)
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL
        or code == sqlite3.SQLITE_FULL
        # SQLite gives these for a quota, and where it has no room to open its log.
        or (code & 0xFF in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN) and _trial_fails())
        or _says_full(error.__cause__ or error.__context__)
    )


def _trial_fails() -> bool:
    """It takes no lock, so it never waits for a writer."""
    try:
        if connection.vendor == "postgresql":
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute("CREATE TEMPORARY TABLE room AS SELECT generate_series(1, 5000)")
                transaction.set_rollback(True)
        else:
            with tempfile.TemporaryFile(dir=Path(connection.settings_dict["NAME"]).parent) as trial:
                trial.write(os.urandom(_TRIAL_BYTES))
    except (OSError, Error) as error:
        return _says_full(error)
    return False
