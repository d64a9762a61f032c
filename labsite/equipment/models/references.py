"""The lab's reference standards, and their certificates."""

import math
from collections.abc import Collection
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited, StoredFile
from labsite.common.fields import (
    ExactJSONField,
    NumberField,
    validate_positive,
    validate_unit,
)
from labsite.common.search import Folded
from labsite.equipment.models.base import NOT_NEGATIVE, Direction, Equipment, check_range, optional_number
from labsite.equipment.rows import FORCE_CLASSES, checked_members, checked_points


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
    location = models.CharField(_("location"), max_length=200, blank=True)
    is_other_equipment = models.BooleanField(
        _("other equipment"),
        default=False,
        help_text=_(
            "Tick for what is no input of a calculation, such as a comparator, a bath or the room's "
            "thermometer. Runs can name it, and it needs no certificate."
        ),
    )
    own_limit = optional_number(
        _("own limit, absolute"),
        validators=NOT_NEGATIVE,
        help_text=_(
            "The most that its value may lie from the nominal one, or its corrections from 0. "
            "The two parts are added. A member of a set has its MPE instead, if that is entered."
        ),
    )
    own_limit_percent = optional_number(_("own limit, relative [%]"), validators=NOT_NEGATIVE)
    nominal = optional_number(
        _("nominal value"),
        help_text=_(
            "Of a single value or a signal. Without it, the limit is around the first certified value."
        ),
    )

    class Meta:
        ordering = [Folded("name"), "pk"]
        verbose_name = _("reference standard")

    def get_absolute_url(self) -> str:
        return reverse("reference-detail", args=[self.pk])

    @property
    def present_hold(self) -> Any:
        """The first hold of a case on it that is not released, or None. Cases lie in a higher layer."""
        return next((hold for hold in self.holds.all() if hold.released_at is None), None)

    @property
    def as_offered(self) -> str:
        """Its name in a list of choices, which tells of a hold."""
        return gettext("{reference}: held").format(reference=self) if self.present_hold else str(self)

    @property
    def measures_force(self) -> bool:
        from uncertainty.units.measures import same_kind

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

    def adjusted_on(self) -> list[date]:
        """Return the days of its adjustments and repairs, in order."""
        return sorted(event.day for event in self.events.all() if event.changes_values)

    def _known_by(self, day: date) -> list["ReferenceCertificate"]:
        return [
            found for found in self.certificates.all() if found.calibrated_on <= day and not found.is_void
        ]


def validate_coefficients(coefficients: Any) -> None:
    """Refuse a polynomial that is not 2 to 10 finite numbers."""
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
    range_low = optional_number(_("calibrated from"))
    range_high = optional_number(_("calibrated to"))
    expanded = optional_number(_("U, absolute part"), validators=NOT_NEGATIVE)
    expanded_percent = optional_number(
        _("U, relative part [%]"),
        validators=NOT_NEGATIVE,
        help_text=_("Of the reading. For a force transducer, the largest on its certificate."),
    )
    k = NumberField(_("coverage factor k"), default=2.0, validators=[validate_positive])
    dof = optional_number(
        _("degrees of freedom"),
        validators=[MinValueValidator(1)],
        help_text=_("Only if the certificate gives them."),
    )
    points = ExactJSONField(_("table of points"), default=list, blank=True)
    interpolation_term = optional_number(
        _("error of interpolation"),
        validators=NOT_NEGATIVE,
        help_text=_(
            "Where the points lie far apart: the most, up or down, by which the true correction between two "
            "of them may differ from the straight line."
        ),
    )
    members = ExactJSONField(_("members of the set"), default=list, blank=True)
    value = optional_number(
        _("certified value or mean signal"),
        help_text=_(
            "A weight's mass, say, or a transducer's mean signal. Its change between certificates is the drift."
        ),
    )
    stated_drift = optional_number(
        _("stated drift, absolute"),
        validators=NOT_NEGATIVE,
        help_text=_(
            "The change, up or down, expected between calibrations. Once two certificates show a change, "
            "the larger of the stated and the observed drift counts."
        ),
    )
    stated_drift_percent = optional_number(_("stated drift, relative [%]"), validators=NOT_NEGATIVE)
    specification = optional_number(
        _("specification, absolute"),
        validators=NOT_NEGATIVE,
        help_text=_(
            "A calibrator's limits of error between calibrations, from its maker. The two parts are added, "
            "and count beside the drift."
        ),
    )
    specification_percent = optional_number(_("specification, relative [%]"), validators=NOT_NEGATIVE)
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
    temperature = optional_number(_("temperature at calibration [°C]"))
    temperature_coefficient = optional_number(_("temperature coefficient [%/K]"))
    correct_for_temperature = models.BooleanField(
        _("correct for temperature"),
        default=False,
        help_text=_(
            "Tick only if the coefficient's sign is known: positive where the signal rises with the temperature."
        ),
    )
    interpolation_measured = optional_number(
        _("measured signal"),
        help_text=_(
            "At the force where it differs most, relatively, from the polynomial. "
            "Enter 0 for both signals if U includes that error."
        ),
    )
    interpolation_fitted = optional_number(_("fitted signal"), help_text=_("At the same force."))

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

    def outdated_on(self, day: date) -> date | None:
        """Return the day of the first adjustment or repair after it, if there was one by `day`."""
        return next((each for each in self.reference.adjusted_on() if self.calibrated_on < each <= day), None)

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        self.points, self.members = checked_points(self.points), checked_members(self.members)
        super().clean_fields(exclude)

    def clean(self) -> None:
        if self.calibrated_on and self.valid_until and self.valid_until < self.calibrated_on:
            raise ValidationError({"valid_until": gettext("This is before the date of calibration.")})
        check_range(self.range_low, self.range_high)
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
        if self.interpolation_term and (self.coefficients or not self.points):
            message = gettext("Only a table of corrections is interpolated. Remove this figure.")
            raise ValidationError({"interpolation_term": message})
        if self.coefficients and any(point.get("correction") for point in self.points):
            message = gettext(
                "The polynomial and the table's corrections would correct a reading twice. Keep one of them."
            )
            raise ValidationError({"points": message})


class ReferenceEvent(Audited):
    """An entry in a reference's log."""

    class Kind(models.TextChoices):
        ADJUSTMENT = "adjustment", _("Adjustment")
        REPAIR = "repair", _("Repair")
        MAINTENANCE = "maintenance", _("Maintenance")
        JUMP = "jump", _("Jump")

    reference = models.ForeignKey(
        Reference, models.PROTECT, related_name="events", verbose_name=_("reference standard")
    )
    kind = models.CharField(
        _("kind"),
        max_length=12,
        choices=Kind,
        help_text=_("After an adjustment or a repair it needs a new certificate, whose change is no drift."),
    )
    day = models.DateField(
        _("date"),
        default=timezone.localdate,
        help_text=_("A certificate of the same day counts as made afterwards."),
    )
    description = models.TextField(_("what was done"), max_length=2000)
    certificate = models.ForeignKey(
        ReferenceCertificate,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("reference certificate"),
    )
    """The one that jumped. Only Labsite enters a jump."""
    is_void = models.BooleanField(_("void"), default=False, help_text=_("Tick if it was entered by mistake."))

    class Meta:
        ordering = ["-day", "-pk"]
        verbose_name = _("entry in the log")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.day}"

    def get_absolute_url(self) -> str:
        return f"{self.reference.get_absolute_url()}#log"

    @property
    def audit_subject(self) -> Reference:
        return self.reference

    @property
    def changes_values(self) -> bool:
        """Whether certificates from before it no longer describe the reference."""
        return self.kind in (self.Kind.ADJUSTMENT, self.Kind.REPAIR) and not self.is_void
