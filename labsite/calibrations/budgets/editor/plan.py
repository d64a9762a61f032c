"""The calibration plan, which makes a budget a procedure, from the editor's fields."""

import math
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.budgets.editor.draft import Draft, Quantity, names_by_id
from labsite.calibrations.budgets.editor.places import Places
from labsite.calibrations.budgets.editor.rows import given
from uncertainty.budget.plan import ReferenceUse


def read_plan(draft: Draft, places: Places) -> dict[str, Any]:
    settings, outputs = draft.settings, names_by_id(draft.outputs)
    own = (
        "certified",
        "level",
        "repeats",
        "tolerance",
        "nominal",
        "layout",
        "tolerance_percent",
        "tolerance_of",
    )
    places.add(
        "calibration",
        settings,
        "is_procedure",
        tolerance_digits="tolerance_steps",
        **{key: key for key in own},
    )
    if len(outputs) == 1 and settings.text("certified") not in outputs:
        settings.typed["certified"] = next(iter(outputs))
    if settings.text("certified") not in outputs:
        settings.ask("certified", _("Choose the result that the certificate states."))
    read = _in_order([quantity for quantity in draft.inputs if quantity.is_read])
    once = _in_order([quantity for quantity in draft.inputs if quantity.is_read_once])
    if draft.inputs and not read and not once:
        draft.inputs[0].ask("source", _("Say which inputs the technician reads in a run."))

    def chosen(field: str, choices: dict[str, str], message: str) -> str | None:
        if settings.text(field) and settings.text(field) not in choices:
            settings.ask(field, message)
        return choices.get(settings.text(field))

    named = outputs | names_by_id(draft.inputs)
    not_once = _("What sets each item's limits must be read once for the run. Choose it again.")
    return given(
        method=settings.text("method"),
        quantity=settings.text("quantity"),
        certified=outputs.get(settings.text("certified")),
        also_certified=[each.name for each in draft.outputs if each.text("also_certified")],
        shown=list(
            dict.fromkeys(each.name for each in (*draft.inputs, *draft.outputs) if each.text("shown"))
        ),
        statement=settings.choice("statement"),
        level=chosen("level", named, _("Choose what gives the place in the range.")),
        read=list(read.values()),
        read_once=list(once.values()),
        signs={
            each.name: read[each.text("sign_of")]
            for each in draft.inputs
            if each.is_read and each.text("sign_of") in read
        },
        points=settings.lines("points"),
        repeats=settings.whole("repeats"),
        references={each.name: _reference(each, places) for each in draft.inputs if each.has_reference},
        tolerance=chosen("tolerance", once, not_once),
        nominal=chosen("nominal", once, not_once),
        tolerance_percent=chosen("tolerance_percent", once, not_once),
        tolerance_digits=chosen("tolerance_steps", once, not_once),
        tolerance_of=named.get(settings.text("tolerance_of")),
        layout=settings.choice("layout"),
    )


def _in_order(quantities: list[Quantity]) -> dict[str, str]:
    def place(quantity: Quantity) -> float:
        order = quantity.number("order")
        return math.inf if order is None else order

    return names_by_id(sorted(quantities, key=place))


def _reference(quantity: Quantity, places: Places) -> dict[str, Any]:
    places.add(f"calibration.references.{quantity.name}", quantity, "source")
    use = {"reference": "value", "members_of_reference": "members"}.get(quantity.choice("source"), "reading")
    label = quantity.text("reference_label") or quantity.text("description")
    entry = given(label=label, use=use, direction=quantity.choice("direction")) | _stand_ins(quantity)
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
