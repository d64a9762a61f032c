"""Writes the whole lab as it was at one moment, while others go on working."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models.functions import Cast
from django.utils import timezone

from labsite import __version__
from labsite.operations import archive
from labsite.operations.archive import ArchiveError, Manifest, StoredTable

_ROWS_AT_ONCE = 50


def write_backup(target: IO[bytes]) -> Manifest:
    """The database need not be migrated: a new release can back up the lab that it is about to upgrade."""
    own = archive.own_apps()
    with unchanging_view():
        loader = MigrationLoader(connection)
        migrations = sorted(key for key in loader.applied_migrations if key[0] in own)
        if not migrations:
            raise ArchiveError("There is no lab here yet. Set LABSITE_DATA or DATABASE_URL to the lab's own.")
        if archive.unknown_migrations(loader, migrations):
            raise ArchiveError("A later release of Labsite has used this lab. Back it up with that release.")
        manifest = Manifest(
            format=archive.FORMAT,
            release=__version__,
            created_at=timezone.now(),
            migrations=migrations,
            tables={},
        )
        with ZipFile(target, "w", ZIP_DEFLATED) as package:
            for label, model in sorted(archive.models_at(loader, migrations).items()):
                if model._meta.app_label in own:
                    with package.open(archive.member_name(label), "w", force_zip64=True) as member:
                        manifest.tables[label] = _write_table(model, member)
            with package.open(archive.MANIFEST, "w") as member:
                member.write(manifest.model_dump_json(indent=1).encode())
    return manifest


def write_checked_backup(file: IO[bytes]) -> None:
    """Write a backup to a file, and read it back as a restore would."""
    write_backup(file)
    file.flush()
    os.fsync(file.fileno())
    if hasattr(os, "posix_fadvise"):  # Otherwise it would be read from memory, and not from the disk.
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    try:
        archive.read(file)
    except ArchiveError:
        raise ArchiveError("The backup could not be read back as it was written. Check the disk.") from None


@contextmanager
def unchanging_view() -> Iterator[None]:
    """A reading transaction that sees no later write, and holds up no writer."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Not atomic(), which the settings make take the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _write_table(model: type[models.Model], member: IO[bytes]) -> StoredTable:
    fields = model._meta.concrete_fields
    selected = [
        Cast(field.name, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields
    ]
    has_files = any(isinstance(field, models.BinaryField) for field in fields)
    rows = model._base_manager.order_by("pk").values_list(*selected)
    digest, count = hashlib.sha256(), 0
    for row in rows.iterator(1 if has_files else _ROWS_AT_ONCE):
        line = json.dumps(row, separators=(",", ":"), default=archive.to_json).encode() + b"\n"
        member.write(line)
        digest.update(line)
        count += 1
    return StoredTable(columns=[field.attname for field in fields], rows=count, sha256=digest.hexdigest())
