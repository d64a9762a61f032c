"""The calibration plan, which makes a budget a procedure, from the editor's fields."""

import math
from collections.abc import Collection
from typing import Any

from django.utils.translation import gettext as _

from labsite.procedures.editor import fields
from labsite.procedures.editor.draft import Draft, Quantity, names_by_id
from labsite.procedures.editor.reader import FieldReader
from labsite.procedures.editor.rows import given, in_earlier_order
from uncertainty.budget.plan import ReferenceUse

_USES = {"reference": "value", "members_of_reference": "members", "read_signal_of_reference": "signal"}


def read_plan(draft: Draft, reader: FieldReader) -> dict[str, Any]:
    """The document's `calibration`."""
    settings, outputs = draft.settings, names_by_id(draft.outputs)
    reader.note("calibration", settings, "is_procedure")
    if len(outputs) == 1 and settings.text("certified") not in outputs:
        settings.typed["certified"] = next(iter(outputs))
    if settings.text("certified") not in outputs:
        settings.ask("certified", _("Choose the result that the certificate states."))
    read = _in_order([quantity for quantity in draft.inputs if quantity.is_read])
    once = _in_order([quantity for quantity in draft.inputs if quantity.is_read_once])
    if draft.inputs and not read and not once:
        draft.inputs[0].ask("source", _("Say which inputs the technician reads in a run."))
    _check_choices(draft, once)
    shown = [each.name for each in (*draft.inputs, *draft.outputs) if each.text("shown")]
    signed = [each for each in draft.inputs if each.is_read and each.text("sign_of") in read]
    earlier = draft.original.get("calibration") or {}
    printed = [each.name for each in draft.outputs if each.text("prints_readings")]
    limited = [each.name for each in draft.outputs if each.text("asks_limits")]
    limited += [each.name for each in draft.criteria if each.text("asks_limits")]
    return reader.read("calibration", settings, fields.PLAN) | given(
        also_certified=[each.name for each in draft.outputs if each.text("also_certified")],
        shown=list(dict.fromkeys(shown)),
        shown_readings=in_earlier_order(printed, earlier.get("shown_readings", [])),
        point_limits=in_earlier_order(limited, earlier.get("point_limits", [])),
        read=list(read.values()),
        read_once=list(once.values()),
        signs={each.name: read[each.text("sign_of")] for each in signed},
        references={each.name: _reference(each, reader) for each in draft.inputs if each.has_reference},
    )


def _check_choices(draft: Draft, read_once: Collection[str]) -> None:
    """Ask again where a chosen quantity has gone, or is no longer read once."""
    settings = draft.settings
    if settings.text("level") not in ("", *names_by_id([*draft.outputs, *draft.inputs])):
        settings.ask("level", _("Choose what gives the place in the range."))
    for name in ("tolerance", "nominal", "tolerance_percent", "tolerance_steps"):
        if settings.text(name) not in ("", *read_once):
            settings.ask(
                name, _("What sets each item's limits must be read once for the run. Choose it again.")
            )


def _in_order(quantities: list[Quantity]) -> dict[str, str]:
    def place(quantity: Quantity) -> float:
        order = quantity.number("order")
        return math.inf if order is None else order

    return names_by_id(sorted(quantities, key=place))


def _reference(quantity: Quantity, reader: FieldReader) -> dict[str, Any]:
    path = f"calibration.references.{quantity.name}"
    reader.note(path, quantity, "source")
    use = _USES.get(quantity.choice("source"), "reading")
    entry = given(label=quantity.text("description"), use=use) | reader.read(path, quantity, fields.REFERENCE)
    entry |= _stand_ins(quantity)
    is_needed = use == "reading" and bool(quantity.text("needs_specification"))
    # Without the key, a stand-in's label may decide it.
    if is_needed or ReferenceUse(replaces=entry.get("replaces")).needs_specification:
        entry["specification"] = is_needed
    return entry


def _stand_ins(quantity: Quantity) -> dict[str, list[str]]:
    """The plan knows them by their labels, or else takes a lone certificate for the stand-in."""
    replaced = [part for part in quantity.components if part.text("stand_in")]
    kept = [part for part in quantity.components if not part.text("stand_in")]
    labels = list(dict.fromkeys(part.text("label") for part in replaced))
    confused = [part for part in kept if part.text("label") in labels]
    if not confused:
        return {"replaces": labels}
    is_lone_certificate = len(replaced) == 1 and replaced[0].kind in ("expanded", "interval")
    if not is_lone_certificate or any(
        part.kind not in ("resolution", "readings", "series", "s") for part in kept
    ):
        message = _("Name this source of {name}, to tell it from the one that the reference replaces.")
        confused[0].ask("label", message.format(name=quantity.name))
    return {}
