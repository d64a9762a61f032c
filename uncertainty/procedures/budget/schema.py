"""What a run of a budget asks for beside its table: the inputs that are read once."""

from collections.abc import Mapping
from typing import Any

from uncertainty.budget.plan import declared_unit, plan_of
from uncertainty.calibration.settings import Setting
from uncertainty.documents.schema import Schema
from uncertainty.messages import say, verbatim
from uncertainty.tables.types import Column


class BudgetSettings(Schema):
    """What a run of a lab's own procedure asks for beside the table of readings."""

    inputs: dict[str, list[float] | float] = {}
    """The inputs that are read once for the whole run."""


def input_settings(budget: Mapping[str, Any]) -> list[Setting]:
    """Return a setting for each input that the plan reads once for the whole run."""
    plan = plan_of(budget)
    hints = {**dict.fromkeys(plan.tolerances, say("Leave empty for no verdict.")), plan.nominal: None}
    return [
        Setting(
            verbatim(budget["inputs"][name].get("description", "")),
            hints.get(name, say("One number, or several readings with spaces between them.")),
            is_reading=True,
            symbol=name,
            unit=declared_unit(name, budget),
            path=f"inputs.{name}",
            kind="number" if name in hints else "numbers",
        )
        for name in plan.read_once
    ]


def input_schema(budget: Mapping[str, Any]) -> dict[str, Any]:
    """Return the JSON schema of those settings, with each input by name."""
    schema = BudgetSettings.model_json_schema()
    inputs = schema["properties"]["inputs"]
    inputs["properties"] = {
        setting.symbol: {
            **inputs["additionalProperties"],
            "description": Column(str(setting.label) or setting.symbol, setting.unit).header,
        }
        for setting in input_settings(budget)
    }
    inputs["additionalProperties"] = False
    return schema
