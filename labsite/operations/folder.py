"""The folder of automatic backups: their names, which of them stay, and the room that they may take."""

import os
import re
import shutil
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Literal

from django.conf import settings
from django.utils import timezone

from labsite.audit.models import Action, Entry
from labsite.lab.models import Restoration

Occasion = Literal["daily", "upgrade"]

_NAME = re.compile(r"labsite-(?P<time>\d{8}-\d{6})Z-(?P<occasion>daily|upgrade)-(?P<lab>[0-9a-f]{8})\.zip")
_TIME = "%Y%m%d-%H%M%S"
_PERIODS: list[tuple[int, Callable[[date], Hashable]]] = [
    (7, lambda day: day),
    (5, lambda day: day.isocalendar()[:2]),
    (12, lambda day: (day.year, day.month)),
]
"""How many days, weeks and months keep their last backup."""
_UPGRADES_KEPT = 3
_NEVER_GIVE_WAY = 2
_RESERVE_BYTES = 2**30


@dataclass(frozen=True)
class StoredBackup:
    path: Path
    made_at: datetime
    occasion: str
    size: int

    @property
    def day(self) -> date:
        return timezone.localdate(self.made_at)


def location() -> Path:
    """Return the folder of the automatic backups."""
    named = os.environ.get("LABSITE_BACKUPS")
    return Path(named).expanduser().resolve() if named else settings.DATA_FOLDER / "backups"


def is_on_own_disk() -> bool:
    """Return whether the backups are on the same file system as the data folder."""
    return location().stat().st_dev == settings.DATA_FOLDER.stat().st_dev


def lab_mark() -> str:
    """Eight characters that tell this lab's backups from others in the same folder.

    A restored lab gets a new mark. So a trial copy never stands in for the real lab, and the backups
    from before a restore, which may hold what was lost, are never deleted.
    """
    return _beginning()[0][:8]


def marked_at() -> datetime:
    """When the lab was set up, or last restored."""
    return _beginning()[1]


def new_path(occasion: Occasion) -> Path:
    """Return the path for an automatic backup that is made now."""
    return location() / f"labsite-{timezone.now():{_TIME}}Z-{occasion}-{lab_mark()}.zip"


def stored() -> list[StoredBackup]:
    """This lab's automatic backups, the newest first."""
    backups = []
    for path in location().glob(f"labsite-*-{lab_mark()}.zip"):
        if name := _NAME.fullmatch(path.name):
            with suppress(FileNotFoundError, ValueError):  # Another process may be deleting it.
                made_at = datetime.strptime(name["time"], _TIME).replace(tzinfo=UTC)
                backups.append(StoredBackup(path, made_at, name["occasion"], path.stat().st_size))
    return sorted(backups, key=lambda backup: backup.made_at, reverse=True)


def rotate() -> None:
    """Only periods that have a backup count, so a lab that was switched off for a year loses none by it."""
    now = timezone.now()
    # One from a time when the clock was wrong would otherwise count as the newest for years.
    backups = [backup for backup in stored() if backup.made_at <= now]
    upgrades = [backup for backup in backups if backup.occasion == "upgrade"]
    kept = set(upgrades[:_UPGRADES_KEPT])
    for count, period_of in _PERIODS:
        last_of: dict[Hashable, StoredBackup] = {}
        for backup in backups:
            last_of.setdefault(period_of(backup.day), backup)
        kept.update(list(last_of.values())[:count])
    for backup in backups:
        if backup not in kept:
            backup.path.unlink(missing_ok=True)


def room() -> int:
    """The bytes that backups may still take. They leave 1 GiB free, or a tenth of a smaller disk."""
    disk = shutil.disk_usage(location())
    return disk.free - min(_RESERVE_BYTES, disk.total // 10)


def make_room(size: int) -> bool:
    """Delete the oldest backups until so many bytes fit. If that would not be enough, delete none."""
    lacking = size - room()
    spare = stored()[_NEVER_GIVE_WAY:]
    if lacking > sum(backup.size for backup in spare):
        return False
    while lacking > 0:
        oldest = spare.pop()
        oldest.path.unlink(missing_ok=True)
        lacking -= oldest.size
    return True


def _beginning() -> tuple[str, datetime]:
    """The hash and time of the trail's entry for the last restore, or else of its first entry."""
    entries = Entry.objects.values_list("hash", "at")
    restored = entries.filter(record_type=Restoration._meta.label_lower, action=Action.CREATED)
    return (
        restored.order_by("-sequence").first()
        or entries.filter(sequence=1).first()
        or ("0" * 8, timezone.now())
    )
