"""Changes the database's tables, so that a kill at any moment leaves a lab that starts."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from labsite.accounts.models import User
from labsite.operations.archive import Migration

Columns = dict[str, set[str]]
"""The names of columns, by table."""


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction, in which tables may change.

    Django by itself commits a migration that makes an index or a foreign key, and only then records it.
    """
    # SQLite changes tables inside a transaction only if its checks were put off beforehand.
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


def migrate_to(targets: list[Migration]) -> None:
    """Apply what these migrations still need. Call it inside `all_or_nothing`."""
    executor = MigrationExecutor(connection, _after_each)
    graph = executor.loader.graph
    needed = dict.fromkeys(key for target in targets for key in graph.forwards_plan(target))
    plan = [(graph.nodes[key], False) for key in needed if key not in executor.loader.applied_migrations]
    executor.migrate(targets, plan)


def has_people() -> bool:
    """A lab without people has only what its first start made. Its tables may be those of any release."""
    return User._meta.db_table in connection.introspection.table_names() and User.objects.exists()


def record_interrupted() -> Migration | None:
    """Record the migration, if there is one, that an earlier release committed just before it was killed.

    Its tables and columns show it. A migration is committed whole, so all the rest of it is there too.
    One that adds or removes no column is left to run again.
    """
    loader = MigrationLoader(connection)
    applied = {key for key in loader.applied_migrations if key in loader.graph.nodes}
    state = loader.project_state(sorted(applied))
    before, found = _columns_in(state), _columns_in_database()
    if (
        all(found.get(table) == columns for table, columns in before.items())
        and found.keys() <= before.keys()
    ):
        return None
    for key in _next_migrations(loader, applied):
        after = _columns_in(loader.graph.nodes[key].mutate_state(state))
        changed = [table for table in before | after if before.get(table) != after.get(table)]
        if changed and all(found.get(table) == after.get(table) for table in changed):
            MigrationRecorder(connection).record_applied(*key)
            return key
    return None


def _after_each(action: str, *details: object) -> None:
    # PostgreSQL alters no table whose changed rows still wait for their checks. This also puts off
    # later checks again, which a migration that adds a foreign key leaves immediate.
    if action == "apply_success" and connection.vendor == "postgresql":
        connection.check_constraints()


def _next_migrations(loader: MigrationLoader, applied: set[Migration]) -> Iterable[Migration]:
    for key, node in loader.graph.node_map.items():
        if key not in applied and all(parent.key in applied for parent in node.parents):
            yield key


def _columns_in(state: ProjectState) -> Columns:
    columns = {}
    for model in state.apps.get_models(include_auto_created=True):
        columns[model._meta.db_table] = {str(field.column) for field in model._meta.local_concrete_fields}
    return columns


def _columns_in_database() -> Columns:
    columns = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            if table != MigrationRecorder.Migration._meta.db_table:
                described = connection.introspection.get_table_description(cursor, table)
                columns[table] = {column.name for column in described}
    return columns
