"""What a web process loads before it takes requests, so that the first review does not wait for it."""

from importlib import import_module

from django.urls import reverse

from labsite.common.pdf import without_glyph
from uncertainty.procedures.keys import KEYS, procedure_type
from uncertainty.units import check_unit

_SLOW_MODULES = (
    "certificates.digital.dcc",
    "labsite.presentation.charts.drawing",
    "labsite.celery",
    "uncertainty.montecarlo.simulation",
)


def warm_up() -> None:
    """Load the views, the procedures, the units and the fonts."""
    reverse("home")  # Every view.
    for name in _SLOW_MODULES:
        import_module(name)
    for key in KEYS:
        procedure_type(key)
    check_unit("kN")  # Pint's definitions.
    without_glyph("µ")  # The fonts' tables.
