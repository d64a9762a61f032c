"""New runs made from an earlier one: to replace its certificate, or to calibrate again."""

from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import ReadingBatch, Run, RunReference, Section, Stage
from labsite.common.errors import Conflict, required_reason
from labsite.procedures.selectors import approved_after, take_same_readings
from labsite.runs import procedures
from labsite.runs.guards import refuse_check, stored_run
from labsite.runs.places import faults_in
from labsite.runs.readings import live_batches
from labsite.runs.sections import check_procedure
from labsite.runs.services import DETAILS
from labsite.runs.specified import (
    specified_sections,
    store_records,
    unfollowed_specification,
    usual_references,
)

_OF_A_SECTION = ("section_title", "instrument_range", "procedure", "budget_version", "settings", "unit")
_REQUIRED = ("specification_version", "check_answers", "decision_rule", "guard_band")


@trail.service
def copy_for_replacement(*, actor: User, run: Run, reason: str) -> Run:
    """A draft with the same readings, still credited to those who took them."""
    require(actor, Role.TECHNICIAN)
    original = stored_run(run, Run.State.APPROVED)
    if other := original.successors.exclude(state=Run.State.CANCELLED).first():
        message = _("{run} already replaces this one. Finish it, or cancel it.").format(run=other)
        raise Conflict(message, code="already_replaced")
    kept = _values(original, *DETAILS, *_REQUIRED, "instrument", "seed", "measured_by", "is_unbounded")
    copy = Run(**kept, supersedes=original, replacement_reason=required_reason(reason))
    trail.save(actor, copy, Action.COPIED, reason=copy.replacement_reason)
    # Removed sections too, so that no later one takes a number that the original's history uses.
    for before in original.all_sections.all():
        section = Section(run=copy, **_values(before, "number", "is_removed", *_OF_A_SECTION))
        trail.save(actor, section, Action.COPIED)
        if before.is_removed:
            continue
        for part in _live_parts(before):
            part.pk, part._state.adding, part.section = None, True, section
            trail.save(actor, part, Action.COPIED)
    return copy


def _live_parts(section: Section) -> list[RunReference | ReadingBatch]:
    parts: list[RunReference | ReadingBatch] = [*procedures.reference_links(section).values()]
    for key in procedures.table_keys(section):
        for stage in Stage:
            parts += live_batches(section, stage, key)
    return parts


@trail.service
def repeat_run(*, actor: User, run: Run) -> Run:
    """A draft of today with the same sections, steps, limits and references, and nothing that was measured.

    A run that had a specification starts again from it as it is now: from its instrument's, if that names one.
    So does a run whose instrument has since got one for the same procedure.
    """
    require(actor, Role.TECHNICIAN)
    earlier = stored_run(run, *Run.State)
    refuse_check(earlier)
    kept = _values(earlier, "instrument", "place", "language", "with_annex", "on_site")
    kept["other_equipment"] = [each.pk for each in earlier.equipment() if each.in_service]
    new = Run(**kept, measured_by=actor, repeats=earlier)
    # All are checked before the run is saved, so that a refusal uses up no run's number.
    if earlier.specification_version or unfollowed_specification(earlier):
        if not new.instrument.specification_id:
            new.specification_version = earlier.specification_version
        sections = specified_sections(new)
        store_records(actor, sections)
    else:
        sections = [_started_like(before, new) for before in earlier.sections()]
    trail.save(actor, new)
    for section in sections:
        section.run = new
        trail.save(actor, section)
        # Without one, the run asks for another.
        for role, reference in usual_references(section, earlier).items():
            trail.save(actor, RunReference(section=section, role=role, reference=reference))
    return new


def _started_like(before: Section, run: Run) -> Section:
    section = Section(run=run, **_values(before, "number", *_OF_A_SECTION))
    own = before.budget_version
    if own and (later := approved_after(own)) and take_same_readings(own, later):
        section.budget_version = later
    with faults_in(before):
        check_procedure(section)
    # What must be measured anew is left out even where it is required. The run has no result until then.
    section.settings = procedures.repeated_settings(section)
    return section


def _values(record: Run | Section, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in names}
