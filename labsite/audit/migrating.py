"""How a migration changes a record: it appends to the trail, and never rewrites it.

Released migrations call this, so it uses only their own models, and what it writes cannot change.
"""

from collections.abc import Callable
from typing import Any

from django.db.models import Max
from django.utils import timezone

from labsite.audit.models import Entry
from labsite.common.search import fold

_ENTRIES_AT_ONCE = 500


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
    changed = {"action": "changed", "before": last.after, "after": last.after | values, "reason": reason}
    _append(apps, [_following(apps, last, changed)])


def carry_over(apps: Any, record_type: str, convert: Callable[[Any], dict[str, Any]]) -> None:
    """Append an entry for each record of that type, which carries it over to another type of record.

    `convert` takes the record's last snapshot, and gives the fields in which the new entry differs from it.
    No row is read, so that `verify` still finds one that was changed, added or deleted outside Labsite.
    """
    entries = apps.get_model("audit", "Entry").objects
    whole = entries.filter(record_type=record_type, is_snapshot=True).order_by()
    latest = sorted(whole.values("record_id").annotate(last=Max("sequence")).values_list("last", flat=True))
    for start in range(0, len(latest), _ENTRIES_AT_ONCE):
        carried = []
        for last in entries.filter(sequence__in=latest[start : start + _ENTRIES_AT_ONCE]).order_by(
            "sequence"
        ):
            carried.append(_following(apps, last, {"action": "carried_over", **convert(last)}))
        _append(apps, carried)


def _following(apps: Any, last: Any, differences: dict[str, Any]) -> Any:
    """An unsaved snapshot by no person, which is like the last one but for these fields."""
    kept = ("record_type", "record_id", "subject_type", "subject_id", "label", "after")
    fields = {name: getattr(last, name) for name in kept} | differences
    return apps.get_model("audit", "Entry")(at=timezone.now(), is_snapshot=True, **fields)


def _append(apps: Any, entries: list[Any]) -> None:
    head = apps.get_model("audit", "Head").objects.get()
    for entry in entries:
        entry.sequence, entry.previous_hash = head.sequence + 1, head.hash
        entry.search_text = fold(f"{entry.label} {entry.reason}")
        entry.hash = Entry.expected_hash(entry)
        head.sequence, head.hash = entry.sequence, entry.hash
    apps.get_model("audit", "Entry").objects.bulk_create(entries)
    head.save()
