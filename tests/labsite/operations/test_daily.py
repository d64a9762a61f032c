import fcntl
import os
import shutil
import tempfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.utils import timezone

from labsite.lab.services import create_lab
from labsite.operations import archive, backup, daily, drafts, folder
from tests import factories

pytestmark = pytest.mark.django_db(transaction=True)

GIB = 2**30


@pytest.fixture(autouse=True)
def backups(tmp_path, monkeypatch, settings):
    settings.TIME_ZONE = "UTC"
    monkeypatch.setenv("LABSITE_BACKUPS", str(tmp_path / "backups"))
    return tmp_path / "backups"


def earlier(day, occasion="daily", size=1, mark=None):
    folder.location().mkdir(exist_ok=True)
    path = folder.location() / f"labsite-{day:%Y%m%d}-000000Z-{occasion}-{mark or folder.lab_mark()}.zip"
    path.write_bytes(bytes(size))
    return path


def days_ago(count):
    return timezone.localdate() - timedelta(days=count)


def files(backups):
    """All but the lock and the note of a failure."""
    return {path for path in backups.iterdir() if not path.name.startswith((".lock", ".failure"))}


def disk_with(monkeypatch, backups, room):
    """A large disk on which the folder may take so many bytes."""

    def usage(path):
        used = sum(each.stat().st_size for each in files(backups))
        return SimpleNamespace(total=100 * GIB, free=GIB + room - used)

    monkeypatch.setattr(shutil, "disk_usage", usage)


def test_a_day_gets_one_backup_which_only_its_owner_can_read(lab, backups):
    yesterday = earlier(days_ago(1))
    assert daily.is_due()
    path = daily.back_up_if_due()
    assert (daily.is_due(), daily.back_up_if_due(), files(backups)) == (False, None, {yesterday, path})
    assert path.stat().st_mode & 0o777 == 0o600
    with path.open("rb") as file:
        assert archive.read(file)[1].tables["accounts.user"].rows == 1


def test_they_go_to_a_private_folder_in_the_data_folder(lab, monkeypatch, settings, tmp_path):
    monkeypatch.delenv("LABSITE_BACKUPS")
    settings.DATA_FOLDER = tmp_path / "data"
    made = daily.back_up_if_due().parent
    assert (made, made.stat().st_mode & 0o777) == (tmp_path / "data" / "backups", 0o700)


def test_a_lab_without_people_gets_none(backups):
    create_lab()
    assert (daily.back_up_if_due(), backups.exists()) == (None, False)


def test_while_one_process_backs_up_another_does_not(lab, backups):
    backups.mkdir()
    with (backups / f".lock-{folder.lab_mark()}").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert (daily.back_up_if_due(), files(backups), daily.last_failure()) == (None, set(), None)


def test_days_weeks_months_and_upgrades_stay(lab, monkeypatch):
    last = date(2025, 6, 18)  # A Wednesday.
    monkeypatch.setattr(timezone, "now", lambda: datetime(2025, 6, 18, 12, tzinfo=UTC))
    for count in range(1, 400):
        earlier(last - timedelta(days=count))
    for year in (2020, 2021, 2022, 2023):
        earlier(date(year, 1, 1), "upgrade")
    earlier(date(2040, 1, 1))
    daily.back_up_if_due()
    assert " ".join(f"{each.day:%y%m%d}" for each in folder.stored()) == (
        "400101 250618 250617 250616 250615 250614 250613 250612 250608 250601 250531 250525 250430 250331 "
        "250228 250131 241231 241130 241031 240930 240831 240731 230101 220101 210101"
    )


def test_other_files_in_the_folder_neither_count_nor_go(lab, backups):
    others = {earlier(days_ago(count), mark="0123abcd") for count in range(40)}
    (by_hand := backups / "labsite-20200101-073000.zip").touch()
    path = daily.back_up_if_due()
    assert files(backups) == {*others, by_hand, path}


def test_the_oldest_give_way_where_room_is_short(lab, backups, monkeypatch):
    old = [earlier(days_ago(count), size=100_000) for count in range(1, 6)]
    disk_with(monkeypatch, backups, 450_000)
    path = daily.back_up_if_due()
    assert files(backups) == {path, *old[:3]}


@pytest.mark.parametrize("count", [0, 4])
def test_without_room_nothing_is_written_or_deleted(lab, backups, monkeypatch, count):
    old = {earlier(days_ago(day + 1), size=100_000) for day in range(count)}
    disk_with(monkeypatch, backups, 1000)
    assert (daily.back_up_if_due(), files(backups)) == (None, old)
    assert daily.last_failure().cause == "No space left on device"


def test_one_that_cannot_be_read_back_is_not_kept_and_is_tried_again_later(lab, backups, monkeypatch):
    write_backup = backup.write_backup

    def to_a_bad_disk(file):
        write_backup(file)
        file.seek(100)
        file.write(bytes(2000))

    with monkeypatch.context() as patch:
        patch.setattr(backup, "write_backup", to_a_bad_disk)
        assert (daily.back_up_if_due(), files(backups)) == (None, set())
    assert ("read back" in daily.last_failure().cause, daily.is_due()) == (True, False)
    later = timezone.now() + timedelta(minutes=16)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert daily.back_up_if_due().exists()
    assert daily.last_failure() is None


def test_a_folder_that_cannot_be_made_is_a_failure_and_no_fault(lab, backups):
    backups.touch()
    assert (daily.back_up_if_due(), daily.last_failure().cause, daily.is_due()) == (
        None,
        "File exists",
        False,
    )


def test_where_a_draft_needs_a_name_the_next_backup_removes_an_abandoned_one(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    (tmp_path / ".labsite-killed.part").touch()
    with drafts.new_private_file(tmp_path / "slow.zip"), drafts.new_private_file(tmp_path / "quick.zip"):
        pass
    modes = {path.name: path.stat().st_mode & 0o777 for path in tmp_path.iterdir()}
    assert modes == {"slow.zip": 0o600, "quick.zip": 0o600}


def test_the_home_page_tells_only_an_administrator(admin, manager, signed_in, monkeypatch, backups):
    assert "no backup yet" in signed_in(admin).get("/").text
    earlier(days_ago(2))
    assert "No backup of today or yesterday" in signed_in(admin).get("/").text
    with monkeypatch.context() as patch:
        disk_with(patch, backups, 0)
        daily.back_up_if_due()
    assert "No space left" in signed_in(admin).get("/").text

    daily.back_up("daily")
    page = signed_in(admin).get("/").text
    assert f"The last backup is from {days_ago(0)}" in page
    assert ("own disk" in page, "notice bad" in page) == (True, False)
    assert "backup" not in signed_in(manager).get("/").text


@pytest.mark.skipif(not Path("/dev/shm").is_dir(), reason="It needs a second file system.")
def test_a_folder_on_another_disk_gets_no_warning(admin, signed_in, monkeypatch):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as elsewhere:
        monkeypatch.setenv("LABSITE_BACKUPS", elsewhere)
        daily.back_up_if_due()
        page = signed_in(admin).get("/").text
    assert ("The last backup" in page, "own disk" in page) == (True, False)


def test_the_download_needs_an_administrator_and_their_password(admin, manager, signed_in):
    address, right = "/lab/backup/", {"password": factories.PASSWORD}
    assert signed_in(admin).post(address, right).status_code == 409
    earlier(days_ago(1))
    path = daily.back_up_if_due()
    assert signed_in(manager).post(address, right).status_code == 403
    assert "not your password" in signed_in(admin).post(address, {"password": "another"}).text
    answer = signed_in(admin).post(address, right)
    assert (answer.getvalue(), path.name in answer["Content-Disposition"]) == (path.read_bytes(), True)
