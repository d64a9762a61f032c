"""Runs as their pages show them."""

from typing import TypeVar

from django.db.models import prefetch_related_objects

from labsite.audit import trail
from labsite.audit.models import Action, Audited
from labsite.calibrations.models import Run

RUNS = Run.objects.select_related("instrument__customer", "budget_version", "measured_by")

RecordType = TypeVar("RecordType", bound=Audited)


def as_approved(run: Run, record: RecordType) -> RecordType:
    """A record that the run names. Once the run is approved, later edits do not reach it."""
    if run.state != Run.State.APPROVED:
        return record
    approvals = trail.history(run).filter(action__in=[Action.APPROVED, Action.SELF_APPROVED])
    return trail.as_it_was(record, approvals.values_list("sequence", flat=True).first() or 0)


def with_names_as_approved(run: Run) -> Run:
    """Only for showing: its instrument, customer, technician and ranges may be copies of an earlier state."""
    run.instrument = as_approved(run, run.instrument)
    run.instrument.customer = as_approved(run, run.instrument.customer)
    run.measured_by = as_approved(run, run.measured_by)
    prefetch_related_objects([run], "further_sections")
    for section in run.sections():
        section.instrument_range = section.instrument_range and as_approved(run, section.instrument_range)
    return run
