"""One set of a run's readings, worked out."""

from typing import Any, Literal

from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message
from uncertainty.procedures.base import Calibration
from uncertainty.procedures.registry import calibration_of
from uncertainty.results import Result
from uncertainty.results.base import Record
from uncertainty.stated.tables import Statement


class StageCalculation(Record):
    stage: Literal["as_found", "as_left"]
    document: dict[str, Any]
    result: Result
    certified: CertifiedResults
    section: int = 1

    @property
    def calibration(self) -> Calibration[Any]:
        return calibration_of(self.document)

    @property
    def awaits_simulation(self) -> bool:
        return self.calibration.awaits_simulation(self.result)

    @property
    def deviations(self) -> list[Message]:
        return [*self.result.deviations, *self.certified.deviations]

    def statement(self) -> Statement:
        return self.calibration.state(self.document, self.result, self.certified)
