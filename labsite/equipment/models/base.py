"""What the models of instruments, references and the scope share."""

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Audited
from labsite.common.fields import (
    NumberField,
)
from labsite.common.search import Searchable, fold

NOT_NEGATIVE = [MinValueValidator(0)]


def optional_number(label: Any, **options: Any) -> Any:
    """Return a field for a number that may be left empty."""
    return NumberField(label, null=True, blank=True, **options)


def check_range(low: float | None, high: float | None) -> None:
    """Refuse a range that ends below its start."""
    if low is not None and high is not None and low > high:
        raise ValidationError({"range_high": gettext("The range ends below its start. Swap the two.")})


class Direction(models.TextChoices):
    TENSION = "tension", _("Tension")
    COMPRESSION = "compression", _("Compression")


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
        return f"{self.name} ({self.identifier})"

    @property
    def identifier(self) -> str:
        """The number by which it is told from others of its kind."""
        return self.serial_number

    def is_same_as(self, other: "Equipment") -> bool:
        """One of the lab's own standards has a record as a reference, and another as an instrument."""
        return (fold(self.name), fold(self.identifier)) == (fold(other.name), fold(other.identifier))
