"""What all work for a worker has in common."""

from typing import Any, ClassVar

from django.apps import apps
from django.db import models

LEASE_FIELDS = ("published_at", "lease", "heard_at", "attempts", "progress")


class Leased(models.Model):
    """A row that is one Celery task, and that one worker holds at a time. Its times are the database's own."""

    task: ClassVar[str]
    """The dotted path of the function that does the work. It takes the row's key, and may be called twice."""

    published_at = models.DateTimeField(null=True, blank=True)
    lease = models.UUIDField(null=True, blank=True)
    heard_at = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    progress = models.FloatField(default=0)

    class Meta:
        abstract = True

    @classmethod
    def unfinished(cls) -> models.QuerySet[Any]:
        """Return the rows that wait for a worker, or that one holds."""
        raise NotImplementedError


def leased_models() -> list[type[Leased]]:
    """Return every model whose rows are work for a worker."""
    return [model for model in apps.get_models() if issubclass(model, Leased)]
