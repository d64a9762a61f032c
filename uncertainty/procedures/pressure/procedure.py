"""The `pressure` procedure."""

from collections.abc import Collection
from typing import Any

from uncertainty.calibration.adoption import Derived
from uncertainty.calibration.certifying import Terms
from uncertainty.calibration.measures import denoised
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.types import CertifiedResults, ReferenceRole
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.pressure import certifying, composing
from uncertainty.procedures.pressure.corrections import CORRECTIONS
from uncertainty.procedures.pressure.document import SEQUENCES, PressureDocument, columns
from uncertainty.procedures.pressure.evaluation import evaluate
from uncertainty.procedures.pressure.examples import digital_gauge
from uncertainty.procedures.pressure.result import PressureResult
from uncertainty.procedures.pressure.row_by_row import PressureRows
from uncertainty.procedures.pressure.settings import PressureSettings
from uncertainty.procedures.pressure.stating import PressureTables
from uncertainty.schema import parse
from uncertainty.stated.tables import Statement
from uncertainty.tables.types import Column


class GaugeCalibration(Calibration[PressureResult]):
    key = "pressure"
    title = say("Pressure gauge, DKD-R 6-1")
    quantity = "pressure"
    method = say("DKD-R 6-1: comparison with a pressure standard, at rising and falling pressure")
    document_type = PressureDocument
    settings_type = PressureSettings
    row_by_row = PressureRows()
    item_unit = "Pa"
    corrections = CORRECTIONS

    def columns(self, document: Data) -> list[Column]:
        parsed = parse(PressureDocument, document)
        return columns(parsed.unit, parsed.sequence)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> PressureResult:
        return evaluate(parse(PressureDocument, document))

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return [composing.ROLE]

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        every = columns(settings["unit"], settings["sequence"])
        shown = [column for column in every if column.required or column.name in names]
        steps = SEQUENCES[settings["sequence"]].points - 1
        points = [denoised(settings["span"] * n / steps) for n in range(steps + 1)]
        advice = say(
            "Set the reference to the same p in every series, and correct p where it is not the one suggested. "
            "A falling series is typed from the bottom up."
        )
        further = [column for column in every if column not in shown]
        # No standard reaches an absolute zero, and a barometer's scale begins far above it.
        return ReadingTable(
            shown, further, [""] * len(points) if settings["kind"] == "absolute" else points, advice
        )

    def compose(self, records: Records) -> dict[str, Any]:
        return composing.compose(records)

    def obstacles(self, records: Records, result: PressureResult) -> list[Message]:
        return list(composing.obstacles(records, result))

    def certify(self, document: Data, result: PressureResult, terms: Terms) -> CertifiedResults:
        return certifying.certify(parse(PressureDocument, document), result, terms)

    def state(self, document: Data, result: PressureResult, certified: CertifiedResults) -> Statement:
        return PressureTables(parse(PressureDocument, document), result, certified).statement()

    def as_reference(
        self, document: Data, result: PressureResult, certified: CertifiedResults, unit: str
    ) -> Derived:
        return certifying.as_reference(parse(PressureDocument, document), result, certified, unit)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: digital_gauge()}

    @classmethod
    def published(cls) -> list[Published]:
        return []


PROCEDURE = GaugeCalibration
