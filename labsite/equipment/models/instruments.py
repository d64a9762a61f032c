"""The instruments that the lab calibrates."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.common.fields import (
    validate_positive,
    validate_unit,
)
from labsite.common.search import Folded
from labsite.equipment.models.base import Equipment, optional_number
from labsite.equipment.models.customers import Customer


class Instrument(Equipment):
    searched = (*Equipment.searched, "asset_number")

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="instruments", verbose_name=_("customer")
    )
    asset_number = models.CharField(_("customer's asset number"), max_length=100, blank=True)
    unit = models.CharField(
        _("unit"),
        max_length=40,
        blank=True,
        validators=[validate_unit],
        help_text=_("Such as kN, bar or m/s."),
    )
    capacity = optional_number(
        _("capacity"), validators=[validate_positive], help_text=_("The top of its range.")
    )
    resolution = optional_number(_("resolution"), validators=[validate_positive])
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
