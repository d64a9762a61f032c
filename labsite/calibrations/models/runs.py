import secrets
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.audit.models import Audited, StoredFile
from labsite.calibrations.models.budgets import BudgetVersion
from labsite.common.errors import authored, in_words, lazy_words
from labsite.common.fields import ExactJSONField, NumberField, validate_positive
from labsite.equipment.models import Instrument, Reference
from labsite.lab.models import CertificateLanguage
from uncertainty.procedures.base import Calibration
from uncertainty.procedures.registry import calibration_named, calibrations


def new_seed() -> int:
    """The first migration names it."""
    return secrets.randbelow(2**31)


def procedure_choices() -> list[tuple[str, Any]]:
    return [(key, lazy_words(procedure.title)) for key, procedure in calibrations().items()]


class Stage(models.TextChoices):
    AS_FOUND = "as_found", _("As found")
    AS_LEFT = "as_left", _("As left")


class Run(Audited):
    """One calibration of one instrument."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        RETURNED = "returned", _("Returned")
        SUBMITTED = "submitted", _("Waiting for review")
        APPROVED = "approved", _("Approved")
        CANCELLED = "cancelled", _("Cancelled")

    _TONES = {"returned": "warn", "submitted": "busy", "approved": "good"}
    unaudited = ("revision",)

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="runs", verbose_name=_("instrument")
    )
    procedure = models.CharField(_("procedure"), max_length=20, choices=procedure_choices)
    budget_version = models.ForeignKey(
        BudgetVersion,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="runs",
        verbose_name=_("budget version"),
    )
    settings = ExactJSONField(_("settings"), default=dict, blank=True)
    """What the procedure asks for beside the readings."""
    seed = models.PositiveIntegerField(_("seed"), null=True, blank=True)
    """Without one it takes its procedure version's, so that the same readings give the same certificate."""
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    revision = models.PositiveIntegerField(default=1)
    """Goes up with each change. Whoever edits must name the revision that they saw."""
    measured_by = models.ForeignKey(User, models.PROTECT, related_name="runs", verbose_name=_("measured by"))
    received_on = models.DateField(_("date of receipt"), default=timezone.localdate)
    calibrated_on = models.DateField(_("date of calibration"), default=timezone.localdate, db_index=True)
    place = models.CharField(_("place of calibration"), max_length=800)
    temperature_start = NumberField(
        _("temperature at the start [°C]"), null=True, blank=True, validators=[MinValueValidator(-273.15)]
    )
    temperature_end = NumberField(
        _("temperature at the end [°C]"), null=True, blank=True, validators=[MinValueValidator(-273.15)]
    )
    humidity = NumberField(
        _("relative humidity [%]"),
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )
    pressure = NumberField(_("air pressure [hPa]"), null=True, blank=True, validators=[validate_positive])
    language = models.CharField(_("language of the certificate"), max_length=4, choices=CertificateLanguage)
    order_number = models.CharField(_("customer’s order number"), max_length=100, blank=True)
    with_annex = models.BooleanField(_("annex with the calculation"), null=True, blank=True)
    """None leaves it to the lab's setting."""
    deviations = models.TextField(
        _("deviations from the method"),
        max_length=2000,
        blank=True,
        help_text=_("Printed on the certificate."),
    )
    remarks = models.TextField(
        _("remarks"), max_length=2000, blank=True, help_text=_("Printed on the certificate.")
    )
    review_comment = models.TextField(_("reviewer's comment"), max_length=2000, blank=True)
    supersedes = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="successors",
        verbose_name=_("replaces run"),
    )
    replacement_reason = models.TextField(_("reason for the replacement"), max_length=1000, blank=True)
    frozen = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("frozen calculation"),
    )
    """Once approved: its documents and results, which nothing changes again."""

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state", "-id"])]
        verbose_name = _("run")

    def __str__(self) -> str:
        return gettext("Run {number}").format(number=self.pk)

    def get_absolute_url(self) -> str:
        return reverse("run-detail", args=[self.pk])

    def clean(self) -> None:
        if self.received_on and self.calibrated_on and self.received_on > self.calibrated_on:
            raise ValidationError({"received_on": gettext("This is after the date of calibration.")})

    @property
    def is_editable(self) -> bool:
        return self.state in (self.State.DRAFT, self.State.RETURNED)

    @property
    def temperatures(self) -> list[float]:
        return [value for value in (self.temperature_start, self.temperature_end) if value is not None]

    @property
    def tone(self) -> str:
        return self._TONES.get(self.state, "plain")

    @property
    def procedure_title(self) -> str:
        return (
            authored(self.budget_version.title) if self.budget_version else in_words(self.calibration.title)
        )

    @property
    def budget_document(self) -> dict[str, Any] | None:
        return self.budget_version.document if self.budget_version else None

    @property
    def calibration(self) -> Calibration[Any]:
        return calibration_named(self.procedure, self.budget_document)


class RunReference(Audited):
    """The reference standard that fills one of the procedure's roles."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="references", verbose_name=_("run"))
    role = models.CharField(_("role"), max_length=200)
    reference = models.ForeignKey(
        Reference, models.PROTECT, related_name="uses", verbose_name=_("reference standard")
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["run", "role"], name="one_reference_a_role")]
        verbose_name = _("reference standard")

    def __str__(self) -> str:
        return str(self.reference)

    @property
    def audit_subject(self) -> Run:
        return self.run


class ReadingBatch(Audited):
    """Readings exactly as they were entered. A batch never changes: a later one lies over it."""

    digested = ("rows",)

    run = models.ForeignKey(Run, models.PROTECT, related_name="batches", verbose_name=_("run"))
    stage = models.CharField(_("stage"), max_length=10, choices=Stage)
    replaces_all = models.BooleanField(_("replaces earlier readings"), default=False)
    first_row = models.PositiveIntegerField(_("first row"), default=1)
    total_rows = models.PositiveIntegerField(_("rows in all"))
    """Of the stage's table, with this batch in it."""
    columns = ExactJSONField(_("columns"), blank=True)
    """Pairs of name and unit. Without a unit, the cells are in the procedure's."""
    rows = ExactJSONField(_("SHA-256 of the readings"), blank=True)
    source = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("original file")
    )
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    entered_at = models.DateTimeField(_("entered"), default=timezone.now)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["run", "stage", "-id"])]
        verbose_name = _("readings")

    def __str__(self) -> str:
        return f"{self.run}, {self.get_stage_display()}"

    @property
    def audit_subject(self) -> Run:
        return self.run


class ColumnAssignment(models.Model):
    """Which headers of a logger's files the lab last took for which columns of a procedure."""

    procedure = models.CharField(max_length=40, unique=True)
    columns = ExactJSONField(default=dict)
    """By header: a column's name, or "" to leave it out."""

    def __str__(self) -> str:
        return self.procedure
