"""The lab's customers, and the people to write to there."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited
from labsite.common.fields import (
    validate_country,
)
from labsite.common.search import Folded, Searchable
from labsite.lab.models import CertificateLanguage


class Customer(Audited, Searchable):
    searched = ("name", "number", "postcode", "city", "email")

    name = models.CharField(_("name"), max_length=200, db_index=True)
    number = models.CharField(
        _("customer number"), max_length=50, blank=True, help_text=_("The lab's own, as on its invoices.")
    )
    address = models.TextField(_("street address"), max_length=400, blank=True)
    postcode = models.CharField(_("postcode"), max_length=20, blank=True)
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
    language = models.CharField(
        _("language"),
        max_length=4,
        blank=True,
        choices=CertificateLanguage,
        help_text=_("Of its letters and new orders. Leave empty for the lab's usual one."),
    )
    notes = models.TextField(_("notes"), max_length=4000, blank=True)

    class Meta:
        ordering = [Folded("name"), "pk"]
        verbose_name = _("customer")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer-detail", args=[self.pk])

    @property
    def main_contact(self) -> "Contact | None":
        """The person to write to: the one marked so, or else the first who is still there."""
        return next((contact for contact in self.contacts.all() if contact.is_current), None)


class Contact(Audited):
    """A person or an office at a customer."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contacts", verbose_name=_("customer")
    )
    name = models.CharField(_("name"), max_length=200)
    function = models.CharField(_("job or department"), max_length=100, blank=True)
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("phone"), max_length=50, blank=True)
    is_main = models.BooleanField(
        _("main contact"), default=False, help_text=_("New orders and reminders name this one.")
    )
    is_current = models.BooleanField(
        _("still a contact"), default=True, help_text=_("Untick when the person has left.")
    )

    class Meta:
        ordering = ["-is_current", "-is_main", "pk"]
        verbose_name = _("contact")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self.customer.get_absolute_url()

    @property
    def audit_subject(self) -> Customer:
        return self.customer
