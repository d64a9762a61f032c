"""A stored document as the text of the editor's fields."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from types import MappingProxyType
from typing import Any

from pydantic import BaseModel

from labsite.common.forms import show_number
from labsite.presentation.figures import written
from labsite.procedures.editor import fields
from labsite.procedures.editor.draft import Correlation, Criterion, Draft, Group, Quantity, ReadOff
from labsite.procedures.editor.fields import AMOUNTS, KINDS
from labsite.procedures.editor.rows import TICKED
from labsite.procedures.editor.table import table_text
from uncertainty.budget import schema
from uncertainty.budget.plan import Plan
from uncertainty.documents.schema import parse
from uncertainty.model.names import free_names

_NO_IDS: Mapping[str, str] = MappingProxyType({})


def draft_of(document: Mapping[str, Any]) -> Draft:
    """The editor's fields, filled in from a stored document."""
    budget = parse(schema.BudgetDocument, document)
    draft = Draft(document)
    _open_quantities(draft, budget)
    ids = {quantity.name: quantity.id for quantity in draft.quantities}
    for quantity in draft.outputs:
        quantity.typed |= _opened(budget.outputs[quantity.name], fields.OUTPUT, ids)
    draft.settings.typed = _settings(budget) | _opened(budget.fit, fields.FIT, ids) | _simulation(budget)
    for criterion in budget.criteria:
        ticks = {ids[name]: TICKED for name in criterion.outputs}
        draft.criteria.append(draft.new(Criterion, **_opened(criterion, fields.CRITERION, ids), **ticks))
    for pair in budget.correlations:
        first, second = (ids[name] for name in pair.between)
        draft.correlations.append(draft.new(Correlation, **_texts(first=first, second=second, r=pair.r)))
    draft.groups = [
        draft.new(Group, **{ids[name]: TICKED for name in names}) for names in budget.simultaneous
    ]
    for wanted in budget.fit.at if budget.fit else ():
        axis, value = ("", wanted.x) if wanted.y is None else ("y", wanted.y)
        typed = _texts(axis=axis, given=value) | _opened(wanted, fields.READ_OFF)
        draft.read_off.append(draft.new(ReadOff, **typed))
    if budget.calibration:
        _open_plan(draft, budget.calibration, ids)
    return draft


def _opened(
    table: BaseModel | None, group: fields.Fields, ids: Mapping[str, str] = _NO_IDS
) -> dict[str, str]:
    """The text of those of a group's fields that have a key. `ids` are the quantities', by name."""
    values: dict[str, Any] = {}
    for name, field in group.items():
        inner, _dot, key = field.key.rpartition(".")
        owner = getattr(table, inner) if table and inner else table
        if not (owner and key):
            continue
        value = getattr(owner, key)
        if value == type(owner).model_fields[key].default and not field.shows_default:
            continue
        match field.kind:
            case "name":
                values[name] = ids.get(value)
            case "percentage":
                values[name] = _percentage(value)
            case "lines":
                values[name] = "\n".join(" ".join(line.splitlines()) for line in value)
            case "opposite":
                values[name] = not value
            case _:
                values[name] = value
    return _texts(**values)


def _texts(**values: Any) -> dict[str, str]:
    return {name: text for name, value in values.items() if (text := _text(value))}


def _text(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return TICKED if value else ""
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return show_number(value) if isinstance(value, float) else str(value)


def _percentage(fraction: float | None) -> str | None:
    return None if fraction is None else written(f"{(Decimal(repr(fraction)) * 100).normalize():f}")


def _open_quantities(draft: Draft, budget: schema.BudgetDocument) -> None:
    names = free_names(budget.equations, budget.unknowns)
    used = {*names.inputs, *names.defined, *budget.unknowns}
    for name in dict.fromkeys([*names.inputs, *budget.inputs, *budget.unknowns, *names.defined]):
        quantity = draft.add_quantity(name, **_texts(role="defined", used=name in used))
        if unknown := budget.unknowns.get(name):
            quantity.typed |= _texts(role="unknown", treated_as="unknown") | _opened(unknown, fields.UNKNOWN)
        elif given := budget.inputs.get(name):
            treated_as = "input" if name in names.defined else ""
            quantity.typed |= _texts(role="input", treated_as=treated_as, added=name not in used)
            quantity.typed |= _opened(given, fields.INPUT)
            for component in given.components:
                draft.add_component(quantity, **_component(component))
        quantity.typed |= _texts(reported=name in budget.outputs)


def _component(component: schema.Component) -> dict[str, str]:
    form = next(kind for kind in KINDS if getattr(component, kind, None) is not None)
    usual = "normal" if form == "standard" else "rectangular"
    typed = _opened(component, {**fields.COMPONENT, **fields.OF_SOME_COMPONENTS})
    for name in ("distribution", "between"):
        typed.pop(name, None)
    choices = {value: choice for choice, value in fields.BETWEEN.items()}
    return typed | _texts(
        kind="interval" if component.probability else form,
        amount=getattr(component, form) if form in AMOUNTS else None,
        distribution=component.distribution or usual if form in ("standard", "half_width") else None,
        between=None if component.between is None or form != "series" else choices[component.between],
        series="\n".join(map(_text, component.series or [])),
    )


def _settings(budget: schema.BudgetDocument) -> dict[str, str]:
    mark = written(".") + "decimal" if budget.readings else None
    table = _texts(table=table_text(budget.readings or []), mark=mark)
    return _opened(budget, {**fields.TEXTS, **fields.SETTINGS}) | table


def _simulation(budget: schema.BudgetDocument) -> dict[str, str]:
    if (settings := budget.monte_carlo) is None:
        return {}
    trials = _texts(adaptive=True) if settings.trials == "adaptive" else _texts(trials=settings.trials)
    return trials | _opened(settings, fields.SIMULATION)


def _open_plan(draft: Draft, plan: Plan, ids: Mapping[str, str]) -> None:
    draft.settings.typed |= _texts(is_procedure=True) | _opened(plan, fields.PLAN, ids)
    for quantity in draft.quantities:
        quantity.typed |= _texts(
            also_certified=quantity.name in plan.also_certified, shown=quantity.name in plan.shown
        )
    for quantity in draft.outputs:
        quantity.typed |= _texts(
            prints_readings=quantity.name in plan.shown_readings,
            asks_limits=quantity.name in plan.point_limits,
        )
    for criterion in draft.criteria:
        criterion.typed |= _texts(asks_limits=criterion.name in plan.point_limits)
    for quantity in draft.inputs:
        for source, names in {"read": plan.read, "once": plan.read_once}.items():
            if quantity.name in names:
                quantity.typed |= _texts(source=source, order=names.index(quantity.name) + 1)
        quantity.typed |= _texts(sign_of=ids.get(plan.signs.get(quantity.name, "")))
        if use := plan.references.get(quantity.name):
            sources = {
                "value": "reference",
                "members": "members_of_reference",
                "signal": "read_signal_of_reference",
            }
            source = sources.get(use.use, quantity.text("source") + "_on_reference")
            quantity.typed |= _texts(source=source, needs_specification=use.needs_specification)
            quantity.typed |= _opened(use, fields.REFERENCE)
            _tick_stand_ins(quantity, use.replaces)


def _tick_stand_ins(quantity: Quantity, labels: Sequence[str] | None) -> None:
    for component in quantity.components:
        is_certificate = component.kind in ("expanded", "interval")
        label = component.typed.get("label", "")
        component.tick("stand_in", is_certificate if labels is None else label in labels)
