"""Remembers the columns that people assign, for each procedure."""

import re
from collections.abc import Mapping

from labsite.calibrations.models import ColumnAssignment
from labsite.common.digests import digest_of
from labsite.runs.places import Place


def remembered(place: Place) -> dict[str, str]:
    """Return the columns that the lab last assigned to a file's headers for this table."""
    found = ColumnAssignment.objects.filter(procedure=_key(place)).first()
    return found.columns if found else {}


def is_by_position(header: str) -> bool:
    """`#2` is the second column of any file, whatever the rig put there."""
    return re.search(r"(?:^| )#\d+$", header) is not None


def remember(place: Place, assignment: Mapping[str, str]) -> None:
    """A choice by position stands until the next such choice, which replaces it whole."""
    is_positional = any(map(is_by_position, assignment))
    kept = {
        key: name for key, name in remembered(place).items() if not (is_positional and is_by_position(key))
    }
    ColumnAssignment.objects.update_or_create(
        procedure=_key(place), defaults={"columns": {**kept, **assignment}}
    )


def _key(place: Place) -> str:
    """All versions of a budget share theirs. Each further table has its own."""
    version = place.section.budget_version
    procedure = f"budget {version.budget_id}" if version else place.section.procedure
    return f"{procedure} {digest_of(place.key)[:12]}" if place.key else procedure
