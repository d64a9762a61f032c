"""The kinds of reference standard, and what the certificate of each gives."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _

from labsite.equipment.models import Reference, ReferenceCertificate

FORCE_FIELDS = (
    "iso376_class",
    "temperature",
    "temperature_coefficient",
    "correct_for_temperature",
    "interpolation_measured",
    "interpolation_fitted",
)
SPECIFICATION = ("specification", "specification_percent")
LASTING = (
    "stated_drift",
    "stated_drift_percent",
    "interpolation_term",
    *SPECIFICATION,
    "temperature_coefficient",
    "correct_for_temperature",
)
"""What no calibration changes, so that a reference's next certificate starts with it."""
_ONE_U = ("expanded", "expanded_percent")
_READ = ("range_low", "range_high", *_ONE_U, "value", "coefficients")


@dataclass(frozen=True)
class Kind:
    key: str
    title: Any
    hint: Any
    figures: tuple[str, ...]
    """The fields of a certificate that it has and some other kind has not."""


FORCE = Kind(
    "force",
    _("Force transducer"),
    _("A polynomial, with one U and class or with those at each force."),
    (*_READ, "points", *FORCE_FIELDS),
)
VALUE = Kind(
    "value",
    _("One value"),
    _("Such as a weight, a resistor or a frequency."),
    ("value", *_ONE_U, *SPECIFICATION),
)
READING = Kind(
    "reading",
    _("One U for a range"),
    _("An instrument with the same U for all readings."),
    (*_READ, *SPECIFICATION),
)
TABLE = Kind(
    "table",
    _("Table of points"),
    _("An instrument with a correction and U at each."),
    ("points", "interpolation_term", *SPECIFICATION),
)
SET = Kind("set", _("Set"), _("Such as weights or gauge blocks, each with its own figures."), ("members",))
FIGURES = {*FORCE.figures, *SET.figures, *TABLE.figures}


def kinds_for(reference: Reference) -> list[Kind]:
    """Return the kinds of certificate that a reference in this unit can have."""
    return [*([FORCE] if reference.measures_force else []), READING, TABLE, VALUE, SET]


def figures_of(certificate: ReferenceCertificate) -> set[str]:
    """Return the names of the figures that a reference's certificate gives."""
    values = {name: getattr(certificate, name) for name in FIGURES}
    # A figure of 0 is one, though it equals an unticked box.
    return {name for name, value in values.items() if value is not False and value not in (None, "", [])}


def kind_of(certificate: ReferenceCertificate) -> Kind:
    """The simplest that has a place for its figures. One without any has its reference's likeliest."""
    given, likeliest = figures_of(certificate), kinds_for(certificate.reference)[0]
    if certificate.members:
        return SET
    if certificate.points and (likeliest is not FORCE or given <= set(TABLE.figures)):
        return TABLE
    if likeliest is not FORCE and "value" in given and given <= {*VALUE.figures, "range_low", "range_high"}:
        return VALUE
    return likeliest
