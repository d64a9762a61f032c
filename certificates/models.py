import secrets

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited, StoredFile
from labsite.background.models import LEASE_FIELDS, Leased
from labsite.calibrations.models import Run
from labsite.common.fields import ExactJSONField
from labsite.common.search import Searchable
from labsite.equipment.models import Customer, Reference, ReferenceCertificate
from labsite.lab.models import CertificateLanguage


def new_public_key() -> str:
    """Return the unguessable part of a certificate's public address."""
    return secrets.token_urlsafe(16)


class Certificate(Audited, Searchable):
    """Once issued, only its status changes. Names are copied here as they were, for lists and search."""

    class Status(models.TextChoices):
        VALID = "valid", _("Valid")
        REPLACED = "replaced", _("Replaced")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    _TONES = {"valid": "good", "replaced": "warn", "withdrawn": "bad"}
    searched = ("number", "customer_name", "instrument_name", "serial_number")

    run = models.OneToOneField(Run, models.PROTECT, related_name="certificate", verbose_name=_("run"))
    number = models.CharField(_("number"), max_length=100, unique=True)
    series = models.CharField(_("series of numbers"), max_length=100)
    sequence = models.PositiveIntegerField(_("place in the series"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.VALID)
    issued_at = models.DateTimeField(_("issued"), db_index=True)
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("approved by"))
    language = models.CharField(_("language"), max_length=4, choices=CertificateLanguage)
    public_key = models.CharField(_("public address"), max_length=40, unique=True, default=new_public_key)

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="certificates", verbose_name=_("customer")
    )
    customer_name = models.CharField(_("customer's name"), max_length=200)
    instrument_name = models.CharField(_("instrument"), max_length=200)
    serial_number = models.CharField(_("serial number"), max_length=100)
    calibrated_on = models.DateField(_("date of calibration"))

    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name=_("PDF"))
    dcc = models.ForeignKey(StoredFile, models.PROTECT, related_name="+", verbose_name=_("XML"))
    particulars = models.ForeignKey(
        StoredFile, models.PROTECT, related_name="+", verbose_name=_("frozen content")
    )
    """Its content, less the stages, which the run holds, and the two pictures, which are stored once."""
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

    replaced_by = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="replaces", verbose_name=_("replaced by")
    )
    withdrawn_at = models.DateTimeField(_("withdrawn"), null=True, blank=True)
    withdrawal_reason = models.TextField(_("reason for the withdrawal"), max_length=1000, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["series", "sequence"], name="one_place_in_a_series")]
        indexes = [models.Index(fields=["status", "-id"])]
        verbose_name = _("certificate")

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate-detail", args=[self.pk])

    @property
    def public_path(self) -> str:
        return reverse("certificate-public", args=[self.public_key])

    @property
    def is_valid(self) -> bool:
        return self.status == self.Status.VALID

    @property
    def latest(self) -> "Certificate":
        """The last in its line of replacements, which is itself where it has none."""
        return self.replaced_by.latest if self.replaced_by else self

    @property
    def tone(self) -> str:
        return self._TONES[self.status]


class Link(Audited):
    """A step in the chain of traceability: a certificate rests on this certificate of a reference."""

    certificate = models.ForeignKey(
        Certificate, models.PROTECT, related_name="links", verbose_name=_("certificate")
    )
    role = models.CharField(_("role"), max_length=200, blank=True)
    """Empty for other equipment, which alone may lack a certificate."""
    reference = models.ForeignKey(
        Reference, models.PROTECT, related_name="+", verbose_name=_("reference standard")
    )
    reference_certificate = models.ForeignKey(
        ReferenceCertificate,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("reference certificate"),
    )
    scan = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("scan")
    )
    """The one on file at issue. The reference's record may be given another."""

    class Meta:
        ordering = ["pk"]
        verbose_name = _("reference standard")

    def __str__(self) -> str:
        return ": ".join(str(each) for each in (self.reference, self.reference_certificate) if each)

    @property
    def audit_subject(self) -> Certificate:
        return self.certificate


class Adoption(Audited):
    """A certificate issued here, taken as one of a reference standard's own."""

    certificate = models.ForeignKey(
        Certificate, models.PROTECT, related_name="adoptions", verbose_name=_("certificate")
    )
    reference_certificate = models.OneToOneField(
        ReferenceCertificate,
        models.PROTECT,
        related_name="adoption",
        verbose_name=_("reference certificate"),
    )

    class Meta:
        verbose_name = _("use as a reference's certificate")

    def __str__(self) -> str:
        return f"{self.certificate}: {self.reference_certificate.reference}"

    @property
    def audit_subject(self) -> Certificate:
        return self.certificate


class RegisterLine(models.Model):
    """What the register shows of a certificate's frozen files, kept so that it can sort and count.

    It is an index and no record: `register.line_of` makes it again, and `verify` compares the two.
    """

    class Verdict(models.TextChoices):
        """The worst comes first."""

        UNREADABLE = "unreadable", _("Cannot be read")
        FAIL = "fail", _("Does not conform")
        OPEN = "open", _("Conditional or not decided")
        PASS = "pass", _("Conforms")
        CLASSIFIED = "classified", _("Class stated")
        NONE = "none", _("No verdict")

    class Accreditation(models.TextChoices):
        ALL = "all", _("Accredited")
        SOME = "some", _("Partly accredited")
        NONE = "none", _("Not accredited")

    certificate = models.OneToOneField(Certificate, models.CASCADE, primary_key=True, related_name="line")
    procedures = models.TextField(db_index=True)
    """One a line: a standard procedure's key, or a budget's title."""
    technician = models.TextField(db_index=True)
    verdict = models.CharField(max_length=10, choices=Verdict)
    verdict_words = models.TextField()
    """A list of messages, in JSON."""
    accreditation = models.CharField(max_length=4, choices=Accreditation, blank=True)

    def __str__(self) -> str:
        return str(self.certificate)


class QueuedIssue(Leased, Audited):
    """An approval whose certificate is left to a worker. It has no number, and its run is not yet frozen."""

    task = "certificates.issuing.queue.work"
    unaudited = LEASE_FIELDS

    run = models.ForeignKey(Run, models.PROTECT, related_name="queued_issues", verbose_name=_("run"))
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("approved by"))
    fingerprint = models.CharField("SHA-256", max_length=64)
    site_url = models.TextField(_("public address of this site"), blank=True)
    keep_gum_reason = models.TextField(_("Reason for keeping the GUM result"), blank=True)
    language = models.CharField(_("language"), max_length=4, choices=CertificateLanguage)
    accepted = ExactJSONField(_("accepted warnings"), default=list, blank=True)
    page_language = models.CharField(_("language of the warnings"), max_length=10)
    finished_at = models.DateTimeField(_("finished"), null=True, blank=True, db_index=True)
    failure = models.TextField(_("why nothing was issued"), blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("issue of a certificate")

    def __str__(self) -> str:
        return gettext("Issue of the certificate of run {number}").format(number=self.run_id)

    def get_absolute_url(self) -> str:
        return reverse("review-issue", args=[self.run_id])

    @classmethod
    def unfinished(cls) -> models.QuerySet["QueuedIssue"]:
        return cls.objects.filter(finished_at=None).order_by("pk")
