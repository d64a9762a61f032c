"""A link that opens one customer's page."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.equipment.models import Customer


class CustomerLink(Audited):
    """Its secret is long and random, and only the digest is stored."""

    digested = ("digests",)

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="links", verbose_name=_("customer"))
    name = models.CharField(
        _("for whom"), max_length=100, help_text=_("A person or an office, so that you know which to revoke.")
    )
    digests = models.TextField("SHA-256")
    """One on each line. A mail gets a secret of its own as it leaves, so that no stored mail holds one."""
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("made by"))
    created_at = models.DateTimeField(_("created"), default=timezone.now)
    expires_on = models.DateField(
        _("last valid day"),
        null=True,
        blank=True,
        help_text=_("Leave empty for a link that does not expire."),
    )
    revoked_at = models.DateTimeField(_("revoked"), null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("link to the customer's page")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"{self.customer.get_absolute_url()}#links"

    @property
    def audit_subject(self) -> Customer:
        return self.customer

    @property
    def is_expired(self) -> bool:
        return self.expires_on is not None and self.expires_on < timezone.localdate()

    @property
    def is_valid(self) -> bool:
        return self.revoked_at is None and not self.is_expired
