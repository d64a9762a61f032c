"""The instruments that the lab calibrates, and their calibrations from before Labsite."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited, StoredFile
from labsite.common.fields import (
    validate_positive,
    validate_unit,
)
from labsite.common.search import Folded
from labsite.equipment.models.base import Equipment, check_range, optional_number
from labsite.equipment.models.customers import Customer
from labsite.equipment.placeholders import is_placeholder


class Instrument(Equipment):
    class State(models.TextChoices):
        IN_USE = "in_use", _("In use")
        RETIRED = "retired", _("Retired")
        SCRAPPED = "scrapped", _("Scrapped")

    searched = (*Equipment.searched, "asset_number", "location")

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="instruments", verbose_name=_("customer")
    )
    serial_number = models.CharField(
        _("serial number"),
        max_length=100,
        blank=True,
        db_index=True,
        help_text=_("If it has none, give its asset number."),
    )
    asset_number = models.CharField(_("customer's asset number"), max_length=100, blank=True)
    location = models.CharField(
        _("location"), max_length=200, blank=True, help_text=_("Where the customer keeps it.")
    )
    state = models.CharField(
        _("state"),
        max_length=8,
        choices=State,
        default=State.IN_USE.value,
        help_text=_("Only one that is in use falls due and is recalled."),
    )
    unit = models.CharField(
        _("unit"),
        max_length=40,
        blank=True,
        validators=[validate_unit],
        help_text=_("Such as kN, bar or m/s."),
    )
    range_low = optional_number(_("range from"))
    range_high = optional_number(_("range to"))
    capacity = optional_number(
        _("capacity"), validators=[validate_positive], help_text=_("Left empty, it is the top of the range.")
    )
    resolution = optional_number(_("resolution"), validators=[validate_positive])
    specification = models.ForeignKey(
        "calibrations.Specification",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="instruments",
        verbose_name=_("specification"),
        help_text=_("Its runs start with that specification’s points, limits and checks."),
    )
    interval_months = models.PositiveSmallIntegerField(
        _("agreed interval in months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
        help_text=_("Only if the customer agreed to one: certificates then print it."),
    )
    due_on = models.DateField(
        _("next calibration due"),
        null=True,
        blank=True,
        db_index=True,
        help_text=_(
            "It follows from the latest valid certificate and the interval. A date that you type stands."
        ),
    )

    class Meta:
        ordering = [Folded("name"), "pk"]
        verbose_name = _("instrument")

    def get_absolute_url(self) -> str:
        return reverse("instrument-detail", args=[self.pk])

    def clean(self) -> None:
        check_range(self.range_low, self.range_high)
        if not (self.serial_number or self.asset_number):
            message = gettext("Give the serial number, or the asset number if it has none.")
            raise ValidationError({"serial_number": ValidationError(message, code="required")})

    @property
    def has_serial_number(self) -> bool:
        """Records of earlier releases had to have one, and so may say N/A."""
        return not is_placeholder(self.serial_number)

    @property
    def identifier(self) -> str:
        """Its serial number, or its asset number where it has none."""
        return self.serial_number if self.has_serial_number else self.asset_number or self.serial_number

    @property
    def is_in_use(self) -> bool:
        return self.state == self.State.IN_USE


class EarlierCalibration(Audited):
    """A calibration that was brought in from a list. Labsite did not issue it, and vouches for nothing in it."""

    class Verdict(models.TextChoices):
        PASS = "pass", _("Pass")
        ADJUSTED = "adjusted", _("Pass after adjustment")
        CONDITIONAL = "conditional", _("Conditional pass")
        FAIL = "fail", _("Fail")

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="earlier_calibrations", verbose_name=_("instrument")
    )
    calibrated_on = models.DateField(_("date of calibration"))
    number = models.CharField(_("certificate number"), max_length=100, blank=True, db_index=True)
    verdict = models.CharField(_("verdict"), max_length=11, blank=True, choices=Verdict)
    due_on = models.DateField(
        _("next calibration due"),
        null=True,
        blank=True,
        help_text=_("Left empty, it follows from the instrument's interval."),
    )
    issuer = models.CharField(
        _("issued by"), max_length=200, blank=True, help_text=_("Only if that was another lab.")
    )
    notes = models.TextField(_("notes"), max_length=4000, blank=True)
    pdf = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="PDF"
    )
    is_void = models.BooleanField(
        _("void"),
        default=False,
        help_text=_("Tick if it was brought in by mistake. It then sets no due date."),
    )

    class Meta:
        ordering = ["-calibrated_on", "-pk"]
        verbose_name = _("earlier calibration")

    def __str__(self) -> str:
        return f"{self.number} ({self.calibrated_on})" if self.number else str(self.calibrated_on)

    def get_absolute_url(self) -> str:
        return self.instrument.get_absolute_url()

    @property
    def audit_subject(self) -> Instrument:
        return self.instrument

    @property
    def tone(self) -> str:
        """The colour in which its verdict is shown."""
        return {"pass": "good", "fail": "bad"}.get(self.verdict, "warn")

    def clean(self) -> None:
        if self.calibrated_on and self.calibrated_on > timezone.localdate():
            raise ValidationError({"calibrated_on": gettext("This day has not come yet.")})
        if self.calibrated_on and self.due_on and self.due_on < self.calibrated_on:
            raise ValidationError({"due_on": gettext("This is before the date of calibration.")})
