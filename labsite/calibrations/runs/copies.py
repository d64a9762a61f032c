"""New runs made from an earlier one: to replace its certificate, or to calibrate again."""

from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.budgets.selectors import approved_after, take_same_readings
from labsite.calibrations.models import FurtherSection, ReadingBatch, Run, RunReference, Section, Stage
from labsite.calibrations.runs import procedures
from labsite.calibrations.runs.guards import stored_run
from labsite.calibrations.runs.places import faults_in
from labsite.calibrations.runs.readings import live_batches
from labsite.calibrations.runs.sections import check_procedure
from labsite.calibrations.runs.services import DETAILS
from labsite.common.errors import Conflict, required_reason

_OF_A_SECTION = ("section_title", "instrument_range", "procedure", "budget_version", "settings")


@trail.service
def copy_for_replacement(*, actor: User, run: Run, reason: str) -> Run:
    """A draft with the same readings, still credited to those who took them."""
    require(actor, Role.TECHNICIAN)
    original = stored_run(run, Run.State.APPROVED)
    if other := original.successors.exclude(state=Run.State.CANCELLED).first():
        message = _("{run} already replaces this one. Finish it, or cancel it.").format(run=other)
        raise Conflict(message, code="already_replaced")
    kept = _values(original, *DETAILS, *_OF_A_SECTION, "instrument", "seed", "measured_by", "is_unbounded")
    copy = Run(**kept, supersedes=original, replacement_reason=required_reason(reason))
    trail.save(actor, copy, Action.COPIED, reason=copy.replacement_reason)
    # Removed sections too, so that no later one takes a number that the original's history uses.
    parts: list[FurtherSection | RunReference | ReadingBatch] = [*original.further_sections.all()]
    for section in original.sections():
        parts += procedures.reference_links(section).values()
        for key in procedures.table_keys(section):
            parts += [batch for stage in Stage for batch in live_batches(section, stage, key)]
    for part in parts:
        part.pk, part._state.adding, part.run = None, True, copy
        trail.save(actor, part, Action.COPIED)
    return copy


@trail.service
def repeat_run(*, actor: User, run: Run) -> Run:
    """A draft of today with the same sections, steps, limits and references, and nothing that was measured."""
    require(actor, Role.TECHNICIAN)
    earlier = stored_run(run, *Run.State)
    kept = _values(earlier, "instrument", "place", "language", "with_annex")
    new = Run(**kept, measured_by=actor, repeats=earlier)
    for before in earlier.sections():
        section = new if before is earlier else FurtherSection(run=new, number=before.number)
        with faults_in(before):
            _start_like(section, before)
        trail.save(actor, section)
        for role, link in procedures.reference_links(before).items():
            # The run then asks for another.
            if link.reference.in_service:
                trail.save(
                    actor, RunReference(run=new, section=link.section, role=role, reference=link.reference)
                )
    return new


def _start_like(section: Section, before: Section) -> None:
    for name, value in _values(before, *_OF_A_SECTION).items():
        setattr(section, name, value)
    own = before.budget_version
    if own and (later := approved_after(own)) and take_same_readings(own, later):
        section.budget_version = later
    check_procedure(section)
    # What must be measured anew is left out even where it is required. The run has no result until then.
    section.settings = procedures.repeated_settings(section)


def _values(record: Section, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}
