from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.common.fields import ExactJSONField


class Job(models.Model):
    """A Monte Carlo simulation of one document. It is found by the document's digest."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    document = ExactJSONField()
    digest = models.CharField(max_length=64, db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Job {self.pk}"


class JobPoint(models.Model):
    """One point of a job, which is one Celery task."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="points")
    index = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"Job {self.job_id}, point {self.index}"
