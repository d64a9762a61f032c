"""Finds what was changed without going through the trail."""

from collections.abc import Iterator

from django.apps import apps
from django.db.models import Max

from labsite.audit.models import Audited, Entry, Head, StoredFile
from labsite.audit.trail import snapshot
from labsite.common.digests import digest_of_bytes


def chain_faults() -> Iterator[str]:
    """Yield a sentence for each break in the trail's chain of hashes."""
    last = Head()
    for entry in Entry.objects.order_by("sequence").iterator(1000):
        if entry.sequence != last.sequence + 1:
            yield f"Audit entries {last.sequence + 1} to {entry.sequence - 1} are missing."
        elif entry.previous_hash != last.hash:
            yield f"Audit entry {entry.sequence} does not follow from the entry before it."
        if entry.hash != entry.expected_hash():
            yield f"Audit entry {entry.sequence} ({entry.label}) was changed."
        last.sequence, last.hash = entry.sequence, entry.hash
    end = Head.objects.first() or Head()
    if (end.sequence, end.hash) != (last.sequence, last.hash):
        yield f"The audit trail should end at entry {end.sequence}, but ends at another entry, {last.sequence}."


def record_faults() -> Iterator[str]:
    """Compare every record with its last entry in the trail."""
    for model in apps.get_models():
        if issubclass(model, Audited):
            yield from _model_faults(model)


def _model_faults(model: type[Audited]) -> Iterator[str]:
    entries = Entry.objects.filter(record_type=model._meta.label_lower, is_snapshot=True).order_by()
    latest = entries.values("record_id").annotate(last=Max("sequence")).values("last")
    recorded = {
        record_id: (label, after)
        for record_id, label, after in Entry.objects.filter(sequence__in=latest).values_list(
            "record_id", "label", "after"
        )
    }
    kind = str(model._meta.verbose_name).capitalize()
    records = model._default_manager.defer(*model.unaudited).order_by("pk")
    records = records.prefetch_related(*model.snapshot_relations)
    for record in records.iterator(20):
        if record.pk not in recorded:
            yield f"{kind} {record.pk} is not in the audit trail."
            continue
        label, expected = recorded.pop(record.pk)
        found = snapshot(record)
        # A later release may add fields, of which older entries know nothing.
        if changed := [name for name in expected if name in found and found[name] != expected[name]]:
            yield f"{kind} {record.pk} ({label}) differs from the audit trail in: {', '.join(changed)}."
    for record_id, (label, _) in recorded.items():
        yield f"{kind} {record_id} ({label}) was deleted."


def file_faults() -> Iterator[str]:
    """Yield a sentence for each stored file that no longer has its digest."""
    for file in StoredFile.objects.order_by("pk").iterator(1):
        if digest_of_bytes(file.read()) != file.sha256:
            yield f"File {file.pk} ({file.name}) is not the file that was stored."
