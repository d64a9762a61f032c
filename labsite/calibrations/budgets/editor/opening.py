"""A stored document as the text of the editor's fields."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from labsite.calibrations.budgets.editor.draft import Correlation, Draft, Group, Quantity, ReadOff
from labsite.calibrations.budgets.editor.fields import AMOUNTS, KINDS
from labsite.calibrations.budgets.editor.rows import TICKED
from labsite.calibrations.budgets.editor.table import table_text
from labsite.calibrations.presentation.figures import written
from labsite.common.forms import show_number
from uncertainty.budget import schema
from uncertainty.budget.plan import Plan
from uncertainty.model.names import free_names
from uncertainty.schema import parse

_NAMES_IN_A_PLAN = ("certified", "level", "tolerance", "nominal", "tolerance_percent", "tolerance_of")


def draft_of(document: Mapping[str, Any]) -> Draft:
    budget = parse(schema.BudgetDocument, document)
    draft = Draft(document)
    _open_quantities(draft, budget)
    ids = {quantity.name: quantity.id for quantity in draft.quantities}
    for quantity in draft.outputs:
        if limits := budget.outputs[quantity.name].limits:
            quantity.typed |= _texts(limit_percent=limits.percent, limit_of=ids.get(limits.of))
    draft.settings.typed = _texts(**_settings(budget), **_fit(budget.fit, ids), **_simulation(budget))
    for pair in budget.correlations:
        first, second = (ids[name] for name in pair.between)
        draft.correlations.append(draft.new(Correlation, **_texts(first=first, second=second, r=pair.r)))
    draft.groups = [
        draft.new(Group, **{ids[name]: TICKED for name in names}) for names in budget.simultaneous
    ]
    for wanted in budget.fit.at if budget.fit else ():
        axis, value = ("", wanted.x) if wanted.y is None else ("y", wanted.y)
        typed = _texts(axis=axis, given=value, given_u=_unless(wanted.u, 0), new_readings=wanted.n)
        draft.read_off.append(draft.new(ReadOff, **typed))
    if budget.calibration:
        _open_plan(draft, budget.calibration, ids)
    return draft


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


def _unless(value: Any, usual: Any) -> Any:
    return None if value == usual else value


def _open_quantities(draft: Draft, budget: schema.BudgetDocument) -> None:
    names = free_names(budget.equations, budget.unknowns)
    used = {*names.inputs, *names.defined, *budget.unknowns}
    for name in dict.fromkeys([*names.inputs, *budget.inputs, *budget.unknowns, *names.defined]):
        quantity = draft.add_quantity(name, **_texts(role="defined", used=name in used))
        if unknown := budget.unknowns.get(name):
            quantity.typed |= _texts(
                role="unknown", treated_as="unknown", guess=unknown.guess, unit=unknown.unit
            )
        elif given := budget.inputs.get(name):
            quantity.typed |= _texts(
                role="input",
                treated_as="input" if name in names.defined else "",
                added=name not in used,
                value=given.value,
                unit=given.unit,
                description=given.description,
            )
            for component in given.components:
                draft.add_component(quantity, **_component(component))
        if output := budget.outputs.get(name):
            quantity.typed |= _texts(
                reported=True,
                result_unit=output.unit,
                result_description=output.description,
                **(output.limits.model_dump(include={"lower", "upper"}) if output.limits else {}),
            )


def _component(component: schema.Component) -> dict[str, str]:
    form = next(kind for kind in KINDS if getattr(component, kind, None) is not None)
    usual = "normal" if form == "standard" else "rectangular"
    same = {
        "label",
        "unit",
        "relative",
        "k",
        "beta",
        "n",
        "dof",
        "readings",
        "type",
        "reference",
        "per_point",
        "from_item",
        "specification",
        "study",
    }
    return _texts(
        kind="interval" if component.probability else form,
        amount=getattr(component, form) if form in AMOUNTS else None,
        probability=_percentage(component.probability),
        distribution=component.distribution or usual if form in ("standard", "half_width") else None,
        between={True: "on", False: "never", None: ""}[component.between] if form == "series" else None,
        series="\n".join(map(_text, component.series or [])),
        **component.model_dump(include=same),
    )


def _settings(budget: schema.BudgetDocument) -> dict[str, Any]:
    return {
        "title": budget.title,
        "notes": budget.notes,
        "equations": "\n".join(" ".join(equation.splitlines()) for equation in budget.equations),
        "labels_only": not budget.check_units,
        "table": table_text(budget.readings or []),
        "mark": written(".") + "decimal" if budget.readings else None,
        "coverage_probability": _percentage(budget.coverage.probability),
        "coverage_k": budget.coverage.k,
        "digits": _unless(budget.rounding.digits, 2),
        "rounding": _unless(budget.rounding.mode, "nearest"),
        "rule": _unless(budget.decision_rule.kind, "simple"),
        "guard_band": _unless(budget.decision_rule.guard_band, 1),
        "least_tur": _unless(budget.decision_rule.least_tur, 1),
        "in_tolerance": _percentage(budget.decision_rule.in_tolerance_probability),
    }


def _fit(fit: schema.FitSettings | None, ids: Mapping[str, str]) -> dict[str, Any]:
    if fit is None:
        return {}
    return {
        "fit_x": ids[fit.x],
        "fit_y": ids[fit.y],
        "degree": fit.degree,
        "through_origin": not fit.intercept,
        "minimum_r": fit.minimum_r,
        "weights": _unless(fit.weights, "none"),
    }


def _simulation(budget: schema.BudgetDocument) -> dict[str, Any]:
    if (settings := budget.monte_carlo) is None:
        return {}
    return {
        "adaptive": settings.trials == "adaptive",
        "trials": _unless(settings.trials, "adaptive"),
        "seed": settings.seed,
        "tolerance_digits": _unless(settings.digits, 2),
        "sampler": _unless(settings.sampler, "random"),
    }


def _open_plan(draft: Draft, plan: Plan, ids: Mapping[str, str]) -> None:
    draft.settings.typed |= _texts(
        is_procedure=True,
        method=plan.method,
        quantity=plan.quantity,
        points="\n".join(plan.points),
        repeats=_unless(plan.repeats, 1),
        layout=plan.layout,
        statement=plan.statement,
        tolerance_steps=ids.get(plan.tolerance_digits),
        **{key: ids.get(getattr(plan, key)) for key in _NAMES_IN_A_PLAN},
    )
    for quantity in draft.quantities:
        quantity.typed |= _texts(
            also_certified=quantity.name in plan.also_certified, shown=quantity.name in plan.shown
        )
    for quantity in draft.inputs:
        for source, names in {"read": plan.read, "once": plan.read_once}.items():
            if quantity.name in names:
                quantity.typed |= _texts(source=source, order=names.index(quantity.name) + 1)
        quantity.typed |= _texts(sign_of=ids.get(plan.signs.get(quantity.name, "")))
        if use := plan.references.get(quantity.name):
            sources = {"value": "reference", "members": "members_of_reference"}
            source = sources.get(use.use, quantity.text("source") + "_on_reference")
            quantity.typed |= _texts(
                source=source,
                reference_label=use.label,
                direction=use.direction,
                needs_specification=use.needs_specification,
            )
            _tick_stand_ins(quantity, use.replaces)


def _tick_stand_ins(quantity: Quantity, labels: Sequence[str] | None) -> None:
    for component in quantity.components:
        is_certificate = component.kind in ("expanded", "interval")
        label = component.typed.get("label", "")
        component.tick("stand_in", is_certificate if labels is None else label in labels)
