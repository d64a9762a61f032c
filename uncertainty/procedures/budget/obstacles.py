"""What keeps a run of a budget from its certificate."""

from collections.abc import Iterator, Mapping
from typing import Any

from uncertainty.budget.plan import plan_of
from uncertainty.calibration.obstacles import out_of_range
from uncertainty.calibration.records import Records
from uncertainty.messages import Message
from uncertainty.results.budget import BudgetResult

# A material measure's range is its nominal value, which its certified value misses slightly.
_VALUE_SLACK = 0.001


def obstacles(budget: Mapping[str, Any], records: Records, result: BudgetResult) -> Iterator[Message]:
    for name, use in plan_of(budget).references.items():
        values = [point.inputs[name].value for point in result.points]
        slack = _VALUE_SLACK if use.use == "value" else 1e-12
        yield from out_of_range(records.references[name], values, result.points[0].inputs[name].unit, slack)
