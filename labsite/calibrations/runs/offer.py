"""The procedures that a technician can choose from, by field."""

from collections.abc import Iterable
from typing import TypeVar

from django.utils.translation import gettext as _

from labsite.calibrations.models import Run, Section
from labsite.calibrations.runs.procedures import blank_runs
from labsite.common.errors import in_words
from labsite.lab.models import Lab
from uncertainty.calibration.fields import FIELDS, field_of
from uncertainty.library import TEXTBOOK

_TEXTBOOK = "textbook"

SectionType = TypeVar("SectionType", bound=Section)


def offered_runs() -> list[Run]:
    """A blank run of each procedure in the fields that the lab works in."""
    hidden = Lab.current().unused_fields
    return [run for run in blank_runs() if field_of(run.calibration.quantity) not in hidden]


def by_field(runs: Iterable[SectionType]) -> list[tuple[str, list[SectionType]]]:
    """Under their headings, with the textbook's examples last."""
    headings = {key: in_words(name) for key, name in FIELDS.items()}
    headings |= {"": _("Other fields"), _TEXTBOOK: _("Textbook examples")}
    groups: dict[str, list[SectionType]] = {key: [] for key in headings}
    for run in runs:
        is_example = run.budget_version and run.budget_version.budget.library_key in TEXTBOOK
        groups[_TEXTBOOK if is_example else field_of(run.calibration.quantity)].append(run)
    return [(headings[key], group) for key, group in groups.items() if group]


def procedures_in_use() -> dict[str, Section]:
    """A section of each, by its identity: those for new runs, and those of open runs, even if archived since."""
    runs = Run.objects.filter(state__in=Run.OPEN_STATES)
    runs = runs.select_related("budget_version").prefetch_related("further_sections__budget_version")
    found: dict[str, Section] = {}
    for section in [*blank_runs(), *(section for run in runs for section in run.sections())]:
        found.setdefault(section.procedure_identity, section)
    return found
