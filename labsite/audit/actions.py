"""What an entry of the trail says that someone did.

A link between two records bears the name of the record that it points to. Its stored action, "created", would
say that someone created that record. Stored entries never change, so the true words are chosen as they are read.
"""

from dataclasses import dataclass
from typing import Any

from django.db.models import Case, F, QuerySet, Value, When
from django.utils.translation import gettext_lazy as _

from labsite.audit.models import Action, Entry


@dataclass(frozen=True)
class _Wording:
    key: str
    """Its value in the trail's filter."""
    words: Any


_WORDINGS: dict[tuple[str, str], _Wording] = {
    ("calibrations.runreference", Action.CREATED): _Wording("chosen", _("Chosen for a run")),
    ("calibrations.runreference", Action.CHANGED): _Wording(
        "chosen_instead", _("Chosen in place of another")
    ),
    ("calibrations.runreference", Action.COPIED): _Wording("kept", _("Kept for a replacement")),
    ("certificates.link", Action.CREATED): _Wording("cited", _("Cited on a certificate")),
    ("orders.itemrun", Action.CREATED): _Wording("added_to_order", _("Added to an order")),
    ("quality.hold", Action.CREATED): _Wording("held", _("Held")),
    ("audit.storedfile", Action.CREATED): _Wording("stored", _("Stored")),
}


def action_in_words(entry: Entry) -> str:
    """Return what an entry did, in the words of its kind of record."""
    wording = _WORDINGS.get((entry.record_type, entry.action))
    return str(wording.words) if wording else entry.get_action_display()


def action_in_history(entry: Entry) -> str:
    """In a record's own history, a part of it that was created has been added."""
    is_plain = (entry.record_type, entry.action) not in _WORDINGS
    if is_plain and entry.action == Action.CREATED and entry.record_type != entry.subject_type:
        return str(_("Added"))
    return action_in_words(entry)


def action_choices() -> list[tuple[str, Any]]:
    """Return the actions by which the trail can be filtered."""
    return [*Action.choices, *((wording.key, wording.words) for wording in _WORDINGS.values())]


def with_shown_action(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    """Give each a `shown_action`, one of `action_choices`, by which to filter and sort."""
    reworded = [
        When(record_type=record_type, action=action, then=Value(wording.key))
        for (record_type, action), wording in _WORDINGS.items()
    ]
    return entries.alias(shown_action=Case(*reworded, default=F("action")))
