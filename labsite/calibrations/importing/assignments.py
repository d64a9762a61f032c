"""Remembers the columns that people assign, for each procedure."""

from collections.abc import Mapping

from labsite.calibrations.models import ColumnAssignment, Run


def remembered(run: Run) -> dict[str, str]:
    found = ColumnAssignment.objects.filter(procedure=_key(run)).first()
    return found.columns if found else {}


def remember(run: Run, assignment: Mapping[str, str]) -> None:
    ColumnAssignment.objects.update_or_create(procedure=_key(run), defaults={"columns": dict(assignment)})


def _key(run: Run) -> str:
    """All versions of a budget share theirs."""
    return f"budget {run.budget_version.budget_id}" if run.budget_version else run.procedure
