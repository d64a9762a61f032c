"""How a migration changes a record: it appends to the trail, and never rewrites it.

Released migrations call this, so it uses only their own models, and what it writes cannot change.
"""

from typing import Any

from django.utils import timezone

from labsite.audit.models import Entry
from labsite.common.search import fold


def snapshots(apps: Any, record: Any) -> Any:
    """The entries that hold the whole record, the earliest first."""
    entries = apps.get_model("audit", "Entry").objects.filter(is_snapshot=True).order_by("sequence")
    return entries.filter(record_type=record._meta.label_lower, record_id=record.pk)


def change(apps: Any, record: Any, values: dict[str, Any], reason: str) -> None:
    """Give a record these values, which are written as a snapshot holds them.

    The entry builds on the last one and not on the row, so that `verify` still finds a row that was tampered with.
    """
    type(record).objects.filter(pk=record.pk).update(**values)
    last = snapshots(apps, record).last()
    if last is None:
        return
    head = apps.get_model("audit", "Head").objects.get()
    entry = apps.get_model("audit", "Entry")(
        sequence=head.sequence + 1,
        at=timezone.now(),
        action="changed",
        record_type=last.record_type,
        record_id=last.record_id,
        subject_type=last.subject_type,
        subject_id=last.subject_id,
        label=last.label,
        is_snapshot=True,
        before=last.after,
        after=last.after | values,
        reason=reason,
        previous_hash=head.hash,
        search_text=fold(f"{last.label} {reason}"),
    )
    entry.hash = Entry.expected_hash(entry)
    entry.save(force_insert=True)
    head.sequence, head.hash = entry.sequence, entry.hash
    head.save()
