"""The form of a backup. Every later release must read it, so it can only grow.

An archive is a ZIP file with `manifest.json`, and `tables/APP.MODEL.jsonl` with one JSON list for each row.
"""

import base64
from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.apps import apps
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from pydantic import BaseModel

FORMAT = 1
MANIFEST = "manifest.json"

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
    return f"tables/{label}.jsonl"


def own_apps() -> set[str]:
    """The others hold only sessions, failed sign-ins, and what Django makes again by itself."""
    configs = apps.get_app_configs()
    return {app.label for app in configs if app.name.partition(".")[0] in ("labsite", "certificates")}


def unknown_migrations(loader: MigrationLoader, migrations: Iterable[Migration]) -> list[Migration]:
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
    # JSON columns travel as their text, so not a character of them changes.
    if value is None or isinstance(field, models.JSONField):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)
