"""The procedures that a technician can choose from, by field."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from labsite.calibrations.models import Run, Section
from labsite.calibrations.runs.procedures import blank_runs
from labsite.common.errors import in_words
from labsite.lab.models import Lab
from uncertainty.calibration.fields import FIELDS, field_of
from uncertainty.library import TEXTBOOK

_TEXTBOOK = "textbook"


def offered_runs() -> list[Run]:
    """A blank run of each procedure in the fields that the lab works in."""
    hidden = Lab.current().unused_fields
    return [run for run in blank_runs() if field_of(run.calibration.quantity) not in hidden]


def by_field(runs: Iterable[Run]) -> list[tuple[str, list[Run]]]:
    """Under their headings, with the textbook's examples last."""
    headings = {key: in_words(name) for key, name in FIELDS.items()}
    headings |= {"": _("Other fields"), _TEXTBOOK: _("Textbook examples")}
    groups: dict[str, list[Run]] = {key: [] for key in headings}
    for run in runs:
        is_example = run.budget_version and run.budget_version.budget.library_key in TEXTBOOK
        groups[_TEXTBOOK if is_example else field_of(run.calibration.quantity)].append(run)
    return [(headings[key], group) for key, group in groups.items() if group]


def lineage(section: Section) -> int | str:
    """What all versions of its procedure share."""
    return section.budget_version.budget_id if section.budget_version else section.procedure
