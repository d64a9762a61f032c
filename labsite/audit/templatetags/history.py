from typing import Any

from django import template

from labsite.audit import changes, trail
from labsite.audit.models import Audited

register = template.Library()
register.filter(changes.changes)
register.filter(changes.record_kind)

_SHOWN_ENTRIES = 20


@register.inclusion_tag("audit/history.html")
def history(record: Audited) -> dict[str, Any]:
    """The latest changes to a record, with a link to all of them."""
    entries = list(trail.history(record)[:_SHOWN_ENTRIES])
    return {"entries": entries, "subject_type": record._meta.label_lower, "subject_id": record.pk}
