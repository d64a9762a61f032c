"""Typed results. `result.to_dict()` is the JSON of the command line and the REST API."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, Union

from pydantic import Field, TypeAdapter

from uncertainty.procedures.frequency.result import FrequencyResult
from uncertainty.procedures.iso7500.result import ForceResult
from uncertainty.procedures.keys import KEYS, result_type
from uncertainty.procedures.repeatability.result import RepeatabilityResult
from uncertainty.results.base import BaseResult
from uncertainty.results.budget import BudgetResult

if TYPE_CHECKING:
    Result: TypeAlias = BaseResult
else:
    Result = Annotated[Union[*map(result_type, KEYS)], Field(discriminator="procedure")]

_ADAPTER: TypeAdapter[Result] = TypeAdapter(Result)


def result_from_dict(data: Mapping[str, Any]) -> Result:
    """Return the typed result that `to_dict()` or the REST API gave this JSON of."""
    return _ADAPTER.validate_python(data)


__all__ = [
    "BudgetResult",
    "ForceResult",
    "FrequencyResult",
    "RepeatabilityResult",
    "Result",
    "result_from_dict",
]
