from typing import Any

from django import template

from labsite.audit import trail
from labsite.audit.actions import action_in_history, action_in_words
from labsite.audit.changes import Change, Names, changes, record_name
from labsite.audit.labels import reason_in_words
from labsite.audit.models import Audited, Entry
from labsite.common.stored_words import own_words

register = template.Library()
register.filter(action_in_history)
register.filter(action_in_words)
register.filter(record_name)
register.filter(reason_in_words)
register.filter(own_words)

_SHOWN_ENTRIES = 20


@register.filter
def all_changes(entry: Entry) -> list[Change]:
    """Return every value that an entry changed, with the digests and counters."""
    return changes(entry, Names.for_entries([entry]))


@register.inclusion_tag("audit/history.html")
def history(record: Audited) -> dict[str, Any]:
    """The latest changes to a record, with a link to all of them."""
    entries = list(trail.history(record)[:_SHOWN_ENTRIES])
    names = Names.for_entries(entries)
    told = [(entry, [each for each in changes(entry, names) if not each.is_bookkeeping]) for entry in entries]
    return {"entries": told, "subject_type": record._meta.label_lower, "subject_id": record.pk}
