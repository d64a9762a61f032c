"""Kills during a migration, a backup and a restore, on both databases."""

import signal
import sys
import zipfile

import pytest

from tests.paths import ROOT
from tests.services.clients import session
from tests.waiting import wait_until

pytestmark = pytest.mark.services

OLD_LAB = ROOT / "tests/labsite/operations/labs/1.0.0.zip"
PROGRAM = (sys.executable, "-m", "tests.services.killed_at")
NEVER = "^never$"
# The tables of this migration have foreign keys, so Django by itself commits them before their record.
LATE_RECORD = r"""INSERT INTO "django_migrations".*'certificates', '0003_queued_issues'"""
HALF_WAY_THROUGH_A_BACKUP = 'FROM "calibrations_run" ORDER BY'


@pytest.fixture(params=["sqlite", "postgresql"])
def lab(request, empty_lab):
    if request.param == "postgresql":
        empty_lab.environment["DATABASE_URL"] = request.getfixturevalue("postgresql")
    empty_lab.environment["PYTHONPATH"] = str(ROOT)
    return empty_lab


def kill_at(lab, pattern, *task):
    done = lab.attempt(*PROGRAM, pattern, *task)
    assert done.returncode == -signal.SIGKILL, done.stderr.decode()


def files_in(folder):
    return sorted(path for path in folder.iterdir() if not path.name.startswith(".lock-"))


@pytest.mark.parametrize(
    "task", [("labsite", "serve", "--port", "0"), ("migrate_as_1_1_0_did",)], ids=["now", "1.1.0"]
)
def test_the_start_after_a_killed_upgrade_carries_on(lab, task):
    lab.run(*PROGRAM, NEVER, "load_without_upgrading", OLD_LAB)
    kill_at(lab, LATE_RECORD, *task)

    server, address = lab.serve()
    assert session().get(f"{address}/sign-in/").status_code == 200
    server.stop()
    assert b"certificates 4." in lab.run("labsite", "verify")
    with zipfile.ZipFile(server.wait_for(r"Its backup is (\S+)")[1]) as before:
        assert len(before.read("tables/certificates.certificate.jsonl").splitlines()) == 4
        assert "tables/mail.mail.jsonl" not in before.namelist()
        # This release leaves nothing of an upgrade that it does not finish.
        assert ("tables/certificates.queuedissue.jsonl" in before.namelist()) == (task[0] != "labsite")


def test_a_restore_is_whole_or_absent_and_mends_a_killed_first_start(lab):
    kill_at(lab, LATE_RECORD, "migrate_as_1_1_0_did")
    kill_at(lab, 'INSERT INTO "lab_restoration"', "labsite", "restore", OLD_LAB)
    lab.run("labsite", "restore", OLD_LAB)
    assert b"Issuing waits" in lab.run("labsite", "verify")


def test_a_killed_backup_leaves_nothing_and_several_processes_then_make_one(lab):
    lab.run("labsite", "restore", OLD_LAB)
    backups = lab.folder / "data" / "backups"
    kill_at(lab, HALF_WAY_THROUGH_A_BACKUP, "daily_backup")
    kill_at(lab, HALF_WAY_THROUGH_A_BACKUP, "labsite", "backup", backups)
    assert files_in(backups) == []

    for process in [lab.start(*PROGRAM, NEVER, "daily_backup") for _ in range(3)]:
        assert process.stop(0) == 0, process.output  # Signal 0 only waits.
    (made,) = files_in(backups)
    assert zipfile.ZipFile(made).testzip() is None


def test_a_start_makes_the_backup_that_the_day_lacks(sqlite_lab):
    sqlite_lab.serve()
    wait_until(lambda: list(sqlite_lab.folder.glob("data/backups/labsite-*-daily-*.zip")))
