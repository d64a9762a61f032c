"""Large values go to PostgreSQL before the trail's lock is taken.

To send and compress a million readings is slow. To copy them from a temporary table is quick.
SQLite needs no such step: it stores them as they are.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from django.db import connection, models
from django.db.models.expressions import RawSQL

from labsite.common.spelling import SpeltRows

_LARGE = 2**16
# The copy tries again to compress what would not shrink, such as a PDF. The default method is slow to give up.
_COMPRESS_QUICKLY = """
    SELECT set_config(name, 'lz4', true) FROM pg_settings
    WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)
"""


@dataclass
class _Value:
    original: object
    stored: bytes | str
    sent: RawSQL | None = None


_expected: ContextVar[tuple[_Value, ...]] = ContextVar("expected", default=())


@contextmanager
def expecting(*values: bytes | SpeltRows) -> Iterator[None]:
    """The one service that is called in the block will store these very objects."""
    all_of_them = (_Value(value, value.text if isinstance(value, SpeltRows) else value) for value in values)
    token = _expected.set(tuple(value for value in all_of_them if len(value.stored) >= _LARGE))
    try:
        yield
    finally:
        _expected.reset(token)


def send() -> None:
    """Only inside a transaction, with whose end they go."""
    unsent = [value for value in _expected.get() if value.sent is None]
    if not unsent or connection.vendor != "postgresql":
        return
    import psycopg

    # Django's own cursor would spell each value out as SQL.
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        cursor.execute(_COMPRESS_QUICKLY)
        for value in unsent:
            table = f"bulky_{uuid.uuid4().hex}"
            kind = "text" if isinstance(value.stored, str) else "bytea"
            create = f"CREATE TEMPORARY TABLE {table} ON COMMIT DROP AS SELECT %b::{kind} AS content"
            cursor.execute(create, [value.stored])
            value.sent = RawSQL(f"SELECT content FROM {table}", [])


def save(record: models.Model) -> None:
    """With a copy in place of each value that was sent."""
    sent = {
        name: value
        for value in _expected.get()
        for name, held in vars(record).items()
        if value.sent and held is value.original
    }
    vars(record).update({name: value.sent for name, value in sent.items()})
    try:
        record.save()
    finally:
        vars(record).update({name: value.original for name, value in sent.items()})
