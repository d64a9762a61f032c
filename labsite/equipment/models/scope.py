"""The lab's accredited scope."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited
from labsite.common.fields import (
    ExactJSONField,
    NumberField,
    validate_unit,
)
from labsite.equipment.models.base import NOT_NEGATIVE, Direction, check_range
from uncertainty.calibration.types import ScopeLineData


class ScopeLine(Audited):
    """One line of the lab's accredited scope, with its calibration and measurement capability."""

    class Combine(models.TextChoices):
        SUM = "sum", _("Their sum")
        LARGER = "larger", _("The larger of the two")
        QUADRATURE = "quadrature", _("Their sum in quadrature")

    class Site(models.TextChoices):
        ANY = "", _("In the lab and on site")
        LAB = "lab", _("Only in the lab")
        ON_SITE = "on_site", _("Only on site")

    quantity = models.CharField(
        _("quantity"),
        max_length=100,
        help_text=_("As the accreditation schedule words it, such as “Length: calipers”."),
    )
    procedures = ExactJSONField(_("procedures"), default=list, blank=True)
    """The only ones that it holds for, each by its `procedure_identity`."""
    undecided = ExactJSONField(_("procedures to decide on"), default=list, blank=True)
    """Those that it held for unnamed when the lab was upgraded. A manager says whether it does."""
    unit = models.CharField(_("unit"), max_length=40, blank=True, validators=[validate_unit])
    direction = models.CharField(
        _("direction"),
        max_length=11,
        blank=True,
        choices=Direction,
        help_text=_("Only for a force whose line holds in one direction."),
    )
    site = models.CharField(
        _("where it holds"),
        max_length=7,
        blank=True,
        choices=Site,
        help_text=_("Where the CMC differs on site, enter one line for the lab and one for the site."),
    )
    range_low = NumberField(_("from"))
    range_high = NumberField(_("to"))
    absolute = NumberField(_("CMC, absolute part"), default=0.0, validators=NOT_NEGATIVE)
    percent = NumberField(_("CMC, relative part [%]"), default=0.0, validators=NOT_NEGATIVE)
    combine = models.CharField(_("the CMC is"), max_length=10, choices=Combine, default=Combine.SUM)
    valid_from = models.DateField(
        _("first valid day"), null=True, blank=True, help_text=_("It counts on the day of calibration.")
    )
    valid_until = models.DateField(
        _("last valid day"), null=True, blank=True, help_text=_("Leave empty if it has no end yet.")
    )
    in_force = models.BooleanField(
        _("in force"),
        default=True,
        help_text=_("Untick if it was entered by mistake. It then holds on no day."),
    )

    class Meta:
        ordering = ["-in_force", "quantity", "range_low", "pk"]
        verbose_name = _("line of the scope")

    def __str__(self) -> str:
        direction = f" ({self.get_direction_display()})" if self.direction else ""
        words = f"{self.quantity}{direction}, {self.range_low:g} … {self.range_high:g} {self.unit}".strip()
        return f"{words} ({self.get_site_display()})" if self.site else words

    def get_absolute_url(self) -> str:
        return reverse("scope-list")

    def clean(self) -> None:
        check_range(self.range_low, self.range_high)
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": gettext("This is before the first valid day.")})
        if not (self.absolute or self.percent):
            raise ValidationError(
                {"absolute": gettext("Give the CMC: an absolute part, a relative part or both.")}
            )

    def holds_on(self, day: date) -> bool:
        return self.in_force and (self.valid_from or date.min) <= day <= (self.valid_until or date.max)

    def holds_at(self, *, on_site: bool) -> bool:
        """Tell whether it holds for a calibration on site, or for one in the lab."""
        return self.site != (self.Site.LAB if on_site else self.Site.ON_SITE)

    def data(self) -> ScopeLineData:
        return ScopeLineData.model_validate(self, from_attributes=True)
