"""An intermediate check, and each time that it was made."""

from datetime import date, timedelta
from functools import cached_property

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import TypeAdapter

from labsite.audit.models import Audited
from labsite.calibrations.models import Run, Specification
from labsite.common.fields import ExactJSONField
from labsite.common.search import Searchable
from labsite.equipment.models import Instrument, Reference
from labsite.quality.models.cases import Case
from uncertainty.messages import Message
from uncertainty.results.base import Record


class CheckedPoint(Record):
    """One figure of a check as it was found, for its control chart."""

    key: str
    label: Message
    unit: str
    value: float
    expanded: float
    lower: float | None
    upper: float | None

    @property
    def is_outside(self) -> bool:
        is_below = self.lower is not None and self.value < self.lower
        return is_below or (self.upper is not None and self.value > self.upper)


CHECKED_POINTS = TypeAdapter(list[CheckedPoint])


class CheckPlan(Audited, Searchable):
    """What is measured, by which specification and how often, to show that some references are still good."""

    searched = ("title",)

    title = models.CharField(_("title"), max_length=200)
    references = ExactJSONField(_("references that it tests"), default=list)
    """Their ids. Each is used in the check's runs, or is itself what they measure."""
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("what is measured")
    )
    specification = models.ForeignKey(
        Specification,
        models.PROTECT,
        related_name="+",
        verbose_name=_("specification"),
        help_text=_("It gives the check its procedure, its points and its limits."),
    )
    interval_days = models.PositiveIntegerField(
        _("interval [days]"), validators=[MinValueValidator(1), MaxValueValidator(3660)]
    )
    is_active = models.BooleanField(
        _("in use"), default=True, help_text=_("Untick to end it. Its records stay.")
    )
    created_on = models.DateField(_("created"), default=timezone.localdate)

    class Meta:
        ordering = ["title", "pk"]
        verbose_name = _("intermediate check")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("check-detail", args=[self.pk])

    def tested(self) -> list[Reference]:
        """Return the references that a failure holds."""
        return list(Reference.objects.filter(pk__in=self.references))

    def counted_records(self) -> "models.QuerySet[CheckRecord]":
        """Return those that have a result and are not void, the earliest first."""
        return self.records.filter(has_passed__isnull=False, is_void=False).select_related("run")

    @cached_property
    def last_record(self) -> "CheckRecord | None":
        return self.counted_records().last()

    @property
    def due_on(self) -> date | None:
        """The first check is due at once. One that has ended is never due."""
        if not self.is_active:
            return None
        last = self.last_record
        return last.run.calibrated_on + timedelta(days=self.interval_days) if last else self.created_on

    @property
    def state_in_words(self) -> str:
        return self._standing[0]

    @property
    def tone(self) -> str:
        return self._standing[1]

    @property
    def _standing(self) -> tuple[str, str]:
        if self.due_on is None:
            return gettext("Ended"), "plain"
        if self.last_record and not self.last_record.has_passed:
            return gettext("Failed"), "bad"
        if self.due_on <= timezone.localdate():
            return gettext("Check due"), "warn"
        return gettext("Passed"), "good"


class CheckRecord(Audited):
    """One run of a check. It has its result once the run is recorded."""

    plan = models.ForeignKey(
        CheckPlan, models.PROTECT, related_name="records", verbose_name=_("intermediate check")
    )
    run = models.OneToOneField(Run, models.PROTECT, related_name="check_record", verbose_name=_("run"))
    has_passed = models.BooleanField(_("passed"), null=True, blank=True)
    points = ExactJSONField(_("points"), default=list, blank=True)
    case = models.ForeignKey(
        Case, models.PROTECT, null=True, blank=True, related_name="check_records", verbose_name=_("case")
    )
    is_void = models.BooleanField(_("void"), default=False)
    void_reason = models.TextField(_("reason"), max_length=1000, blank=True)

    class Meta:
        ordering = ["run__calibrated_on", "pk"]
        verbose_name = _("record of a check")

    def __str__(self) -> str:
        return str(self.run)

    def get_absolute_url(self) -> str:
        return self.run.get_absolute_url()

    @property
    def audit_subject(self) -> CheckPlan:
        return self.plan

    @cached_property
    def checked(self) -> list[CheckedPoint]:
        return CHECKED_POINTS.validate_python(self.points)

    @property
    def result_in_words(self) -> str:
        if self.is_void:
            return gettext("Void")
        if self.has_passed is None:
            return self.run.get_state_display()
        return gettext("Passed") if self.has_passed else gettext("Failed")

    @property
    def tone(self) -> str:
        if self.is_void or self.has_passed is None:
            return "plain"
        return "good" if self.has_passed else "bad"
