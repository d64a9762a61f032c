"""The lab's customers."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited
from labsite.common.fields import (
    validate_country,
)
from labsite.common.search import Folded, Searchable


class Customer(Audited, Searchable):
    searched = ("name", "city", "email")

    name = models.CharField(_("name"), max_length=200, db_index=True)
    address = models.TextField(_("street address"), max_length=400, blank=True)
    city = models.CharField(_("city"), max_length=100, blank=True)
    country = models.CharField(
        _("country"),
        max_length=2,
        blank=True,
        validators=[validate_country],
        help_text=_("Two letters, such as TR."),
    )
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("phone"), max_length=50, blank=True)
    notes = models.TextField(_("notes"), max_length=4000, blank=True)

    class Meta:
        ordering = [Folded("name"), "pk"]
        verbose_name = _("customer")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer-detail", args=[self.pk])
