from django.db import connection


def locked_calls(monkeypatch, module, name):
    function, calls = getattr(module, name), []

    def watched(*arguments, **options):
        calls.append(connection.in_atomic_block)
        return function(*arguments, **options)

    monkeypatch.setattr(module, name, watched)
    return calls
