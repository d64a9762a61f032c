import json
import zipfile

import pytest
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from labsite.cli import main
from labsite.operations import migrating, restore
from tests.paths import ROOT

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.long]


class Killed(MigrationExecutor):
    """It stops where a kill could: after a migration's transaction, if its record is still to come."""

    was_killed = False

    def record_migration(self, migration):
        self.was_killed = len(connection.atomic_blocks) == 1
        if not self.was_killed:
            super().record_migration(migration)


def test_every_state_in_which_a_kill_could_leave_1_1_0_is_mended():
    with zipfile.ZipFile(ROOT / "tests/labsite/operations/labs/1.1.0.zip") as package:
        released = list(map(tuple, json.loads(package.read("manifest.json"))["migrations"]))
    executor, recorded = Killed(connection), []
    graph = executor.loader.graph
    others = [key for key in graph.leaf_nodes() if key[0] in ("auth", "axes", "sessions")]
    with migrating.all_or_nothing():
        restore._drop_tables()
        MigrationRecorder(connection).ensure_schema()
        executor.loader.build_graph()
        state = executor._create_project_state()
        for key in dict.fromkeys(key for last in [*released, *others] for key in graph.forwards_plan(last)):
            state = executor.apply_migration(state, graph.nodes[key])
            if executor.was_killed:
                recorded.append(migrating.record_interrupted())
                assert recorded[-1] in (key, None)
                migrating.migrate_to([key])
        assert migrating.record_interrupted() is None
        transaction.set_rollback(True)
    assert ("certificates", "0003_queued_issues") in recorded


def test_a_table_that_is_not_quite_the_migrations_is_not_taken_for_it():
    with migrating.all_or_nothing(), connection.cursor() as cursor:
        MigrationRecorder(connection).record_unapplied("lab", "0005_restorations")
        cursor.execute("ALTER TABLE lab_lostnumbers ADD COLUMN another integer")
        assert migrating.record_interrupted() is None
        transaction.set_rollback(True)


def test_a_lab_that_cannot_be_backed_up_is_not_upgraded(lab, tmp_path, monkeypatch, capsys):
    (tmp_path / "a file").touch()
    monkeypatch.setenv("LABSITE_BACKUPS", str(tmp_path / "a file"))
    monkeypatch.setattr(MigrationExecutor, "migration_plan", lambda *_, **__: ["a new migration"])
    monkeypatch.setattr(migrating, "migrate_to", lambda targets: pytest.fail("It was upgraded."))
    assert main(["token", "admin"]) == 2
    assert "not upgraded" in capsys.readouterr().err
