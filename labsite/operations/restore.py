"""Brings a backup into an empty lab: all of it, or nothing."""

import json
from collections.abc import Iterator
from typing import IO

from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DatabaseError, connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from labsite.operations import archive, hold, migrating
from labsite.operations.archive import ArchiveError, Manifest

_BYTES_AT_ONCE = 2**20


def restore_backup(source: IO[bytes]) -> Manifest:
    """Build the database as it was at the backup, fill it, migrate it to this release, and hold issuing."""
    package, manifest = archive.read(source)
    loader = MigrationLoader(connection)
    if manifest.format > archive.FORMAT or archive.unknown_migrations(loader, manifest.migrations):
        raise ArchiveError(
            f"Labsite {manifest.release} made this archive. Restore it with that release or a later one."
        )
    own = archive.own_apps()
    stored = {
        label: model
        for label, model in archive.models_at(loader, manifest.migrations).items()
        if model._meta.app_label in own
    }
    if {label: sorted(table.columns) for label, table in manifest.tables.items()} != {
        label: sorted(field.attname for field in model._meta.concrete_fields)
        for label, model in stored.items()
    }:
        raise archive.damaged("its tables are not those of its release")
    try:
        with migrating.all_or_nothing():
            if migrating.has_people():
                raise ArchiveError(
                    "This lab is not empty, and nothing was changed. "
                    "Set LABSITE_DATA to a new folder, or DATABASE_URL to a new database."
                )
            _drop_tables()
            migrating.migrate_to(manifest.migrations)
            for label, model in stored.items():
                with package.open(archive.member_name(label)) as member:
                    _load_table(model, manifest.tables[label].columns, member)
            connection.check_constraints()
            _execute(connection.ops.sequence_reset_sql(no_style(), list(stored.values())))
            migrating.migrate_to(loader.graph.leaf_nodes())
            hold.begin(manifest.created_at)
    except (DatabaseError, ValidationError, TypeError, ValueError) as error:
        raise ArchiveError(f"The database refused the archive, and nothing was changed: {error}") from None
    return manifest


def _drop_tables() -> None:
    migrating.record_interrupted()
    loader = MigrationLoader(connection)
    applied = [key for key in loader.applied_migrations if key in loader.graph.nodes]
    known: list[type[models.Model]] = [
        *archive.models_at(loader, applied).values(),
        MigrationRecorder.Migration,
    ]
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    quote = connection.ops.quote_name
    _execute([f"DROP TABLE IF EXISTS {quote(model._meta.db_table)}{cascade}" for model in known])


def _load_table(model: type[models.Model], columns: list[str], member: IO[bytes]) -> None:
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    fields = [by_name[name] for name in columns]
    quote = connection.ops.quote_name
    table, names = quote(model._meta.db_table), ", ".join(quote(str(field.column)) for field in fields)
    insert = f"INSERT INTO {table} ({names}) VALUES ({', '.join(['%s'] * len(fields))})"
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # A migration may have put rows there.
        for lines in _batches(member):
            rows = [list(map(archive.to_database, fields, json.loads(line))) for line in lines]
            cursor.executemany(insert, rows)


def _batches(member: IO[bytes]) -> Iterator[list[bytes]]:
    while lines := member.readlines(_BYTES_AT_ONCE):
        yield lines


def _execute(statements: list[str]) -> None:
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
