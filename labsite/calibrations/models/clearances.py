from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.calibrations.models.runs import Run
from labsite.equipment.models import Reference


class Clearance(Audited):
    """A manager's finding that a run is unaffected by whatever cast doubt on its reference."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="clearances", verbose_name=_("run"))
    reference = models.ForeignKey(
        Reference, models.PROTECT, related_name="+", verbose_name=_("reference standard")
    )
    case_number = models.PositiveIntegerField(_("case"), null=True, blank=True)
    """That of the case which held the reference. None where the reference was taken out of service."""
    is_revoked = models.BooleanField(_("revoked"), default=False)
    calibrated_on = models.DateField(_("date of calibration"))
    """The run's, when it was judged. The finding holds for no other day."""
    reason = models.TextField(_("why the run is unaffected"), max_length=1000)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    recorded_at = models.DateTimeField(_("entered"), default=timezone.now)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("finding that a run is unaffected")

    def __str__(self) -> str:
        return str(self.reference)

    @property
    def audit_subject(self) -> Run:
        return self.run
