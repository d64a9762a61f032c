from django.db import models
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited
from labsite.common.fields import NumberField, validate_positive, validate_unit
from labsite.equipment.models import Instrument


class InstrumentRange(Audited):
    """For a section of a run that names it, its figures stand in for the instrument's own."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="ranges", verbose_name=_("instrument")
    )
    name = models.CharField(_("name"), max_length=100, help_text=_("Such as “DC 10 V” or “Load cell 5 kN”."))
    unit = models.CharField(
        _("unit"),
        max_length=40,
        blank=True,
        validators=[validate_unit],
        help_text=_("Such as kN, bar or m/s."),
    )
    capacity = NumberField(_("capacity"), null=True, blank=True, validators=[validate_positive])
    resolution = NumberField(_("resolution"), null=True, blank=True, validators=[validate_positive])
    in_service = models.BooleanField(
        _("in service"), default=True, help_text=_("Untick to stop offering it for new runs.")
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("range")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self.instrument.get_absolute_url()

    @property
    def audit_subject(self) -> Instrument:
        return self.instrument
