"""What every command that needs a lab does first."""

import argparse
import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import parse_qsl, urlsplit

import django
from django.conf import settings
from django.db import OperationalError, connection

from labsite.cli import CommandError

_MIGRATION_LOCK = 17025


def positive_number(text: str) -> int:
    """Read an option's value as a whole number of at least 1."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number, 1 or more")
    return int(text)


def open_lab(*, migrate: bool = True) -> None:
    """Set Django up on LABSITE_DATA or DATABASE_URL, and bring the database up to this release."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
    try:
        django.setup()
    except OSError as error:
        raise CommandError(f"The data folder cannot be used: {error}. Set LABSITE_DATA to another.") from None
    except ValueError as error:
        raise CommandError(f"A setting is wrong: {error}") from None
    try:
        with _one_at_a_time():
            connection.ensure_connection()
            if migrate:
                _migrate()
    except OperationalError as error:
        raise CommandError(f"The database cannot be reached: {error}") from None


def warn_of_an_unchecked_broker() -> None:
    """Print a warning if `REDIS_URL` turns the check of the server's certificate off."""
    address = urlsplit(settings.REDIS_URL)
    check = dict(parse_qsl(address.query)).get("ssl_cert_reqs")
    if address.scheme == "rediss" and check not in ("required", "CERT_REQUIRED"):
        print(
            "Warning: REDIS_URL does not require a valid certificate, so another machine could pose as Redis. "
            "End the address with ?ssl_cert_reqs=required&ssl_check_hostname=true",
            file=sys.stderr,
        )


def _migrate() -> None:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    graph, own_apps = executor.loader.graph, executor.loader.migrated_apps
    if any(
        app in own_apps and (app, name) not in graph.nodes for app, name in executor.loader.applied_migrations
    ):
        raise CommandError(
            "A later release of Labsite has used this lab. Run that release, or restore a backup."
        )
    if executor.migration_plan(graph.leaf_nodes()):
        _upgrade(graph.leaf_nodes())


def _upgrade(targets: list[tuple[str, str]]) -> None:
    from labsite.operations import daily, folder, migrating
    from labsite.operations.archive import ArchiveError

    migrating.record_interrupted()
    if migrating.has_people():
        try:
            backup = daily.back_up("upgrade")
        except ArchiveError as error:
            raise CommandError(
                f"The lab is not upgraded, because it could not first be backed up in {folder.location()}: "
                f"{str(error).rstrip('.')}. Mend that, or set LABSITE_BACKUPS to another folder."
            ) from None
        print(f"Upgrading the lab. Its backup is {backup}", file=sys.stderr, flush=True)
    with migrating.all_or_nothing():
        migrating.migrate_to(targets)


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """A web server and its workers may start together, and only one may migrate."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
            try:
                yield
            finally:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATION_LOCK])
    else:
        with (settings.DATA_FOLDER / "start.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
