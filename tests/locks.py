from contextlib import contextmanager

from django.db import connection


def temporary_tables():
    count = "SELECT count(*) FROM pg_class WHERE relnamespace = pg_my_temp_schema()"
    return connection.connection.execute(count).fetchone()[0]


@contextmanager
def locked_statements():
    """Each statement with its values, from the one that takes the trail's lock on PostgreSQL."""
    locked, tables = [], set()

    def record(execute, sql, values, many, context):
        if locked or "FOR UPDATE" in sql:
            locked.append(connection.ops.compose_sql(sql, values))
            tables.add(temporary_tables())
        return execute(sql, values, many, context)

    with connection.execute_wrapper(record):
        yield locked
    assert len(tables) == 1, "A value was sent under the lock."


def locked_calls(monkeypatch, module, name):
    function, calls = getattr(module, name), []

    def watched(*arguments, **options):
        calls.append(connection.in_atomic_block)
        return function(*arguments, **options)

    monkeypatch.setattr(module, name, watched)
    return calls
