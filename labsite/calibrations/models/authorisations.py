from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.calibrations.models.budgets import Budget
from labsite.calibrations.models.runs import procedure_choices


class Authorisation(Audited):
    """A person may measure by a procedure, or approve its runs (ISO/IEC 17025, 6.2.6)."""

    class Activity(models.TextChoices):
        MEASURE = "measure", _("Measuring")
        APPROVE = "approve", _("Approving")

    person = models.ForeignKey(User, models.PROTECT, related_name="authorisations", verbose_name=_("person"))
    procedure = models.CharField(_("procedure"), max_length=20, choices=procedure_choices)
    budget = models.ForeignKey(
        Budget, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("budget")
    )
    """Of a procedure that the lab wrote. It holds for every version."""
    activity = models.CharField(_("activity"), max_length=10, choices=Activity)
    valid_from = models.DateField(_("first valid day"), default=timezone.localdate)
    valid_until = models.DateField(
        _("last valid day"), null=True, blank=True, help_text=_("Leave empty if it has no end yet.")
    )
    basis = models.CharField(
        _("evidence of competence"),
        max_length=400,
        blank=True,
        help_text=_("Such as a training record or a witnessed calibration."),
    )
    is_void = models.BooleanField(
        _("void"), default=False, help_text=_("Tick if it was entered by mistake. It then holds on no day.")
    )

    class Meta:
        ordering = ["person__full_name", "person_id", "procedure", "budget_id", "-activity", "pk"]
        verbose_name = _("authorisation")

    def __str__(self) -> str:
        return f"{self.procedure_title} ({self.get_activity_display()})"

    @property
    def audit_subject(self) -> User:
        return self.person

    @property
    def procedure_title(self) -> str:
        return str(self.budget or self.get_procedure_display())

    def clean(self) -> None:
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": gettext("This is before the first valid day.")})

    def holds_on(self, day: date) -> bool:
        return not self.is_void and self.valid_from <= day <= (self.valid_until or date.max)
