"""From a lab's records to the self-contained calculation document of one run."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from uncertainty.calibration.budget_run import compose_budget, plan_columns
from uncertainty.calibration.plan import check_plan, declared_unit, plan_of
from uncertainty.calibration.ranges import range_faults
from uncertainty.calibration.references import chosen, force_reference, frequency_reference
from uncertainty.calibration.types import ReferenceData, ReferenceRole
from uncertainty.errors import DocumentError
from uncertainty.messages import say, verbatim
from uncertainty.procedures import columns
from uncertainty.tables.faults import check_filled
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units import check_unit

__all__ = ["compose", "grid_columns", "range_faults", "reference_roles"]

_FORCE_SETTINGS = [
    "unit",
    "capacity",
    "direction",
    "resolution",
    "resolution_at_zero",
    "range_from",
    "preloads",
    "series",
    "temperature",
]
_FREQUENCY_SETTINGS = ["kind", "interval", "nominal"]
_DECREASING = ("F_down", "X_down")


def reference_roles(procedure: str, budget: Mapping[str, Any] | None) -> list[ReferenceRole]:
    if procedure == "iso7500":
        return [ReferenceRole(key="reference", label=say("Force-proving instrument"), unit="N")]
    if procedure == "frequency":
        return [ReferenceRole(key="reference", label=say("Frequency reference"), unit="Hz")]
    budget = budget or {}
    return [
        ReferenceRole(key=name, label=verbatim(use.label or name), unit=declared_unit(name, budget))
        for name, use in plan_of(budget).references.items()
    ]


def grid_columns(
    procedure: str, settings: Mapping[str, Any], budget: Mapping[str, Any] | None
) -> list[Column]:
    """The columns that the technician fills in."""
    if procedure == "iso7500":
        return _force_columns(settings)
    if procedure == "frequency":
        return columns({"procedure": procedure, **_given(settings, _FREQUENCY_SETTINGS)})
    return plan_columns(plan_of(budget or {}), budget or {})


def compose(
    procedure: str,
    *,
    settings: Mapping[str, Any],
    budget: Mapping[str, Any] | None,
    references: Mapping[str, ReferenceData],
    rows: list[dict[str, Any]],
    seed: int,
    minimum_r: float,
) -> dict[str, Any]:
    """The run's document. It shares nothing with the arguments, and holds nothing of the budget's example."""
    if procedure in ("iso7500", "frequency"):
        reference = chosen(reference_roles(procedure, None)[0], references)
        build = _force_document if procedure == "iso7500" else _frequency_document
        return {"procedure": procedure, **build(settings, reference, rows)}
    budget = budget or {}
    plan = check_plan(budget)
    used = {role.key: chosen(role, references) for role in reference_roles(procedure, budget)}
    document = compose_budget(plan, budget, settings, used, rows)
    document["monte_carlo"] = {**(document.get("monte_carlo") or {}), "seed": seed}
    if plan.layout == "cup_anemometer":
        document["fit"]["minimum_r"] = minimum_r
    return document


def _given(settings: Mapping[str, Any], keys: list[str]) -> dict[str, Any]:
    given = {key: settings[key] for key in keys if settings.get(key) not in (None, "")}
    return {key: list(value) if isinstance(value, list | tuple) else value for key, value in given.items()}


def _force_columns(settings: Mapping[str, Any]) -> list[Column]:
    # X is whatever the reference shows, so the grid does not change with the choice of reference.
    outline = {"procedure": "iso7500", "reference": {"coefficients": [0, 1]}}
    every = columns({**outline, **_given(settings, ["unit", "series"])})
    return [column for column in every if settings.get("decreasing") or column.name not in _DECREASING]


def _force_document(
    settings: Mapping[str, Any], reference: ReferenceData, rows: list[dict[str, Any]]
) -> dict[str, Any]:
    document = _given(settings, _FORCE_SETTINGS)
    if "unit" not in document:
        raise DocumentError(
            say("{field} is missing. Add it.", field="unit"), field="unit", code="missing_key"
        )
    check_unit(document["unit"], field="unit")
    nominals = np.abs(read_rows(rows, _force_columns(settings))["nominal"])
    smallest = float(nominals[nominals > 0].min(initial=np.inf))
    document["reference"] = force_reference(reference, document["unit"], smallest)
    document["readings"] = [dict(row) for row in rows]
    return document


def _frequency_document(
    settings: Mapping[str, Any], reference: ReferenceData, rows: list[dict[str, Any]]
) -> dict[str, Any]:
    document = _given(settings, _FREQUENCY_SETTINGS)
    document["reference"] = frequency_reference(reference, document.get("nominal"))
    (values,) = read_rows(rows, grid_columns("frequency", settings, None)).values()
    check_filled(values, document["kind"])
    # A million readings are far smaller as a list than as rows.
    document["values"] = values.tolist()
    return document
