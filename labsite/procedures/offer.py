"""The procedures that a technician can choose from, by field."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from labsite.calibrations.models import BudgetVersion, Run, Section
from labsite.common.errors import in_words
from labsite.lab.models import Lab
from labsite.procedures.selectors import available_procedures
from uncertainty.library import TEXTBOOK
from uncertainty.procedures.registry import calibrations, fields, key_of

_TEXTBOOK = "textbook"


def blank_sections() -> list[Section]:
    """Return a section with no run for each procedure on offer: the built-in ones, then the lab's own."""
    built_in = [key for key, procedure in calibrations().items() if not procedure.is_written_by_the_lab]
    return [*(Section(procedure=key) for key in built_in), *map(blank_section_of, available_procedures())]


def blank_section_of(version: BudgetVersion) -> Section:
    """Return a section with no run for one version of a lab's procedure."""
    return Section(procedure=key_of(version.document), budget_version=version)


def offered_sections() -> list[Section]:
    """Return a blank section of each procedure in the fields that the lab works in."""
    hidden = Lab.current().unused_fields
    return [section for section in blank_sections() if _field_key(section) not in hidden]


def by_field(sections: Iterable[Section]) -> list[tuple[str, list[Section]]]:
    """Group sections under the headings of their fields, with the textbook's examples last."""
    headings = {key: in_words(name) for key, name in fields().items()}
    headings |= {"": _("Other fields"), _TEXTBOOK: _("Textbook examples")}
    groups: dict[str, list[Section]] = {key: [] for key in headings}
    for section in sections:
        is_example = section.budget_version and section.budget_version.budget.library_key in TEXTBOOK
        groups[_TEXTBOOK if is_example else _field_key(section)].append(section)
    return [(headings[key], group) for key, group in groups.items() if group]


def choices_by_field(sections: Iterable[Section]) -> list[tuple[str, list[tuple[str, str]]]]:
    """Return a form's choices of those procedures, each by the identity that all its versions share."""
    choices = []
    for heading, group in by_field(sections):
        choices.append((heading, [(each.procedure_identity, each.procedure_title) for each in group]))
    return choices


def procedures_in_use() -> dict[str, Section]:
    """A section of each, by its identity: those for new runs, and those of open runs, even if archived since."""
    in_work = Section.objects.filter(run__state__in=Run.OPEN_STATES, is_removed=False)
    found: dict[str, Section] = {}
    for section in [
        *blank_sections(),
        *in_work.order_by("-run_id", "number").prefetch_related("budget_version"),
    ]:
        found.setdefault(section.procedure_identity, section)
    return found


def _field_key(section: Section) -> str:
    field = section.calibration.field
    return field.key if field else ""
