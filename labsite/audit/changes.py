"""An entry of the trail, put into words."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.utils.module_loading import import_string
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.audit.labels import label_in_words
from labsite.audit.models import Entry
from labsite.common.errors import authored
from labsite.common.templatetags.ui import shown

_EMPTY: tuple[Any, ...] = (None, "", [], {})


@dataclass(frozen=True)
class Change:
    field: str
    before: str
    after: str
    is_bookkeeping: bool = False
    """A digest, counter or key: the entry's own page shows it, and a record's history does not."""


class Names:
    """What the trail called its records, so that a later renaming does not rewrite history."""

    def __init__(self, trail: models.QuerySet[Entry]) -> None:
        self._trail = trail

    @classmethod
    def for_entries(cls, entries: Iterable[Entry]) -> "Names":
        linked = {link for entry in entries for link in _links(entry)}
        wanted = models.Q(pk__in=[])
        for record_type in {record_type for record_type, _pk in linked}:
            ids = [pk for kind, pk in linked if kind == record_type]
            wanted |= models.Q(record_type=record_type, record_id__in=ids)
        return cls(Entry.objects.filter(wanted))

    @cached_property
    def _labels(self) -> dict[tuple[str, int], list[tuple[int, str]]]:
        labels: dict[tuple[str, int], list[tuple[int, str]]] = {}
        rows = self._trail.order_by("-sequence").values_list("record_type", "record_id", "sequence", "label")
        for record_type, pk, sequence, label in rows.iterator():
            labels.setdefault((record_type, pk), []).append((sequence, label))
        return labels

    def at(self, entry: Entry, record_type: str, pk: int) -> str:
        earlier = (label for at, label in self._labels.get((record_type, pk), []) if at <= entry.sequence)
        return label_in_words(record_type, next(earlier, "")) or _("No. {number}").format(number=pk)


def record_name(entry: Entry) -> str:
    """Return the kind and the name of an entry's record."""
    kind = str(capfirst(apps.get_model(entry.present_type)._meta.verbose_name))
    label = label_in_words(entry.record_type, entry.label)
    return label if label.startswith(f"{kind} ") else f"{kind}: {label}"


def changes(entry: Entry, names: Names, only: Collection[str] | None = None) -> list[Change]:
    """Return a line for each value that the entry changes, or for those among `only`."""
    found = []
    for name in _changed(entry):
        if only is not None and name not in only:
            continue
        field = _field(entry, name)
        if field and (
            describer := settings.HISTORY_DESCRIBERS.get(f"{field.model._meta.label_lower}.{name}")
        ):
            found += _described(entry, describer)
            continue
        before, after = (_words(entry, field, side.get(name), names) for side in (entry.before, entry.after))
        label = str(capfirst(field.verbose_name)) if field else name
        found.append(Change(label, before, after, bool(field) and _is_bookkeeping(entry, field)))
    return found


def _changed(entry: Entry) -> Iterator[str]:
    for name in {**entry.before, **entry.after}:
        before, after = entry.before.get(name), entry.after.get(name)
        if before != after and not (before in _EMPTY and after in _EMPTY):
            yield name


def _field(entry: Entry, name: str) -> Any:
    """None in a note, whose keys are the names of readings."""
    if not entry.is_snapshot:
        return None
    for record_type in (entry.present_type, settings.MOVED_FIELDS.get(entry.record_type)):
        if record_type:
            with suppress(FieldDoesNotExist):
                return apps.get_model(record_type)._meta.get_field(name)
    return None


def _linked_type(field: Any) -> str:
    return str(field.related_model._meta.label_lower) if isinstance(field, models.ForeignKey) else ""


def _links(entry: Entry) -> Iterator[tuple[str, int]]:
    for name in _changed(entry):
        if record_type := _linked_type(_field(entry, name)):
            yield from ((record_type, side[name]) for side in (entry.before, entry.after) if side.get(name))


def _described(entry: Entry, describer: str) -> list[Change]:
    """A line for each part of a JSON field that changed."""
    describe: Callable[[Mapping[str, Any]], dict[str, str]] = import_string(describer)
    before, after = describe(entry.before) if entry.before else {}, describe(entry.after)
    return [
        Change(label, before.get(label, ""), after.get(label, ""))
        for label in {**before, **after}
        if before.get(label) != after.get(label)
    ]


def _is_bookkeeping(entry: Entry, field: Any) -> bool:
    is_own_subject = (_linked_type(field), entry.after.get(field.name)) == (
        entry.subject_type,
        entry.subject_id,
    )
    return (
        is_own_subject
        or isinstance(field, models.BinaryField)
        or field.name in field.model.digested
        or field.name in settings.HISTORY_LEAVES_OUT.get(entry.record_type, ())
    )


def _words(entry: Entry, field: Any, value: Any, names: Names) -> str:
    if value in _EMPTY:
        return ""
    if record_type := _linked_type(field):
        return names.at(entry, record_type, value)
    if isinstance(field, models.DateTimeField):
        value = datetime.fromisoformat(value)
    elif field is not None and field.name == "title" and entry.record_type.startswith("calibrations.budget"):
        value = authored(value)
    elif field is not None and field.choices:
        value = dict(field.flatchoices).get(value, value)
    return _plain(value)


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_plain(part)}" for key, part in value.items())
    if isinstance(value, list):
        return "; ".join(map(_plain, value))
    return str(shown(value))
