from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.background.models import Leased
from labsite.common.fields import ExactJSONField
from uncertainty.messages import Message


class Job(Audited):
    """A Monte Carlo simulation of one document. It is found by the document's digest."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")

    UNFINISHED = (State.QUEUED, State.RUNNING)

    unaudited = ("state", "cause")
    digested = ("document", "parts")

    document = ExactJSONField(_("document"))
    digest = models.CharField("SHA-256", max_length=64, db_index=True)
    point_count = models.PositiveIntegerField(_("points"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.QUEUED, db_index=True)
    parts = ExactJSONField(_("result"), default=list, blank=True)
    """Each point's simulation, once all are done."""
    cause = ExactJSONField(default=dict, blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("started by"))
    created_at = models.DateTimeField(_("started"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True)

    class Meta:
        verbose_name = _("simulation")

    def __str__(self) -> str:
        return gettext("Simulation {number}").format(number=self.pk)

    @property
    def is_finished(self) -> bool:
        return self.state not in self.UNFINISHED

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        if self.is_finished:
            return float(self.state == self.State.DONE)
        return float(self.points.aggregate(mean=models.Avg("progress", default=0.0))["mean"])

    @property
    def failure(self) -> Message | None:
        return Message.model_validate(self.cause) if self.cause else None


class JobPoint(Leased):
    """One point of an unfinished job."""

    task = "labsite.simulations.execution.run_point"

    job = models.ForeignKey(Job, models.CASCADE, related_name="points")
    index = models.PositiveIntegerField()
    part = ExactJSONField(default=dict)
    part_digest = models.CharField(max_length=64, blank=True)
    """Empty until the point is done."""

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "index"], name="one_row_for_each_job_point")]

    def __str__(self) -> str:
        return f"{self.job_id}.{self.index}"

    @classmethod
    def unfinished(cls) -> models.QuerySet["JobPoint"]:
        return cls.objects.filter(part_digest="")
