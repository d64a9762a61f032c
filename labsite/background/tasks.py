"""The Celery tasks: one for each `Leased` model, and one for each of `settings.CHORES`."""

from django.conf import settings
from django.db import close_old_connections
from django.utils.module_loading import import_string

from labsite.background.leases import shutting_down
from labsite.background.models import leased_models
from labsite.celery import app


def register_tasks() -> None:
    """Make a Celery task of each leased model's function and of each chore."""
    for path in [*(model.task for model in leased_models()), *settings.CHORES]:
        _register(path)


def _register(path: str) -> None:
    @app.task(name=path)  # type: ignore[untyped-decorator]
    def task(*keys: int) -> None:
        if shutting_down.value:
            return
        close_old_connections()
        try:
            # Imported here, after the fork: on macOS, numerical and font libraries that are in use do not survive one.
            import_string(path)(*keys)
        finally:
            close_old_connections()
