"""The view of each procedure's result."""

from collections.abc import Mapping
from typing import Any

from labsite.calibrations.presentation.budget import BudgetView
from labsite.calibrations.presentation.force import ForceView
from labsite.calibrations.presentation.series import FrequencyView, RepeatabilityView
from labsite.calibrations.presentation.view import ResultView
from uncertainty.calibration.types import CertifiedResults
from uncertainty.results import Result

_VIEWS: dict[str, type[ResultView[Any]]] = {
    "budget": BudgetView,
    "iso7500": ForceView,
    "frequency": FrequencyView,
    "repeatability": RepeatabilityView,
}


def view_of(
    result: Result, certified: CertifiedResults | None = None, document: Mapping[str, Any] | None = None
) -> ResultView[Any]:
    return _VIEWS[result.procedure](result, certified, document)
