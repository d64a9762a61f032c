"""The record of an import, and the file that waits for a worker."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.background.models import LEASE_FIELDS, Leased
from labsite.common.fields import ExactJSONField


class ListImport(Leased, Audited):
    """Who brought which file in, and what came of it. Each record that it adds has its own entry in the trail."""

    task = "labsite.moving_in.work.work"
    unaudited = LEASE_FIELDS
    digested = ("choices", "left_out")

    kind = models.CharField(_("kind"), max_length=20)
    file_name = models.CharField(_("file"), max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64)
    sheet = models.TextField(_("Sheet"), blank=True)
    other_sheets = ExactJSONField(_("sheets that were not read"), default=list, blank=True)
    choices = ExactJSONField(_("choices and corrections"), default=dict, blank=True)
    language = models.CharField(_("language"), max_length=10)
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("started by"))
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True, db_index=True)
    counts = ExactJSONField(_("rows"), default=dict, blank=True)
    """By `Outcome`: as planned, and once it is finished as they came out."""
    left_out = ExactJSONField(_("rows that were left out"), default=list, blank=True)
    """Each with its number, its cause and its cells."""
    failure = models.TextField(_("why it stopped"), blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("list brought in")

    def __str__(self) -> str:
        return f"{self.file_name} ({self.sheet})" if self.sheet else self.file_name

    def get_absolute_url(self) -> str:
        return reverse("import-detail", args=[self.pk])

    @classmethod
    def unfinished(cls) -> models.QuerySet["ListImport"]:
        return cls.objects.filter(finished_at=None).order_by("pk")


class WaitingFile(models.Model):
    """It goes when its import ends. It has a row of its own, since each heartbeat rewrites the import's."""

    list_import = models.OneToOneField(ListImport, models.PROTECT, related_name="waiting_file")
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.list_import)
