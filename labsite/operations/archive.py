"""The form of a backup. Every later release must read it, so it can only grow.

An archive is a ZIP file with `manifest.json`, and `tables/APP.MODEL.jsonl` with one JSON list for each row.
"""

import base64
import hashlib
import zlib
from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import IO, Any
from uuid import UUID
from zipfile import BadZipFile, ZipFile

from django.apps import apps
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from pydantic import BaseModel

FORMAT = 1
MANIFEST = "manifest.json"

_BYTES_AT_ONCE = 2**20
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)

Migration = tuple[str, str]


class ArchiveError(Exception):
    """Says why a backup or a restore was not made."""


class StoredTable(BaseModel):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(BaseModel):
    format: int
    release: str
    created_at: datetime
    migrations: list[Migration]
    """The state of the database, which a restore builds again before it brings the lab up to date."""
    tables: dict[str, StoredTable]


def member_name(label: str) -> str:
    """Return the name of a table's file within an archive."""
    return f"tables/{label}.jsonl"


def read(source: IO[bytes]) -> tuple[ZipFile, Manifest]:
    """Read an archive right through, and check each table against its digest."""
    try:
        package = ZipFile(source)
        manifest = Manifest.model_validate_json(package.read(MANIFEST))
        for label, table in manifest.tables.items():
            digest = hashlib.sha256()
            with package.open(member_name(label)) as member:
                while block := member.read(_BYTES_AT_ONCE):
                    digest.update(block)
            if digest.hexdigest() != table.sha256:
                raise damaged(f"the table {label} is not as it was written")
    except _DAMAGE as error:
        raise damaged(str(error).partition("\n")[0]) from None
    return package, manifest


def damaged(detail: str) -> ArchiveError:
    """Return the error for an archive that cannot be read."""
    return ArchiveError(f"This is not a Labsite backup, or it is damaged ({detail}). Nothing was changed.")


def own_apps() -> set[str]:
    """The others hold only sessions, failed sign-ins, and what Django makes again by itself."""
    configs = apps.get_app_configs()
    return {app.label for app in configs if app.name.partition(".")[0] in ("labsite", "certificates")}


def unknown_migrations(loader: MigrationLoader, migrations: Iterable[Migration]) -> list[Migration]:
    """Return those of the migrations that this release does not have."""
    return sorted(key for key in migrations if key not in loader.graph.nodes)


def models_at(loader: MigrationLoader, migrations: Iterable[Migration]) -> dict[str, type[models.Model]]:
    """The models as they were after those migrations, by label."""
    state = loader.project_state(sorted(migrations))
    return {model._meta.label_lower: model for model in state.apps.get_models(include_auto_created=True)}


def to_json(value: object) -> str:
    """For what JSON has no type for. Django's own encoder would drop microseconds."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, UUID | Decimal):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def to_database(field: models.Field, value: Any) -> Any:
    """Turn a value from an archive into what the database takes."""
    # JSON columns travel as their text, so not a character of them changes.
    if value is None or isinstance(field, models.JSONField):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)
