"""One set of a run's readings, worked out."""

from typing import Any, Literal

from uncertainty.calibration.types import CertifiedResults
from uncertainty.results import Result
from uncertainty.results.base import Record


class StageCalculation(Record):
    stage: Literal["as_found", "as_left"]
    document: dict[str, Any]
    result: Result
    certified: CertifiedResults
