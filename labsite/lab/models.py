from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited, StoredFile
from labsite.common.fields import NumberField, validate_country
from labsite.lab.numbering import validate_pattern


class CertificateLanguage(models.TextChoices):
    ENGLISH = "en", _("English")
    TURKISH = "tr", _("Turkish")
    BOTH = "both", _("Turkish and English")


class CertificateLayout(models.TextChoices):
    USUAL = "usual", _("Usual, with charts")
    WITHOUT_CHARTS = "without_charts", _("Usual, without charts")
    COMPACT = "compact", _("Compact: small type and no charts")


PRINTED_LANGUAGES = {"en": ("en",), "tr": ("tr",), "both": ("tr", "en")}
"""By a `CertificateLanguage`, the codes of those that are printed, in their order.

Turkish leads a bilingual certificate, so its figures have decimal commas.
"""


def validate_authority(address: str) -> None:
    """Refuse a time-stamp authority's address that is not HTTP, or that holds a password."""
    if not address.lower().startswith(("http://", "https://")):
        raise ValidationError(_("Enter an address that begins with http:// or https://."), code="scheme")
    if "@" in address.split("/")[2]:
        raise ValidationError(
            _("Leave out the name and password: everyone in the lab can read this address."), code="password"
        )


class Lab(Audited):
    """There is one."""

    name = models.CharField(_("name"), max_length=200, blank=True)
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
    accreditation_body = models.CharField(_("accreditation body"), max_length=200, blank=True)
    accreditation_number = models.CharField(_("accreditation number"), max_length=50, blank=True)
    wording_en = models.TextField(
        _("wording in English"),
        max_length=1500,
        blank=True,
        help_text=_("Printed on each certificate's first page."),
    )
    wording_tr = models.TextField(_("wording in Turkish"), max_length=1500, blank=True)
    logo = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("logo")
    )
    accreditation_mark = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("accreditation mark"),
    )
    numbering = models.CharField(
        _("numbering pattern"),
        max_length=40,
        default="{YYYY}-{NNNN}",
        validators=[validate_pattern],
        help_text=_(
            "{NNNN} is the counter. With {YYYY} or {YY} it starts again each year, and with {MM} each month."
        ),
    )
    certificate_language = models.CharField(
        _("usual language of certificates"), max_length=4, choices=CertificateLanguage, default="en"
    )
    certificate_layout = models.CharField(
        _("layout of certificates"), max_length=20, choices=CertificateLayout, default="usual"
    )
    with_annex = models.BooleanField(
        _("certificates have an annex with the calculation"),
        default=False,
        help_text=_("The model, the budget and the Monte Carlo check. Each run can choose otherwise."),
    )
    public_url = models.URLField(
        _("public address of this site"),
        blank=True,
        help_text=_(
            "QR codes lead there. Leave empty to use the address at which a certificate is approved."
        ),
    )
    time_stamp_url = models.URLField(
        _("address of the time-stamping authority"),
        blank=True,
        validators=[validate_authority],
        help_text=_("An RFC 3161 service. Leave empty to seal without a time stamp."),
    )
    allows_self_approval = models.BooleanField(
        _("one-person lab: people may approve their own runs"),
        default=False,
        help_text=_("The audit trail and the certificate record each such approval."),
    )
    minimum_r = NumberField(
        _("lowest acceptable r of a cup anemometer's fit"),
        default=0.99995,
        validators=[MinValueValidator(0), MaxValueValidator(1)],
    )
    unused_fields = models.JSONField(_("fields that the lab does not work in"), default=list, blank=True)
    is_example = models.BooleanField(_("example lab"), default=False)

    class Meta:
        verbose_name = _("lab")

    def __str__(self) -> str:
        return self.name or "Labsite"

    def get_absolute_url(self) -> str:
        return reverse("lab-detail")

    @classmethod
    def current(cls) -> "Lab":
        return cls.objects.first() or cls()

    @property
    def is_complete(self) -> bool:
        """Whether it has what a certificate must say of it."""
        return all([self.name, self.address, self.city, self.country])

    @property
    def site_url(self) -> str:
        return self.public_url.rstrip("/") or settings.SITE_URL


class SealKey(Audited):
    """The newest one seals certificates. Older ones stay, to tell the lab's seals from others'."""

    pkcs12 = models.BinaryField(_("key"))
    created_at = models.DateTimeField(_("created"), default=timezone.now)

    class Meta:
        get_latest_by = "pk"
        verbose_name = _("seal key")

    def __str__(self) -> str:
        return f"{self.created_at:%Y-%m-%d}"

    @property
    def audit_subject(self) -> Lab:
        return Lab.current()


class Restoration(Audited):
    """The lab was restored from a backup. Nothing is issued until an administrator has confirmed it."""

    backup_made_at = models.DateTimeField(_("time of the backup"))
    numbering = models.CharField(_("numbering pattern"), max_length=40)
    """The one in the backup."""
    stopped_mail = models.JSONField(_("stopped mail"), default=list, blank=True)
    stopped_issues = models.JSONField(_("stopped issues of certificates"), default=list, blank=True)
    """These two hold the keys of what was waiting for a worker in the backup."""
    confirmed_at = models.DateTimeField(_("confirmed"), null=True, blank=True)
    confirmed_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("confirmed by")
    )
    was_used_since = models.BooleanField(_("the lab went on working after the backup"), null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("restore from a backup")

    def __str__(self) -> str:
        return f"{timezone.localtime(self.backup_made_at):%Y-%m-%d %H:%M}"

    @property
    def audit_subject(self) -> Audited:
        return Lab.objects.first() or self

    @classmethod
    def waiting(cls) -> "models.QuerySet[Restoration]":
        """The earliest first."""
        return cls.objects.filter(confirmed_at=None)


class LostNumbers(Audited):
    """Consecutive numbers that were issued after a backup, and whose certificates the restored lab lacks."""

    restoration = models.ForeignKey(
        Restoration, models.PROTECT, related_name="+", verbose_name=_("restore from a backup")
    )
    series = models.CharField(_("series of numbers"), max_length=100)
    first_sequence = models.PositiveIntegerField(_("first place in the series"))
    last_sequence = models.PositiveIntegerField(_("last place in the series"))
    first_number = models.CharField(_("first number"), max_length=100)
    last_number = models.CharField(_("last number"), max_length=100)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("lost numbers")

    def __str__(self) -> str:
        return self.first_number if self.count == 1 else f"{self.first_number} … {self.last_number}"

    @property
    def audit_subject(self) -> Lab:
        return Lab.current()

    @property
    def count(self) -> int:
        return self.last_sequence - self.first_sequence + 1


class EarlierNumbers(Audited):
    """Consecutive numbers that the lab issued without Labsite. Its certificates here go on after them."""

    series = models.CharField(_("series of numbers"), max_length=100)
    first_sequence = models.PositiveIntegerField(_("first place in its series"))
    last_sequence = models.PositiveIntegerField(_("last place in its series"))
    """One less than the first, where there turned out to be none."""
    last_number = models.CharField(_("last number"), max_length=100)

    class Meta:
        verbose_name = _("numbers issued before Labsite")

    def __str__(self) -> str:
        return self.last_number

    @property
    def audit_subject(self) -> Lab:
        return Lab.current()
