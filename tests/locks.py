from contextlib import contextmanager

from django.db import connection


@contextmanager
def locked_statements():
    """Each statement with its values, from the one that takes the trail's lock on PostgreSQL."""
    locked = []

    def record(execute, sql, values, many, context):
        if locked or "FOR UPDATE" in sql:
            locked.append(connection.ops.compose_sql(sql, values))
        return execute(sql, values, many, context)

    with connection.execute_wrapper(record):
        yield locked


def locked_calls(monkeypatch, module, name):
    function, calls = getattr(module, name), []

    def watched(*arguments, **options):
        calls.append(connection.in_atomic_block)
        return function(*arguments, **options)

    monkeypatch.setattr(module, name, watched)
    return calls
