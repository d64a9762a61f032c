"""Runs as their pages show them."""

from typing import TypeVar

from django.db.models import FilteredRelation, OuterRef, Q, Subquery, prefetch_related_objects

from labsite.audit import trail
from labsite.audit.models import Action, Audited
from labsite.calibrations.models import Run, Section

RUNS = Run.objects.select_related("instrument__customer", "measured_by")

_NUMBERS = Section.objects.filter(run=OuterRef("pk"), is_removed=False).order_by("number").values("number")
_FIRST_SECTION = FilteredRelation("all_sections", condition=Q(all_sections__number=Subquery(_NUMBERS[:1])))
LISTED_RUNS = RUNS.annotate(listed_section=_FIRST_SECTION).select_related("listed_section__budget_version")  # type: ignore[misc]
"""Runs with their first section joined as `listed_section`, so that a list shows and sorts by it in one query."""

RecordType = TypeVar("RecordType", bound=Audited)


def as_approved(run: Run, record: RecordType) -> RecordType:
    """A record that the run names. Once the run is approved, later edits do not reach it."""
    if run.state not in (Run.State.APPROVED, Run.State.RECORDED):
        return record
    approvals = trail.history(run).filter(action__in=[Action.APPROVED, Action.SELF_APPROVED, Action.RECORDED])
    return trail.as_it_was(record, approvals.values_list("sequence", flat=True).first() or 0)


def with_names_as_approved(run: Run) -> Run:
    """Only for showing: its instrument, customer, technician and ranges may be copies of an earlier state."""
    run.instrument = as_approved(run, run.instrument)
    run.instrument.customer = as_approved(run, run.instrument.customer)
    run.measured_by = as_approved(run, run.measured_by)
    prefetch_related_objects([run], "all_sections")
    for section in run.sections():
        section.instrument_range = section.instrument_range and as_approved(run, section.instrument_range)
    return run
