"""The columns `lower(NAME)` and `upper(NAME)`, which give a point its own limits for an output or a criterion."""

import copy
from collections.abc import Mapping
from typing import Any

from uncertainty.budget.plan import declared_unit, plan_of
from uncertainty.messages import say
from uncertainty.tables.headers import is_limit, split_header
from uncertainty.tables.types import Column
from uncertainty.units import difference_unit

SIDES = ("lower", "upper")


def limit_columns(name: str, unit: str, *, is_difference: bool = False) -> list[Column]:
    """Return the lower and the upper column of one output or criterion."""
    descriptions = (say("Lower limit"), say("Upper limit"))
    return [
        Column(
            f"{side}({name})",
            unit,
            description,
            required=False,
            is_difference=is_difference,
            is_screened=False,
            is_asked=False,
        )
        for side, description in zip(SIDES, descriptions, strict=True)
    ]


def criterion_unit(measure: str, unit: str) -> str:
    """Return the unit of a criterion on outputs in `unit`. A range and an s are differences."""
    return unit if measure == "each" else difference_unit(unit)


def judged_names(budget: Mapping[str, Any]) -> dict[str, str]:
    """Return the certified outputs and the criteria of a procedure that can take limits, each with its unit."""
    plan = plan_of(budget)
    names = {name: declared_unit(name, budget) for name in plan.judged_outputs}
    for criterion in budget.get("criteria", []):
        of = criterion["of"]
        unit = declared_unit(of if isinstance(of, str) else of[0], budget)
        names[criterion["name"]] = criterion_unit(criterion["measure"], unit)
    return names


def is_limit_header(header: str) -> bool:
    """Return whether a row's key, with or without a unit, is that of a limit."""
    return is_limit(split_header(header)[0])


def has_limits(document: Mapping[str, Any]) -> bool:
    """Return whether a budget document gives any output or criterion a limit, at any point."""
    if any(judged.get("limits") for judged in _judged(document)):
        return True
    rows = document.get("readings")
    if not isinstance(rows, list):
        return False
    filled = {header for row in rows for header, cell in row.items() if cell not in (None, "")}
    return any(is_limit_header(header) for header in filled)


def lost_limits(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> list[str]:
    """Return the columns of limits that a point fills in one document, and leaves empty in a later one."""
    before, after = _limits_by_point(earlier), _limits_by_point(later)
    lost: set[str] = set()
    for point, filled in after.items():
        lost |= before.get(point, set()) - filled
    # Points may have been renamed, and then only a table without any limits shows the loss.
    if not (before.keys() & after.keys() or any(after.values())):
        lost = lost.union(*before.values())
    return sorted(lost)


def _limits_by_point(document: Mapping[str, Any]) -> dict[str, set[str]]:
    filled: dict[str, set[str]] = {}
    for row in document.get("readings") or []:
        names = filled.setdefault(str(row.get("point", "")), set())
        for header, cell in row.items():
            if cell not in (None, "") and is_limit_header(header):
                names.add(split_header(header)[0])
    return filled


def without_limits(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of a budget document that gives the same figures, and no verdict."""
    bare = copy.deepcopy({key: value for key, value in document.items() if key != "readings"})
    for judged in _judged(bare):
        judged.pop("limits", None)
    if rows := document.get("readings"):
        limits = set(filter(is_limit_header, {header for row in rows for header in row}))
        bare["readings"] = [{key: cell for key, cell in row.items() if key not in limits} for row in rows]
    return bare


def without_criteria(document: dict[str, Any], names: list[str]) -> dict[str, Any]:
    """Return a budget document with a table, less these criteria and their columns of limits."""
    if not names:
        return document
    columns = {f"{side}({name})" for name in names for side in SIDES}
    criteria = [criterion for criterion in document["criteria"] if criterion["name"] not in names]
    rows = [
        {key: cell for key, cell in row.items() if split_header(key)[0] not in columns}
        for row in document["readings"]
    ]
    return document | {"criteria": criteria, "readings": rows}


def _judged(document: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [*document.get("outputs", {}).values(), *document.get("criteria", [])]
