"""Remembers the columns that people assign, for each procedure."""

from collections.abc import Mapping

from labsite.calibrations.models import ColumnAssignment
from labsite.calibrations.runs.places import Place
from labsite.common.digests import digest_of


def remembered(place: Place) -> dict[str, str]:
    found = ColumnAssignment.objects.filter(procedure=_key(place)).first()
    return found.columns if found else {}


def remember(place: Place, assignment: Mapping[str, str]) -> None:
    ColumnAssignment.objects.update_or_create(procedure=_key(place), defaults={"columns": dict(assignment)})


def _key(place: Place) -> str:
    """All versions of a budget share theirs. Each further table has its own."""
    version = place.section.budget_version
    procedure = f"budget {version.budget_id}" if version else place.section.procedure
    return f"{procedure} {digest_of(place.key)[:12]}" if place.key else procedure
