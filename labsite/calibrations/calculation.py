"""One set of a run's readings, worked out."""

from typing import Any, Literal

from pydantic import model_validator

from uncertainty.calibration.types import CertifiedResults
from uncertainty.messages import Message
from uncertainty.procedures.base import Calibration
from uncertainty.procedures.registry import calibration_of
from uncertainty.results import Result
from uncertainty.results.base import Record
from uncertainty.specifications.stating import with_specification
from uncertainty.stated.tables import Statement
from uncertainty.upgrades.frozen import upgraded_stage


class StageCalculation(Record):
    stage: Literal["as_found", "as_left"]
    document: dict[str, Any]
    result: Result
    certified: CertifiedResults
    section: int = 1

    @model_validator(mode="before")
    @classmethod
    def _upgraded(cls, given: Any) -> Any:
        """Its parts are plain JSON only where it is read from a frozen record."""
        is_frozen = isinstance(given, dict) and all(
            isinstance(given.get(name), dict) for name in ("document", "result", "certified")
        )
        return upgraded_stage(given) if is_frozen else given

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
        stated = self.calibration.state(self.document, self.result, self.certified)
        return with_specification(stated, self.document)
