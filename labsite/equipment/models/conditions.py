"""The lab's own limits on the room, for the built-in procedures."""

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited
from labsite.common.errors import explain, in_words
from labsite.common.fields import ExactJSONField
from labsite.equipment.models.base import optional_number
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.procedures.registry import calibrations


class RoomLimits(Audited):
    """They take the place of one built-in procedure's own. A lab's procedure has its limits in its plan."""

    procedure = models.CharField(_("procedure"), max_length=20, unique=True)
    temperature = ExactJSONField(_("Temperature [°C], from and to"), default=list, blank=True)
    temperature_change = optional_number(_("Largest change of temperature [K]"))
    humidity = ExactJSONField(_("Relative humidity [%], from and to"), default=list, blank=True)

    class Meta:
        verbose_name = _("Limits on the conditions")

    def __str__(self) -> str:
        return in_words(calibrations()[self.procedure].title)

    def get_absolute_url(self) -> str:
        return reverse("conditions-list")

    def clean(self) -> None:
        try:
            self.limits()
        except DocumentError as error:
            raise ValidationError({error.field.partition(".")[0]: explain(error)}) from None

    def limits(self) -> ConditionLimits:
        """Return them as a procedure's plan has them."""
        ranges = {"temperature": self.temperature or None, "humidity": self.humidity or None}
        return parse(ConditionLimits, {**ranges, "temperature_change": self.temperature_change})
