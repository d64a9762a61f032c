import io
import json
import threading
import zipfile

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from labsite.accounts.models import User
from labsite.audit.models import Entry, Head
from labsite.audit.verification import chain_faults, file_faults, record_faults
from labsite.cli import main
from labsite.common.uploads import Upload
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.instrument_ranges.services import save_range
from labsite.equipment.models import Customer
from labsite.example.records import add_customer
from labsite.lab.models import Lab, Restoration
from labsite.lab.services import create_lab
from labsite.operations import archive, backup, hold
from labsite.operations.archive import ArchiveError
from labsite.operations.backup import write_backup
from labsite.operations.restore import restore_backup
from labsite.orders.attachments import attach
from labsite.simulations.services import start_job
from tests import factories
from tests.labsite.quality.steps import check, compare, weight_check
from tests.simulations import budget

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long]


def backed_up():
    write_backup(target := io.BytesIO())
    return target


def empty_the_lab():
    call_command("flush", interactive=False, verbosity=0)


def every_row():
    own = [model for model in apps.get_models() if model._meta.app_label in archive.own_apps()]
    return {model: list(model._base_manager.order_by("pk").values()) for model in own}


def faults():
    return [*chain_faults(), *record_faults(), *file_faults()]


def rewritten(source, name, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target := io.BytesIO(), "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return target


def test_every_row_comes_back_exactly_and_the_lab_works_on(technician):
    run = factories.machine_run()
    named = save_range(
        actor=technician, instrument_range=InstrumentRange(instrument=run.instrument, name="Clock")
    )
    factories.with_section(run, "frequency", instrument_range=named)
    start_job(actor=technician, document=budget())
    add_customer('Işık Ölçüm\u2028 \\ "A.Ş." %s', technician=technician)
    for owner in (run, factories.order_of(run.instrument).items.get()):
        attach(actor=technician, owner=owner, upload=Upload("bytes", bytes(range(256))))
    compare(check(weight_check(), 100).run, off_by=2)
    before, saved = every_row(), backed_up()
    empty_the_lab()
    create_lab()  # A first start, which nobody has signed in to.

    restore_backup(saved)

    after = every_row()
    assert (len(after[Restoration]), after[Entry].pop()["record_type"]) == (1, "lab.restoration")
    assert after | {Restoration: [], Head: before[Head]} == before
    assert add_customer("After", technician=technician).pk > before[Customer][-1]["id"]
    assert faults() == []


def test_what_is_written_during_a_backup_is_wholly_left_out(technician, monkeypatch):
    write_table = backup._write_table

    def write_elsewhere(name):
        add_customer(name, technician=technician)
        connection.close()

    def interleaved(model, member):
        writer = threading.Thread(target=write_elsewhere, args=[model.__name__])
        writer.start()
        writer.join()
        return write_table(model, member)

    monkeypatch.setattr(backup, "_write_table", interleaved)
    saved = backed_up()
    assert Customer.objects.count() > 10
    empty_the_lab()
    restore_backup(saved)
    assert (Customer.objects.count(), faults()) == (0, [])


def test_sessions_stay_behind(technician, signed_in):
    key = signed_in(technician).session.session_key
    with zipfile.ZipFile(backed_up()) as package:
        assert not any(key.encode() in package.read(name) for name in package.namelist())


def test_a_lab_with_people_is_never_overwritten(technician):
    saved = backed_up()
    add_customer("Since the backup", technician=technician)
    with pytest.raises(ArchiveError, match="not empty"):
        restore_backup(saved)
    assert Customer.objects.count() == 1


def test_a_damaged_archive_changes_nothing(lab):
    saved, users = backed_up(), archive.member_name("accounts.user")
    whole = saved.getvalue()
    start = zipfile.ZipFile(saved).getinfo(users).header_offset + 100
    empty_the_lab()
    create_lab()
    before = every_row()
    for damaged in [
        io.BytesIO(b""),
        io.BytesIO(whole[: len(whole) // 2]),
        io.BytesIO(whole[:start] + bytes([whole[start] ^ 1]) + whole[start + 1 :]),
        rewritten(saved, users, lambda rows: rows.replace(b"admin", b"other")),
        rewritten(saved, "manifest.json", lambda text: b"{}"),
        rewritten(saved, "manifest.json", lambda text: text.replace(b'"username"', b'"name"')),
    ]:
        with pytest.raises(ArchiveError, match="damaged"):
            restore_backup(damaged)
    assert every_row() == before


def test_a_restore_that_fails_half_way_changes_nothing(lab):
    def with_columns_reversed(text):
        manifest = json.loads(text)
        manifest["tables"]["accounts.user"]["columns"].reverse()
        return json.dumps(manifest)

    saved = rewritten(backed_up(), "manifest.json", with_columns_reversed)
    empty_the_lab()
    create_lab()
    before = every_row()
    with pytest.raises(ArchiveError):
        restore_backup(saved)
    assert every_row() == before


def test_an_archive_of_a_later_release_is_refused(lab):
    saved = rewritten(backed_up(), "manifest.json", lambda text: text.replace(b"0001_initial", b"9999_later"))
    with pytest.raises(ArchiveError, match="that release or a later one"):
        restore_backup(saved)


def test_an_archive_of_an_earlier_state_is_brought_up_to_date(lab):
    MigrationRecorder(connection).migration_qs.filter(app__in=["mail", "api"]).delete()
    saved = backed_up()
    call_command("migrate", fake=True, verbosity=0, skip_checks=True)
    assert not any("mail." in name for name in zipfile.ZipFile(saved).namelist())
    empty_the_lab()

    restore_backup(saved)

    loader = MigrationLoader(connection)
    assert set(loader.applied_migrations) == set(loader.graph.nodes)
    assert apps.get_model("mail.mail").objects.count() == 0
    assert Lab.current().name == "Test Laboratory"


def test_the_commands_write_a_private_file_and_overwrite_none(lab, tmp_path, capsys):
    assert main(["backup", str(tmp_path)]) == 0
    (path,) = tmp_path.iterdir()
    assert capsys.readouterr().out == f"{path}\n"
    assert path.stat().st_mode & 0o777 == 0o600
    assert main(["backup", str(path)]) == 2
    assert main(["backup", str(tmp_path / "absent" / "lab.zip")]) == 2
    assert main(["restore", str(tmp_path / "absent.zip")]) == 2
    empty_the_lab()
    assert main(["restore", str(path)]) == 0
    assert User.objects.get().username == "admin"
    assert "must be withdrawn again" in capsys.readouterr().out
    assert (main(["verify"]), "Issuing waits" in capsys.readouterr().out) == (0, True)
    (series,) = hold.open_series()
    hold.confirm_last_numbers(actor=User.objects.get(), last_issued={series.name: 2})
    assert (main(["verify"]), f"-0001 … {series.number(2)}\n" in capsys.readouterr().out) == (0, True)
