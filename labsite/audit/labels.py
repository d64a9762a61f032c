"""An entry's label and reason in the active language. The trail stores its labels in English."""

import re

from labsite.audit.models import Action, Entry
from labsite.common.errors import authored
from labsite.common.stored_words import own_words

_ALL = r"(.+)"
_DIRECTION = r"(Tension|Compression)"
_OWN_WORDS = {
    **dict.fromkeys(("calibrations.run", "calibrations.job", "orders.order", "orders.itemrun"), _ALL),
    **dict.fromkeys(("calibrations.budgetversion", "certificates.queuedissue"), _ALL),
    "calibrations.specificationversion": _ALL,
    **dict.fromkeys(("calibrations.section", "calibrations.furthersection"), rf".+, {_DIRECTION}|{_ALL}"),
    **dict.fromkeys(("equipment.referencecertificate", "certificates.link"), rf".+\), {_DIRECTION}"),
    **dict.fromkeys(("quality.case", "quality.decision", "quality.checkrecord"), r"((?:Case|Run) \d+)"),
    "calibrations.readingbatch": r"(.+), (.+)",
    "calibrations.authorisation": r"(.+) \((\w+)\)",
    "equipment.scopeline": rf".+ \({_DIRECTION}\), .+|.+ \((Only in the lab|Only on site)\)",
    "equipment.referenceevent": r"(\w+), .+",
    "equipment.roomlimits": _ALL,
    "orders.attachment": r".+ \((Run \d+)\)",
}
"""By kind of record, a pattern whose groups are Labsite's own words in its label. All else is a user's text."""


def label_in_words(record_type: str, label: str) -> str:
    """The name that the trail gave a record."""
    if record_type in ("calibrations.budget", "calibrations.specification"):
        return authored(label)
    match = record_type in _OWN_WORDS and re.fullmatch(_OWN_WORDS[record_type], label)
    if not match:
        return label
    for group in range(len(match.groups()), 0, -1):
        if match[group]:
            label = label[: match.start(group)] + own_words(match[group]) + label[match.end(group) :]
    return label


def reason_in_words(entry: Entry) -> str:
    """A person's reason stays as they typed it. That of an issue lists the warnings that were accepted."""
    is_labsites = entry.actor_id is None or entry.action == Action.ISSUED
    return own_words(entry.reason) if is_labsites and entry.reason else entry.reason
