import math
from collections.abc import Collection
from datetime import date
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited, StoredFile
from labsite.common.fields import (
    ExactJSONField,
    NumberField,
    validate_country,
    validate_positive,
    validate_unit,
)
from labsite.common.search import Folded, Searchable, fold
from labsite.equipment.rows import FORCE_CLASSES, checked_members, checked_points
from uncertainty.calibration.types import ScopeLineData

_NOT_NEGATIVE = [MinValueValidator(0)]


def _optional_number(label: Any, **options: Any) -> Any:
    return NumberField(label, null=True, blank=True, **options)


def _check_range(low: float | None, high: float | None) -> None:
    if low is not None and high is not None and low > high:
        raise ValidationError({"range_high": gettext("The range ends below its start. Swap the two.")})


class Direction(models.TextChoices):
    TENSION = "tension", _("Tension")
    COMPRESSION = "compression", _("Compression")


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


class Equipment(Audited, Searchable):
    """What identifies a piece of equipment."""

    searched: ClassVar[tuple[str, ...]] = ("name", "maker", "model", "serial_number")

    name = models.CharField(_("name"), max_length=200, db_index=True)
    maker = models.CharField(_("maker"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, db_index=True)
    notes = models.TextField(_("notes"), max_length=4000, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.name} ({self.serial_number})"

    def is_same_as(self, other: "Equipment") -> bool:
        """One of the lab's own standards has a record as a reference, and another as an instrument."""
        return (fold(self.name), fold(self.serial_number)) == (fold(other.name), fold(other.serial_number))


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
    capacity = _optional_number(
        _("capacity"), validators=[validate_positive], help_text=_("The top of its range.")
    )
    resolution = _optional_number(_("resolution"), validators=[validate_positive])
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


class Reference(Equipment):
    unit = models.CharField(
        _("unit"),
        max_length=40,
        blank=True,
        validators=[validate_unit],
        help_text=_(
            "Of what it measures or embodies, such as kN, g or Hz. Its certificates' figures are in this."
        ),
    )
    in_service = models.BooleanField(
        _("in service"),
        default=True,
        help_text=_("Untick to stop offering it. Open runs that used it then wait for a manager's decision."),
    )

    class Meta:
        ordering = [Folded("name"), "pk"]
        verbose_name = _("reference standard")

    def get_absolute_url(self) -> str:
        return reverse("reference-detail", args=[self.pk])

    @property
    def measures_force(self) -> bool:
        from uncertainty.calibration.measures import same_kind  # NumPy would slow the start of the site.

        return same_kind(self.unit, "N")

    @property
    def directions(self) -> set[str]:
        """Those that its certificates have."""
        return {found.direction for found in self._known_by(date.max)} - {""}

    def certificates_by(self, day: date, direction: str = "") -> list["ReferenceCertificate"]:
        """Those that a run of that day takes, the latest first. All have one direction, so they give a drift.

        That is the run's own, or else none. Failing both it is the latest's, for the procedure to refuse.
        """
        known = self._known_by(day)
        given = [found.direction for found in known]
        wanted = [direction, "", *given] if direction else given
        taken = next((each for each in wanted if each in given), "")
        return [found for found in known if found.direction == taken]

    def present_certificates(self, day: date) -> list["ReferenceCertificate"]:
        """The latest of each direction. One without a direction counts until any other follows it."""
        known = self._known_by(day)
        latest = {found.direction: found for found in reversed(known) if found.direction or found is known[0]}
        return [found for found in known if found in latest.values()]

    def due_on(self, day: date) -> date | None:
        """When the first of its present certificates ends."""
        return min((found.valid_until for found in self.present_certificates(day)), default=None)

    def _known_by(self, day: date) -> list["ReferenceCertificate"]:
        return [
            found for found in self.certificates.all() if found.calibrated_on <= day and not found.is_void
        ]


def validate_coefficients(coefficients: Any) -> None:
    is_numbers = isinstance(coefficients, list) and all(
        type(value) in (int, float) and abs(value) < math.inf for value in coefficients
    )
    if not is_numbers or not 2 <= len(coefficients) <= 10:
        raise ValidationError(
            gettext("Give 2 to 10 numbers, beginning with the constant term, which may be 0.")
        )


class ReferenceCertificate(Audited):
    reference = models.ForeignKey(
        Reference, models.PROTECT, related_name="certificates", verbose_name=_("reference standard")
    )
    number = models.CharField(_("certificate number"), max_length=100)
    issuer = models.CharField(_("issued by"), max_length=200)
    calibrated_on = models.DateField(_("date of calibration"))
    valid_until = models.DateField(_("valid until"))
    scan = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("scan")
    )
    is_void = models.BooleanField(
        _("void"),
        default=False,
        help_text=_("Tick if it was entered by mistake or withdrawn. Runs then ignore it."),
    )
    direction = models.CharField(
        _("direction"),
        max_length=11,
        blank=True,
        choices=Direction,
        help_text=_("A certificate for both directions is entered twice, once for each."),
    )
    range_low = _optional_number(_("calibrated from"))
    range_high = _optional_number(_("calibrated to"))
    expanded = _optional_number(_("U, absolute part"), validators=_NOT_NEGATIVE)
    expanded_percent = _optional_number(
        _("U, relative part [%]"),
        validators=_NOT_NEGATIVE,
        help_text=_("Of the reading. For a force transducer, the largest on its certificate."),
    )
    k = NumberField(_("coverage factor k"), default=2.0, validators=[validate_positive])
    dof = _optional_number(
        _("degrees of freedom"),
        validators=[MinValueValidator(1)],
        help_text=_("Only if the certificate gives them."),
    )
    points = ExactJSONField(_("table of points"), default=list, blank=True)
    members = ExactJSONField(_("members of the set"), default=list, blank=True)
    value = _optional_number(
        _("certified value or mean signal"),
        help_text=_(
            "A weight's mass, say, or a transducer's mean signal. Its change between certificates is the drift."
        ),
    )
    stated_drift = _optional_number(
        _("stated drift, absolute"),
        validators=_NOT_NEGATIVE,
        help_text=_(
            "The change, up or down, expected between calibrations. Once two certificates show a change, "
            "the larger of the stated and the observed drift counts."
        ),
    )
    stated_drift_percent = _optional_number(_("stated drift, relative [%]"), validators=_NOT_NEGATIVE)
    specification = _optional_number(
        _("specification, absolute"),
        validators=_NOT_NEGATIVE,
        help_text=_(
            "A calibrator's limits of error between calibrations, from its maker. The two parts are added, "
            "and count beside the drift."
        ),
    )
    specification_percent = _optional_number(_("specification, relative [%]"), validators=_NOT_NEGATIVE)
    coefficients = ExactJSONField(
        _("polynomial"),
        default=list,
        blank=True,
        validators=[validate_coefficients],
        help_text=_("The true value from the signal or reading X: a₀; a₁; a₂ … for a₀ + a₁X + a₂X² …"),
    )
    iso376_class = models.CharField(
        _("ISO 376 class"),
        max_length=3,
        blank=True,
        choices=[(name, name) for name in FORCE_CLASSES],
    )
    temperature = _optional_number(_("temperature at calibration [°C]"))
    temperature_coefficient = _optional_number(_("temperature coefficient [%/K]"))
    correct_for_temperature = models.BooleanField(
        _("correct for temperature"),
        default=False,
        help_text=_(
            "Tick only if the coefficient's sign is known: positive where the signal rises with the temperature."
        ),
    )
    interpolation_measured = _optional_number(
        _("measured signal"),
        help_text=_(
            "At the force where it differs most, relatively, from the polynomial. "
            "Enter 0 for both signals if U includes that error."
        ),
    )
    interpolation_fitted = _optional_number(_("fitted signal"), help_text=_("At the same force."))

    class Meta:
        ordering = ["-calibrated_on", "-pk"]
        verbose_name = _("reference certificate")

    def __str__(self) -> str:
        direction = f", {self.get_direction_display()}" if self.direction else ""
        return f"{self.number} ({self.issuer}){direction}"

    def get_absolute_url(self) -> str:
        return self.reference.get_absolute_url()

    @property
    def audit_subject(self) -> Reference:
        return self.reference

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        self.points, self.members = checked_points(self.points), checked_members(self.members)
        super().clean_fields(exclude)

    def clean(self) -> None:
        if self.calibrated_on and self.valid_until and self.valid_until < self.calibrated_on:
            raise ValidationError({"valid_until": gettext("This is before the date of calibration.")})
        _check_range(self.range_low, self.range_high)
        self._check_tables()
        if not (self.expanded or self.expanded_percent or self.points or self.members):
            message = gettext(
                "Give the certificate's uncertainty: an absolute part, a relative part or both."
            )
            raise ValidationError({"expanded": message})
        measured, fitted = self.interpolation_measured, self.interpolation_fitted
        if (measured is None) != (fitted is None) or bool(measured) != bool(fitted):
            raise ValidationError({"interpolation_fitted": gettext("Give both signals, or neither.")})
        if self.correct_for_temperature and None in (self.temperature, self.temperature_coefficient):
            message = gettext("The correction needs the temperature at calibration and the coefficient.")
            raise ValidationError({"correct_for_temperature": message})

    def _check_tables(self) -> None:
        if self.direction and not self.reference.measures_force:
            raise ValidationError({"direction": gettext("Only a force standard has a direction.")})
        if self.members and (self.points or self.coefficients or self.value is not None):
            message = gettext("A set has no points, polynomial or value of its own. Remove those.")
            raise ValidationError({"members": message})
        if self.members and (self.specification or self.specification_percent):
            raise ValidationError(
                {"specification": gettext("A set has no specification. Give each member's MPE.")}
            )
        if self.coefficients and any(point.get("correction") for point in self.points):
            message = gettext(
                "The polynomial and the table's corrections would correct a reading twice. Keep one of them."
            )
            raise ValidationError({"points": message})


class ScopeLine(Audited):
    """One line of the lab's accredited scope, with its calibration and measurement capability."""

    class Combine(models.TextChoices):
        SUM = "sum", _("Their sum")
        LARGER = "larger", _("The larger of the two")

    quantity = models.CharField(
        _("quantity"),
        max_length=100,
        help_text=_("As the accreditation schedule words it, such as “Length: calipers”."),
    )
    procedures = ExactJSONField(_("procedures"), default=list, blank=True)
    """The only ones that it holds for, each by its `procedure_identity`."""
    undecided = ExactJSONField(_("procedures to decide on"), default=list, blank=True)
    """Those that it held for unnamed when the lab was upgraded. A manager says whether it does."""
    unit = models.CharField(_("unit"), max_length=40, blank=True, validators=[validate_unit])
    direction = models.CharField(
        _("direction"),
        max_length=11,
        blank=True,
        choices=Direction,
        help_text=_("Only for a force whose line holds in one direction."),
    )
    range_low = NumberField(_("from"))
    range_high = NumberField(_("to"))
    absolute = NumberField(_("CMC, absolute part"), default=0.0, validators=_NOT_NEGATIVE)
    percent = NumberField(_("CMC, relative part [%]"), default=0.0, validators=_NOT_NEGATIVE)
    combine = models.CharField(_("the CMC is"), max_length=10, choices=Combine, default=Combine.SUM)
    valid_from = models.DateField(
        _("first valid day"), null=True, blank=True, help_text=_("It counts on the day of calibration.")
    )
    valid_until = models.DateField(
        _("last valid day"), null=True, blank=True, help_text=_("Leave empty if it has no end yet.")
    )
    in_force = models.BooleanField(
        _("in force"),
        default=True,
        help_text=_("Untick if it was entered by mistake. It then holds on no day."),
    )

    class Meta:
        ordering = ["-in_force", "quantity", "range_low", "pk"]
        verbose_name = _("line of the scope")

    def __str__(self) -> str:
        direction = f" ({self.get_direction_display()})" if self.direction else ""
        return f"{self.quantity}{direction}, {self.range_low:g} … {self.range_high:g} {self.unit}".strip()

    def get_absolute_url(self) -> str:
        return reverse("scope-list")

    def clean(self) -> None:
        _check_range(self.range_low, self.range_high)
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": gettext("This is before the first valid day.")})
        if not (self.absolute or self.percent):
            raise ValidationError(
                {"absolute": gettext("Give the CMC: an absolute part, a relative part or both.")}
            )

    def holds_on(self, day: date) -> bool:
        return self.in_force and (self.valid_from or date.min) <= day <= (self.valid_until or date.max)

    def data(self) -> ScopeLineData:
        return ScopeLineData.model_validate(self, from_attributes=True)
