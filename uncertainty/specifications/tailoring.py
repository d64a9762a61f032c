"""A lab's procedure, fitted to one kind of instrument: in its unit, and with its specification's terms and limits."""

import copy
from collections.abc import Mapping
from typing import Any

from uncertainty.budget.first_order import first_order
from uncertainty.budget.limit_columns import judged_names
from uncertainty.budget.plan import declared_unit, plan_of, tolerated
from uncertainty.budget.problem import prepare
from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten
from uncertainty.specifications.schema import SpecifiedSection, Term
from uncertainty.units import difference_unit
from uncertainty.units.measures import denoised, has_offset, rescale, rescale_step, same_kind

Budget = dict[str, Any]

_TOLERANCE_KEYS = ("tolerance", "nominal", "tolerance_percent", "tolerance_digits", "tolerance_of")


def tailored(budget: Mapping[str, Any], unit: str, specified: SpecifiedSection | None = None) -> Budget:
    """Return a copy of a procedure for an instrument in `unit`, with what its specification sets."""
    fitted = copy.deepcopy(dict(budget))
    units = units_for(budget, unit)
    if specified:
        units |= specified.units
    for name, wanted in units.items():
        _change_unit(fitted, name, wanted, budget)
    if specified:
        for name, term in specified.terms.items():
            _set_term(fitted, name, term)
        for name in specified.limited:
            _drop_limits(fitted, name)
        for name, limits in specified.limits.items():
            judged_entry(fitted, name)["limits"] = limits.model_dump(exclude_defaults=True)
    return fitted


def units_for(budget: Mapping[str, Any], unit: str) -> dict[str, str]:
    """Return the new unit of each quantity that is read or printed in the unit of the procedure's level.

    It is empty where the procedure cannot take that unit. An error in µm beside a length in mm stays in µm.
    """
    plan = plan_of(budget)
    own = declared_unit(plan.level_name, budget)
    # A cup anemometer's standard fixes its units, and a curve's read-off points are in the author's.
    is_fixed = plan.layout or (budget.get("fit") or {}).get("at") or budget.get("check_units") is False
    if not plan.reads_display:
        return {}
    if not unit or unit == own or is_fixed or not same_kind(unit, own) or same_kind(unit, ""):
        return {}
    shown = [*plan.read, *plan.read_once, *plan.references, *plan.shown, plan.level_name, *budget["outputs"]]
    units = {name: unit for name in shown if declared_unit(name, budget) == own}
    if plan.tolerance and has_offset(unit) and declared_unit(plan.tolerance, budget) != own:
        units[plan.tolerance] = difference_unit(unit)
    return units


def judged_entries(budget: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return the tables of the certified outputs and the criteria, which can have limits, by name."""
    judged = judged_names(budget)
    entries = {name: budget["outputs"][name] for name in plan_of(budget).all_certified if name in judged}
    for criterion in budget.get("criteria", []):
        entries[criterion["name"]] = criterion
    return entries


def judged_entry(budget: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return the table of a certified output or a criterion. Refuse any other name."""
    entries = judged_entries(budget)
    if name not in entries:
        message = say(
            "The procedure judges no {name}. Give limits for one of these: {names}.",
            name=shorten(name),
            names=", ".join(entries),
        )
        raise DocumentError(message, field=f"limits.{name}")
    return entries[name]


def outputs_of(criterion: Mapping[str, Any]) -> list[str]:
    """Return the names of the outputs that a criterion is taken of."""
    return [criterion["of"]] if isinstance(criterion["of"], str) else list(criterion["of"])


def _drop_limits(budget: Budget, name: str) -> None:
    """Take away every way in which the procedure, or its technician, gives limits to an output or a criterion."""
    judged_entry(budget, name).pop("limits", None)
    plan, table = plan_of(budget), budget["calibration"]
    if name in plan.point_limits:
        table["point_limits"] = [each for each in plan.point_limits if each != name]
    toleranced = [plan.certified] if plan.judge_mean else [each["name"] for each in tolerated(plan, budget)]
    if name not in toleranced or not plan.tolerances:
        return
    table["read_once"] = [each for each in plan.read_once if each not in plan.tolerances]
    for key in _TOLERANCE_KEYS:
        table.pop(key, None)
    for tolerance in plan.tolerances:
        budget["inputs"].pop(tolerance, None)
    # Their limits were only the example's.
    for each in toleranced:
        judged_entry(budget, each).pop("limits", None)


def _change_unit(budget: Budget, name: str, unit: str, original: Mapping[str, Any]) -> None:
    own = declared_unit(name, budget)
    if name not in budget["inputs"] | budget["outputs"] or not same_kind(own, unit):
        message = say(
            "The procedure has no {name} in a unit like {unit}. Correct the specification.",
            name=shorten(name),
            unit=unit or "1",
        )
        raise DocumentError(message, field=f"units.{name}")
    if unit == own:
        return
    if given := budget["inputs"].get(name):
        _convert_input(given, own, unit)
    if name in budget["outputs"]:
        output = budget["outputs"][name]
        output["unit"] = unit
        if output.get("target"):
            output["target"] = denoised(rescale_step(output["target"], own, unit))
        is_step = (has_offset(own) or has_offset(unit)) and _is_difference(original, name)
        _convert_limits(output, own, unit, is_step)
        for criterion in budget.get("criteria", []):
            if outputs_of(criterion)[0] == name:
                _convert_limits(criterion, own, unit, is_step or criterion["measure"] != "each")


def _convert_input(given: dict[str, Any], own: str, unit: str) -> None:
    given["unit"] = unit
    if given.get("value") is not None:
        given["value"] = denoised(rescale(given["value"], own, unit))
    for component in given.get("components", []):
        if component.get("relative") or component.get("unit"):
            continue
        if component.get("from_item"):
            component["resolution"] = denoised(rescale_step(component["resolution"], own, unit))
        else:
            component["unit"] = own


def _convert_limits(entry: dict[str, Any], own: str, unit: str, is_step: bool) -> None:
    limits = entry.get("limits") or {}
    for side in ("lower", "upper"):
        if limits.get(side) is not None:
            limits[side] = denoised(rescale(limits[side], own, unit, difference=is_step))


def _is_difference(budget: Mapping[str, Any], name: str) -> bool:
    """Whether an output is a difference, whose limits convert between °C and °F without the offset."""
    return first_order(prepare(budget)).points[0].outputs[name].is_difference


def _set_term(budget: Budget, name: str, term: Term) -> None:
    if name not in budget["inputs"]:
        raise DocumentError(say("{name} is not an input.", name=shorten(name)), field=f"terms.{name}")
    given = budget["inputs"][name]
    if term.value is not None:
        given["value"] = term.value
    labels = [component.get("label", "") for component in given.get("components", [])]
    for component in term.components:
        if labels.count(component.label) != 1:
            message = say(
                "The procedure has no single component “{label}” of {name}. Correct the specification.",
                label=shorten(component.label),
                name=name,
            )
            raise DocumentError(message, field=f"terms.{name}")
        given["components"][labels.index(component.label)] = component.model_dump(exclude_defaults=True)
