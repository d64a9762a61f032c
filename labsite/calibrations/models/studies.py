from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

import uncertainty
from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.calibrations.models.versions import MAX_TITLE_LENGTH
from labsite.common.fields import ExactJSONField
from labsite.common.search import Searchable


class Study(Audited, Searchable):
    """A repeatability study. It never changes, so that a budget can cite it."""

    digested = ("document",)
    searched = ("title",)

    title = models.CharField(_("title"), max_length=MAX_TITLE_LENGTH)
    document = ExactJSONField(_("document"))
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("created by"))
    created_at = models.DateTimeField(_("created"), default=timezone.now)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("repeatability study")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("study-detail", args=[self.pk])

    @cached_property
    def result(self) -> "uncertainty.RepeatabilityResult":
        result = uncertainty.evaluate(self.document)
        assert isinstance(result, uncertainty.RepeatabilityResult)
        return result
