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
from labsite.calibrations.models.specifications import SpecificationVersion
from labsite.common.errors import Refusal, in_words, lazy_words
from labsite.common.fields import ExactJSONField, NumberField, validate_positive
from labsite.common.search import fold
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.models import Instrument, Reference
from labsite.lab.models import CertificateLanguage, Lab
from uncertainty.messages import Message, say, verbatim
from uncertainty.procedures.base import Calibration
from uncertainty.procedures.registry import calibration_named, calibrations
from uncertainty.specifications.schema import SpecifiedSection


def procedure_choices() -> list[tuple[str, Any]]:
    """Return the key and the title of each registered procedure that gives certificates."""
    return [(key, lazy_words(procedure.title)) for key, procedure in calibrations().items()]


class Stage(models.TextChoices):
    AS_FOUND = "as_found", _("As found")
    AS_LEFT = "as_left", _("As left")


class DecisionRule(models.TextChoices):
    NONE = "none", _("No verdict")
    SIMPLE = "simple", _("Simple acceptance")
    BINARY = "binary", _("Pass or fail, guard band")
    NON_BINARY = "non_binary", _("Conditional verdicts, guard band")
    RSS = "rss", _("Pass or fail, within √(T² − U²)")


class Run(Audited):
    """One calibration of one instrument, with one review and one certificate. It has one section or more."""

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        RETURNED = "returned", _("Returned")
        SUBMITTED = "submitted", _("Waiting for review")
        APPROVED = "approved", _("Approved")
        RECORDED = "recorded", _("Recorded as a check")
        CANCELLED = "cancelled", _("Cancelled")

    OPEN_STATES = (State.DRAFT, State.RETURNED, State.SUBMITTED)
    _TONES = {"returned": "warn", "submitted": "busy", "approved": "good", "recorded": "plain"}
    unaudited = ("revision", "is_unbounded")

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="runs", verbose_name=_("instrument")
    )
    seed = models.PositiveIntegerField(_("seed"), null=True, blank=True)
    """Without one it takes its procedure version's, so that the same readings give the same certificate."""
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.DRAFT)
    revision = models.PositiveIntegerField(default=1)
    """Goes up with each change. Whoever edits must name the revision that they saw."""
    measured_by = models.ForeignKey(User, models.PROTECT, related_name="runs", verbose_name=_("measured by"))
    received_on = models.DateField(_("date of receipt"), default=timezone.localdate)
    calibrated_on = models.DateField(_("date of calibration"), default=timezone.localdate, db_index=True)
    place = models.CharField(_("place of calibration"), max_length=800)
    on_site = models.BooleanField(_("calibrated on site"), null=True, blank=True)
    """None leaves it to the place: on site, unless that begins with the lab's name."""
    other_equipment = ExactJSONField(_("other equipment"), default=list, blank=True)
    """The keys of the references that it used but that are no input, such as a bath."""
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
    specification_version = models.ForeignKey(
        SpecificationVersion,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="runs",
        verbose_name=_("specification"),
    )
    """Its sections are the run's, in order and numbered from 1."""
    check_answers = ExactJSONField(_("checks"), default=dict, blank=True)
    """By stage and then by the check's words: whether the instrument meets it."""
    decision_rule = models.CharField(
        _("agreed decision rule"), max_length=10, choices=DecisionRule, blank=True
    )
    """That of its order's item. Empty leaves it to each section's procedure and settings."""
    guard_band = NumberField(_("guard band, times U"), null=True, blank=True)
    review_comment = models.TextField(_("reviewer's comment"), max_length=2000, blank=True)
    supersedes = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="successors",
        verbose_name=_("replaces run"),
    )
    repeats = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("repeats run")
    )
    """Its empty tables suggest the steps of that one."""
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
    is_check = models.BooleanField(_("intermediate check"), default=False)
    """Such a run is never reviewed, and ends in a record instead of a certificate."""
    is_unbounded = models.BooleanField(default=False)
    """It, or its original, was stored before runs came under the bound on work, and is worked out whatever its size."""

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state", "-id"])]
        verbose_name = _("run")

    def __str__(self) -> str:
        return gettext("Run {number}").format(number=self.pk)

    def get_absolute_url(self) -> str:
        return reverse("run-detail", args=[self.pk])

    def clean(self) -> None:
        if self.is_check:
            self.received_on = self.calibrated_on
        if self.received_on and self.calibrated_on and self.received_on > self.calibrated_on:
            raise ValidationError({"received_on": gettext("This is after the date of calibration.")})
        if self.other_equipment and len(self.equipment()) != len(self.other_equipment):
            message = gettext("Name each piece of equipment once, by its id under References.")
            raise ValidationError({"other_equipment": message})

    def equipment(self) -> list[Reference]:
        """Return the records of its other equipment."""
        return list(Reference.objects.filter(pk__in=self.other_equipment)) if self.other_equipment else []

    @property
    def is_on_site(self) -> bool:
        if self.on_site is not None:
            return self.on_site
        return not f"{fold(self.place)},".startswith(f"{fold(Lab.current().name)},")

    @property
    def is_editable(self) -> bool:
        return self.state in (self.State.DRAFT, self.State.RETURNED)

    @property
    def temperatures(self) -> list[float]:
        return [value for value in (self.temperature_start, self.temperature_end) if value is not None]

    @property
    def tone(self) -> str:
        return self._TONES.get(self.state, "plain")

    def sections(self) -> list["Section"]:
        """Return the sections that are not removed, by number. An unsaved run has none."""
        if not self.pk:
            return []
        return [section for section in self.all_sections.all() if not section.is_removed]

    @property
    def first_section(self) -> "Section":
        """The first section that is not removed. It is meant wherever no section is named."""
        return self.sections()[0]

    def section(self, number: int) -> "Section":
        """Return the section with that number. Refuse one that is removed, or never was."""
        sections = {section.number: section for section in self.sections()}
        if number not in sections:
            message = gettext("This run has no section {number}. Its sections are: {numbers}.")
            words = message.format(number=number, numbers=", ".join(map(str, sections)))
            raise Refusal(words, code="no_such_section", field="section")
        return sections[number]


class Section(Audited):
    """One calculation within a run. A removed one keeps its number, and its readings stay stored."""

    _tailored: tuple[object, dict[str, Any]] | None = None

    run = models.ForeignKey(Run, models.PROTECT, related_name="all_sections", verbose_name=_("run"))
    number = models.PositiveIntegerField(_("number"))
    is_removed = models.BooleanField(_("removed"), default=False)
    section_title = models.CharField(_("title of the section"), max_length=100, blank=True)
    instrument_range = models.ForeignKey(
        InstrumentRange, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("range")
    )
    procedure = models.CharField(_("procedure"), max_length=20, choices=procedure_choices)
    budget_version = models.ForeignKey(
        BudgetVersion,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="sections",
        verbose_name=_("budget version"),
    )
    settings = ExactJSONField(_("settings"), default=dict, blank=True)
    """What the procedure asks for beside the readings."""
    unit = models.CharField(_("unit"), max_length=40, blank=True)
    """That in which a lab's procedure is read and printed, where it is not the procedure's own."""

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["run", "number"], name="one_section_a_number")]
        verbose_name = _("section")

    def __str__(self) -> str:
        return in_words(self.heading)

    @property
    def audit_subject(self) -> Run:
        return self.run

    @property
    def former_record(self) -> tuple[str, int]:
        """Up to release 1.1.0, the trail held section 1 in its run's entries, and the others as another type."""
        if self.number == 1:
            return "calibrations.run", self.run_id
        return "calibrations.furthersection", self.pk

    @property
    def instrument(self) -> Instrument:
        return self.run.instrument

    @property
    def is_first(self) -> bool:
        """Whether it is its run's first section, or will be once the run is saved."""
        sections = self.run.sections()
        return not sections or sections[0] == self

    @property
    def procedure_title(self) -> str:
        return in_words(self._procedure_name)

    @property
    def procedure_identity(self) -> str:
        """What all versions of its procedure share: the number of its budget, or a built-in one's key."""
        return str(self.budget_version.budget_id) if self.budget_version else self.procedure

    @property
    def heading(self) -> Message:
        """What pages and the certificate call it: its title, or its range and direction, or its procedure."""
        if self.section_title:
            return verbatim(self.section_title)
        directions = (setting for setting in self.calibration.settings() if setting.path == "direction")
        direction = next((setting.in_words(self.settings) for setting in directions), None)
        if self.instrument_range is None:
            return direction or self._procedure_name
        name = verbatim(self.instrument_range.name)
        return say("{first}, {second}", first=name, second=direction) if direction else name

    @property
    def _procedure_name(self) -> Message:
        return verbatim(self.budget_version.title) if self.budget_version else self.calibration.title

    @property
    def specified(self) -> SpecifiedSection | None:
        """What its run's specification asks of it. None for a section that was added, or has no run."""
        version = self.run.specification_version if hasattr(self, "run") else None
        sections = version.content.sections if version else []
        return sections[self.number - 1] if self.number and self.number <= len(sections) else None

    @property
    def budget_document(self) -> dict[str, Any] | None:
        """Its procedure's document, in the section's unit and with what its specification sets."""
        if self.budget_version is None:
            return None
        specified = self.specified
        if not (self.unit or specified):
            return self.budget_version.document  # type: ignore[no-any-return]
        # Remembered, as a page asks many times.
        key = (self.budget_version_id, self.unit, specified)
        if self._tailored is None or self._tailored[0] != key:
            from uncertainty.specifications.tailoring import tailored  # SciPy would slow every command.

            self._tailored = key, tailored(self.budget_version.document, self.unit, specified)
        return self._tailored[1]

    @property
    def calibration(self) -> Calibration[Any]:
        return calibration_named(self.procedure, self.budget_document)


class SectionPart(Audited):
    """A record that belongs to one section of a run."""

    snapshot_relations = ("section",)
    section: Any

    class Meta:
        abstract = True

    @property
    def audit_subject(self) -> Run:
        run: Run = self.section.run
        return run

    def derived_values(self) -> dict[str, Any]:
        """Name the section by its run and its number, as the entries of every release do."""
        return {"run": self.section.run_id, "section": self.section.number}


class RunReference(SectionPart):
    """The reference standard that fills one of the procedure's roles."""

    section = models.ForeignKey(Section, models.PROTECT, related_name="references", verbose_name=_("section"))
    role = models.CharField(_("role"), max_length=200)
    reference = models.ForeignKey(
        Reference, models.PROTECT, related_name="uses", verbose_name=_("reference standard")
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["section", "role"], name="one_reference_a_role")]
        verbose_name = _("reference standard")

    def __str__(self) -> str:
        return str(self.reference)


class ReadingBatch(SectionPart):
    """Readings exactly as they were entered. A batch never changes: a later one lies over it."""

    digested = ("rows", "notes")

    section = models.ForeignKey(Section, models.PROTECT, related_name="batches", verbose_name=_("section"))
    stage = models.CharField(_("stage"), max_length=10, choices=Stage)
    table = models.CharField(_("table"), max_length=100, blank=True, default="")
    """Its key among the procedure's tables."""
    replaces_all = models.BooleanField(_("replaces earlier readings"), default=False)
    first_row = models.PositiveIntegerField(_("first row"), default=1)
    total_rows = models.PositiveIntegerField(_("rows in all"))
    """Of its table, with this batch in it."""
    columns = ExactJSONField(_("columns"), blank=True)
    """Pairs of name and unit. Without a unit, the cells are in the procedure's."""
    rows = ExactJSONField(_("SHA-256 of the readings"), blank=True)
    notes = ExactJSONField(_("SHA-256 of the import’s warnings"), default=list, blank=True)
    """What the reader of its file assumed or left out."""
    source = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("original file")
    )
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("entered by"))
    entered_at = models.DateTimeField(_("entered"), default=timezone.now)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["section", "stage", "-id"], name="batches_of_a_stage")]
        verbose_name = _("readings")

    def __str__(self) -> str:
        return f"{self.section.run}, {self.get_stage_display()}"


class ColumnAssignment(models.Model):
    """Which headers of a logger's files the lab last took for which columns of a procedure."""

    procedure = models.CharField(max_length=40, unique=True)
    columns = ExactJSONField(default=dict)
    """By header: a column's name, or "" to leave it out."""

    def __str__(self) -> str:
        return self.procedure
