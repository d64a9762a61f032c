"""Typed results. `result.to_dict()` is the JSON of the command line and the REST API."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from uncertainty.results.budget import BudgetResult
from uncertainty.results.force import ForceResult
from uncertainty.results.series import FrequencyResult, RepeatabilityResult

Result = Annotated[
    BudgetResult | ForceResult | FrequencyResult | RepeatabilityResult, Field(discriminator="procedure")
]

_ADAPTER: TypeAdapter[Result] = TypeAdapter(Result)


def result_from_dict(data: Mapping[str, Any]) -> Result:
    return _ADAPTER.validate_python(data)


__all__ = [
    "BudgetResult",
    "ForceResult",
    "FrequencyResult",
    "RepeatabilityResult",
    "Result",
    "result_from_dict",
]
