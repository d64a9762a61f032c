"""Questions about authorisations. `runs/authorisations.py` holds a run's people against them."""

from labsite.calibrations.models import Authorisation, Section


def are_in_use() -> bool:
    """Return whether the lab has recorded any. Ended and void ones count, or ending the last would authorise everyone."""
    return Authorisation.objects.exists()


def procedure_of(section: Section) -> tuple[str, int | None]:
    """Return a section's procedure and budget, as an authorisation names them."""
    return section.procedure, section.budget_version.budget_id if section.budget_version else None
