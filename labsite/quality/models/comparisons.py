"""A run's results beside values that were assigned elsewhere."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.calibrations.models import Run
from labsite.common.fields import ExactJSONField
from labsite.common.search import Searchable
from labsite.quality.models.cases import Case
from uncertainty.calibration.quality_control import is_satisfactory, normalised_error
from uncertainty.messages import Message
from uncertainty.results.base import Record


class ComparedPoint(Record):
    """The lab's figure as it stood when it was compared, and the assigned one. Both have U at about 95 %."""

    key: str
    label: Message
    unit: str
    value: float
    expanded: float
    assigned: float
    assigned_expanded: float

    @property
    def en(self) -> float:
        return normalised_error(self.value, self.expanded, self.assigned, self.assigned_expanded)

    @property
    def is_satisfactory(self) -> bool:
        return is_satisfactory(self.en)

    @property
    def verdict(self) -> str:
        return gettext("Satisfactory") if self.is_satisfactory else gettext("Unsatisfactory")


COMPARED_POINTS = TypeAdapter(list[ComparedPoint])


class Comparison(Audited, Searchable):
    """A proficiency test or an interlaboratory comparison."""

    searched = ("title", "provider")

    run = models.ForeignKey(Run, models.PROTECT, related_name="comparisons", verbose_name=_("run"))
    title = models.CharField(_("title"), max_length=200, help_text=_("The scheme and its round, say."))
    provider = models.CharField(_("values assigned by"), max_length=200)
    points = ExactJSONField(_("points"), default=list)
    case = models.ForeignKey(
        Case, models.PROTECT, null=True, blank=True, related_name="comparisons", verbose_name=_("case")
    )
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    entered_at = models.DateTimeField(_("entered"), default=timezone.now)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("comparison")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("comparison-detail", args=[self.pk])

    @property
    def compared(self) -> list[ComparedPoint]:
        return COMPARED_POINTS.validate_python(self.points)

    @property
    def worst(self) -> ComparedPoint:
        """The point whose En is the largest in magnitude."""
        return max(self.compared, key=lambda point: abs(point.en))

    @property
    def verdict(self) -> str:
        return self.worst.verdict

    @property
    def tone(self) -> str:
        return "good" if self.worst.is_satisfactory else "bad"
