"""How two versions differ, in the editor's words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from django.utils.translation import gettext as _

from labsite.procedures.editor.draft import Draft, names_by_id
from labsite.procedures.editor.fields import FIELDS
from labsite.procedures.editor.opening import draft_of
from labsite.procedures.editor.rows import Row

_LINES_SHOWN = 40

Place = tuple[str, str, str]
"""A quantity, a part of it, and a field's label."""


@dataclass(frozen=True)
class Change:
    quantity: str
    part: str
    label: str
    before: str
    after: str


def changes_between(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> list[Change]:
    """Return what differs between two versions of a budget, in the editor's words."""
    before, after = dict(_statements(draft_of(earlier))), dict(_statements(draft_of(later)))
    return [
        Change(*place, *_differing_lines(before.get(place, ""), after.get(place, "")))
        for place in after | before
        if before.get(place) != after.get(place)
    ]


def _statements(draft: Draft) -> Iterator[tuple[Place, str]]:
    names = names_by_id(draft.quantities)

    def of(row: Row, quantity: str = "", part: str = "") -> Iterator[tuple[Place, str]]:
        for name, text in row.typed.items():
            if text and name in FIELDS and name not in ("mark", "axis"):
                field = FIELDS[name]
                words = {"check": _("Yes"), "name": names.get(text), "select": field.choices.get(text)}
                label = getattr(row, "amount_label", None) if name == "amount" else field.label
                yield (quantity, part, str(label)), str(words.get(field.widget) or text)

    yield from of(draft.settings)
    for quantity in draft.quantities:
        yield from of(quantity, quantity.name)
        labels = [component.text("label") for component in quantity.components]
        for number, (component, label) in enumerate(zip(quantity.components, labels, strict=True), 1):
            is_named = label and labels.count(label) == 1
            part = f"“{label}”" if is_named else _("Component {number}").format(number=number)
            yield from of(component, quantity.name, part)
    for criterion in draft.criteria:
        part = _("Criterion {name}").format(name=criterion.name)
        judged = ", ".join(each.name for each in draft.outputs if criterion.text(each.id))
        yield ("", part, str(FIELDS["judges"].label)), judged
        yield from of(criterion, "", part)
    for number, wanted in enumerate(draft.read_off, 1):
        part = _("Read-off {number}").format(number=number)
        yield ("", part, str(FIELDS["axis"].label)), draft.axes[wanted.text("axis")]
        yield from of(wanted, "", part)
    for pair in draft.correlations:
        between = ", ".join(sorted(names[pair.text(side)] for side in ("first", "second")))
        yield ("", between, str(FIELDS["r"].label)), pair.text("r")
    for group in draft.groups:
        yield ("", ", ".join(sorted(map(names.__getitem__, group.typed))), _("Read together")), _("Yes")


def _differing_lines(before: str, after: str) -> tuple[str, str]:
    """Without the lines that both begin or end with: a table may have thousands."""
    old, new = before.split("\n"), after.split("\n")
    for _end in range(2):
        same = sum(1 for _pair in takewhile(lambda pair: pair[0] == pair[1], zip(old, new, strict=False)))
        old, new = old[same:][::-1], new[same:][::-1]
    return _shortened(old), _shortened(new)


def _shortened(lines: list[str]) -> str:
    more = [_("… and {count} more lines").format(count=len(lines) - _LINES_SHOWN)]
    return "\n".join(lines[:_LINES_SHOWN] + (more if len(lines) > _LINES_SHOWN else []))
