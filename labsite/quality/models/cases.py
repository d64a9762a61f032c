"""A case of nonconforming work, the references that it holds, and its decision on each run."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.audit.models import Audited
from labsite.calibrations.models import Run
from labsite.common.fields import NumberField, validate_unit
from labsite.common.forms import show_number
from labsite.common.search import Searchable
from labsite.equipment.models import Reference, ReferenceCertificate


class Case(Audited, Searchable):
    """Something that went wrong, what it touched, and what the lab did about it."""

    class Source(models.TextChoices):
        HAND = "hand", _("Opened by hand")
        JUMP = "jump", _("Jump of a reference")
        CHECK = "check", _("Failed check")
        COMPARISON = "comparison", _("Unsatisfactory comparison")

    searched = ("cause", "corrective_action")

    source = models.CharField(_("origin"), max_length=10, choices=Source, default=Source.HAND)
    cause = models.TextField(_("cause"), max_length=4000)
    opened_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("opened by"))
    opened_at = models.DateTimeField(_("opened"), default=timezone.now)
    corrective_action = models.TextField(_("corrective action"), max_length=4000, blank=True)
    closed_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("closed by")
    )
    closed_at = models.DateTimeField(_("closed"), null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("case")

    def __str__(self) -> str:
        return gettext("Case {number}").format(number=self.pk)

    def get_absolute_url(self) -> str:
        return reverse("case-detail", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.closed_at is None

    @property
    def state_in_words(self) -> str:
        return gettext("Not closed") if self.is_open else gettext("Closed")

    @property
    def tone(self) -> str:
        return "bad" if self.is_open else "good"


class Hold(Audited):
    """A case's doubt about a reference. No run that uses it is approved until a manager releases it.

    The runs of its period stay in doubt after that, each until it is found unaffected. See `runs/outages.py`.
    """

    case = models.ForeignKey(Case, models.PROTECT, related_name="holds", verbose_name=_("case"))
    reference = models.ForeignKey(
        Reference, models.PROTECT, related_name="holds", verbose_name=_("reference standard")
    )
    since = models.DateField(
        _("in doubt from"),
        null=True,
        blank=True,
        help_text=_("The last day on which it is known to have been good. Empty for its whole life."),
    )
    until = models.DateField(
        _("in doubt until"), null=True, blank=True, help_text=_("Empty for the time up to its release.")
    )
    later_certificate = models.ForeignKey(
        ReferenceCertificate,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("certificate that shows the error"),
    )
    error = NumberField(
        _("error, absolute"),
        null=True,
        blank=True,
        help_text=_("The true value less the one that runs took, with its sign."),
    )
    error_unit = models.CharField(
        _("unit of the error"),
        max_length=40,
        blank=True,
        validators=[validate_unit],
        help_text=_("Empty for the reference's own."),
    )
    error_percent = NumberField(
        _("error, relative [%]"),
        null=True,
        blank=True,
        validators=[MinValueValidator(-20), MaxValueValidator(20)],
        help_text=_("Positive where the true value is the larger. The two parts are added."),
    )
    member = models.CharField(
        _("member of the set"), max_length=100, blank=True, help_text=_("The one that has the error.")
    )
    released_by = models.ForeignKey(
        User,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=pgettext_lazy("hold", "released by"),
    )
    released_at = models.DateTimeField(pgettext_lazy("hold", "released"), null=True, blank=True)
    release_reason = models.TextField(_("why it can be used again"), max_length=1000, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("hold on a reference")

    def __str__(self) -> str:
        return str(self.reference)

    def get_absolute_url(self) -> str:
        return self.case.get_absolute_url()

    @property
    def audit_subject(self) -> Case:
        return self.case

    def clean(self) -> None:
        if self.since and self.since > timezone.localdate():
            raise ValidationError({"since": gettext("This is in the future.")})
        if self.since and self.until and self.until < self.since:
            raise ValidationError({"until": gettext("The period ends before it begins.")})

    @property
    def has_stated_error(self) -> bool:
        return bool(self.error or self.error_percent)

    @property
    def period(self) -> tuple[date, date]:
        """The first and the last day of calibration that it casts doubt on."""
        released_on = timezone.localdate(self.released_at) if self.released_at else date.max
        return self.since or date.min, min(self.until or date.max, released_on)

    @property
    def period_in_words(self) -> str:
        first, last = self.period
        if last == date.max:
            return gettext("From {first}").format(first=first) if self.since else gettext("Its whole life")
        if self.since is None:
            return gettext("Until {last}").format(last=last)
        return gettext("From {first} to {last}").format(first=first, last=last)

    @property
    def error_in_words(self) -> str:
        if self.has_stated_error:
            parts = [(self.error, self.error_unit or self.reference.unit), (self.error_percent, "%")]
            amounts = " ".join(
                f"{'+' * (size > 0)}{show_number(size)} {unit}" for size, unit in parts if size
            )
            return f"{self.member}: {amounts}" if self.member else amounts
        if self.later_certificate and not self.later_certificate.is_void:
            return gettext("As certificate {number} shows").format(number=self.later_certificate.number)
        return gettext("Not known")

    def covers(self, run: Run) -> bool:
        """Tell whether a run lies in its period. On the day of the release, it must have been begun before."""
        first, last = self.period
        if not first <= run.calibrated_on <= last:
            return False
        if self.released_at and timezone.localdate(self.released_at) == run.calibrated_on:
            original = run
            while original.supersedes:
                original = original.supersedes
            return trail.history(original).filter(at__lte=self.released_at).exists()
        return True


class Decision(Audited):
    """What a case does about one run, and about its certificate if it has one."""

    class Outcome(models.TextChoices):
        UNAFFECTED = "unaffected", _("Unaffected")
        REPLACED = "replaced", _("Replaced")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    case = models.ForeignKey(Case, models.PROTECT, related_name="decisions", verbose_name=_("case"))
    run = models.ForeignKey(Run, models.PROTECT, related_name="decisions", verbose_name=_("run"))
    outcome = models.CharField(_("decision"), max_length=10, choices=Outcome, blank=True)
    """Empty of one that was added by hand, until it is decided."""
    reason = models.TextField(_("reason"), max_length=1000, blank=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided"), null=True, blank=True)
    customer_told_on = models.DateField(_("customer told on"), null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["case", "run"], name="one_decision_a_run")]
        verbose_name = _("decision")

    def __str__(self) -> str:
        return str(getattr(self.run, "certificate", self.run))

    @property
    def audit_subject(self) -> Case:
        return self.case
