"""What a second person must see of a run, beside its result."""

from typing import Any

from django import template

from labsite.accounts.models import User
from labsite.audit.changes import Names, changes
from labsite.calibrations.models import Run
from labsite.runs import credentials, outside_changes
from labsite.runs.authorisations import irregular_authorisations
from labsite.runs.outside_changes import OutsideChange

register = template.Library()
register.simple_tag(outside_changes.changes_since_submission, name="changes_since_submission")
register.simple_tag(outside_changes.changes_since_approval, name="changes_since_approval")
register.simple_tag(irregular_authorisations)

_UNFOLDED = 5


@register.simple_tag
def given_credentials(run: Run, approver: User) -> list[str]:
    """Return a sentence for each password or token of the run's people that its owner did not make."""
    return list(credentials.given_credentials(run, approver))


@register.inclusion_tag("runs/_outside_changes.html")
def list_changes(found: list[OutsideChange]) -> dict[str, Any]:
    """Every one, so that many small changes cannot push a large one out of sight."""
    names = Names.for_entries([each.entry for each in found])
    told = [(each.entry, changes(each.entry, names, each.fields)) for each in found]
    return {"told": told, "is_unfolded": len(told) <= _UNFOLDED}
