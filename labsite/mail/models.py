import secrets
from collections.abc import Collection

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labsite.accounts.models import User
from labsite.audit.models import Audited
from labsite.background.models import LEASE_FIELDS, Leased
from labsite.common.fields import ExactJSONField
from labsite.common.search import Searchable
from labsite.customer_page.models import CustomerLink
from labsite.equipment.models import Customer
from labsite.orders.models import Order

SECRET_PLACE = "[secret]"


def addresses_in(text: str) -> list[str]:
    """Return the distinct addresses in a typed list."""
    return list(dict.fromkeys(text.replace(",", " ").replace(";", " ").split()))


def validate_addresses(text: str) -> None:
    """Refuse a list of recipients in which anything is not an email address."""
    for address in addresses_in(text) or [text]:
        try:
            validate_email(address)
        except ValidationError:
            message = gettext(
                "“{text}” is not an email address. Give addresses alone, with commas between them."
            )
            raise ValidationError(message.format(text=address), code="invalid") from None


def new_key() -> str:
    """Return the random part of a mail's Message-ID."""
    return secrets.token_hex(16)


class Mail(Leased, Audited, Searchable):
    """One that a person has released or set aside, or that Labsite sends to the lab itself."""

    class Kind(models.TextChoices):
        CERTIFICATES = "certificates", _("Certificates")
        NOTICE = "notice", _("Replacement or withdrawal")
        REMINDER = "reminder", _("Reminder to a customer")
        LINK = "link", _("Link to the customer's page")
        LAB = "lab", _("To the lab")

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting to be sent")
        SENT = "sent", _("Sent")
        FAILED = "failed", _("Not delivered")
        STOPPED = "stopped", _("Stopped")
        SET_ASIDE = "set_aside", _("Not to be sent")

    task = "labsite.mail.outbox.work"
    searched = ("recipients", "subject")
    unaudited = ("next_try_at", *LEASE_FIELDS)

    key = models.CharField(_("message ID"), max_length=32, unique=True, default=new_key)
    """The same at each try, so that the recipient's server can tell a repeat."""
    kind = models.CharField(_("kind of mail"), max_length=20, choices=Kind)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING, db_index=True)
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("customer")
    )
    order = models.ForeignKey(
        Order, models.PROTECT, null=True, blank=True, related_name="mails", verbose_name=_("order")
    )
    link = models.ForeignKey(
        CustomerLink,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("link to the customer's page"),
    )
    """Its secret takes the place of `SECRET_PLACE` as the mail leaves."""
    topics = models.JSONField(_("what it tells of"), default=list, blank=True)
    """Such as `withdrawn:12` or `due:7:2027-03-01`. None is proposed a second time."""
    attached = models.JSONField(_("attached certificates"), default=list, blank=True)
    """Their numbers."""
    recipients = models.CharField(
        _("recipients"), max_length=1000, blank=True, validators=[validate_addresses]
    )
    subject = models.CharField(_("subject"), max_length=300)
    body = models.TextField(_("text"))
    released_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("released by")
    )
    created_at = models.DateTimeField(_("released"), default=timezone.now)
    sent_at = models.DateTimeField(_("sent"), null=True, blank=True)
    failure = models.TextField(_("last failure"), blank=True)
    delivered = ExactJSONField(_("delivered"), default=dict, blank=True)
    """By address in lower case, the names of the files that the server has taken for them. A long mail goes in parts."""
    refused = ExactJSONField(_("refused"), default=dict, blank=True)
    """By recipient, the server's final refusal. Only a person has it tried again."""

    next_try_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("mail")

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("mail-detail", args=[self.pk])

    @classmethod
    def unfinished(cls) -> models.QuerySet["Mail"]:
        """With mail off, as in a copy of the lab restored from a backup, what waits stays where it is."""
        due = cls.objects.filter(state=cls.State.WAITING, next_try_at__lte=timezone.now())
        return due if settings.SMTP_URL else due.none()

    @property
    def audit_subject(self) -> Audited:
        return self.order or self

    @property
    def certificates(self) -> models.QuerySet[Certificate]:
        return Certificate.objects.filter(number__in=self.attached).order_by("pk")

    def lacking(self, names: Collection[str]) -> list[str]:
        """The recipients who have not got the text with all these files."""
        have = {address for address, files in self.delivered.items() if set(names) <= set(files)}
        return [address for address in addresses_in(self.recipients) if address.lower() not in have]

    @property
    def unserved(self) -> list[str]:
        """The recipients who have not got all of it."""
        return self.lacking(self._file_names())

    @property
    def served(self) -> list[str]:
        """Those who have, even if they have since been taken off the recipients."""
        names = self._file_names()
        return [address for address, files in self.delivered.items() if names <= set(files)]

    def _file_names(self) -> set[str]:
        return {name for pair in self.certificates.values_list("pdf__name", "dcc__name") for name in pair}

    @property
    def tone(self) -> str:
        waiting = "warn" if self.failure else "busy"
        return {"waiting": waiting, "sent": "good", "failed": "bad"}.get(self.state, "plain")
