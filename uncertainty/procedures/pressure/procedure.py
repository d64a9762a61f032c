"""The `pressure` procedure: from a run's records to its document, its obstacles and each row's result."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from uncertainty.calibration.adoption import Derived
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.calibration.obstacles import against_record, coded_notices, out_of_range
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import (
    check_kind,
    chosen,
    corrected,
    coverage_of,
    drift_at,
    interpolation_at,
    specification_at,
    uncertainty_at,
)
from uncertainty.calibration.row_by_row import RowByRow, RowResult, by_name
from uncertainty.calibration.tolerance import keys_from, tolerance_keys
from uncertainty.calibration.types import CertifiedResults, ReferenceData, ReferenceRole
from uncertainty.documents.schema import parse
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.pressure import certificate
from uncertainty.procedures.pressure.calculation import evaluate, read
from uncertainty.procedures.pressure.certificate import PressureTables
from uncertainty.procedures.pressure.examples import digital_gauge
from uncertainty.procedures.pressure.result import PressureResult
from uncertainty.procedures.pressure.schema import (
    HEAD,
    SEQUENCES,
    PressureDocument,
    PressureSettings,
    columns,
)
from uncertainty.stated.printing import worst_verdict
from uncertainty.stated.tables import Statement
from uncertainty.tables.types import Column
from uncertainty.units import difference_unit
from uncertainty.units.measures import denoised, difference, rescale

ROLE = ReferenceRole(key="reference", label=say("Pressure standard"), unit="Pa", other_units=["barg"])

_AS_THEY_ARE = ("unit", "span", "sequence", "resolution", "dial", "kind", "medium", "position", "preloads")
# The record may have a dial's division, of which a tenth can be read at best.
_PARTS_OF_A_DIVISION = 10


def compose(records: Records) -> dict[str, Any]:
    """Return a run's document, with the reference's correction, U and drift at each pressure."""
    settings, reference = records.settings, _reference(records)
    unit = settings["unit"]
    check_kind(reference, unit)
    points, _ = read(list(records.rows), unit, settings["sequence"])
    looked_up = [p or _nearest_zero(reference, unit) for p in points]
    true = corrected(np.array(looked_up), unit, reference).tolist()
    document: dict[str, Any] = {
        "procedure": "pressure",
        **keys_from(settings, {key: key for key in _AS_THEY_ARE}),
        **tolerance_keys(settings),
        "reference": {
            "name": reference.name,
            "correction": [difference(each, p) if p else 0.0 for each, p in zip(true, points, strict=True)],
            "expanded": [uncertainty_at(reference, p, unit) for p in looked_up],
            "drift": [drift_at(reference, p, unit) for p in looked_up],
            **coverage_of(reference),
        },
        "readings": [dict(row) for row in records.rows],
    }
    if settings.get("zeroed_in_use"):
        document["zeroed_in_use"] = True
    if any(limits := [specification_at(reference, p, unit) for p in looked_up]):
        document["reference"]["specification"] = limits
    if any(terms := [interpolation_at(reference, p, unit) if p else 0.0 for p in points]):
        document["reference"]["interpolation"] = terms
    if head := keys_from(settings, HEAD):
        document["head"] = head
    if records.temperatures:
        document["temperature"] = records.temperature()
    return document


def _reference(records: Records) -> ReferenceData:
    """One in barg is in bar, unless the run is of absolute pressure, which it cannot measure."""
    reference = chosen(ROLE, records.references)
    if records.settings["kind"] == "absolute":
        return reference
    return reference.model_copy(update={"unit": difference_unit(reference.unit)})


def _nearest_zero(reference: ReferenceData, unit: str) -> float:
    """A vented gauge needs no reference, so a table that stops short of zero lends it its nearest point."""
    ats = [point.at for point in reference.points] or [0.0]
    return rescale(min(max(0.0, ats[0]), ats[-1]), reference.unit, unit)


def obstacles(records: Records, result: PressureResult) -> Iterator[Message]:
    """Yield what blocks a certificate: in the gauge's record, the readings or the reference's range."""
    settings, points = records.settings, [step.p for step in result.steps]
    # A scale that begins below zero is longer than its capacity.
    span = settings["span"] if min(points) >= 0 else None
    finer_by = _PARTS_OF_A_DIVISION if settings.get("dial") else 1
    yield from against_record(records.instrument, result.unit, [settings["resolution"]], span, finer_by)
    yield from coded_notices(result)
    yield from (each for each in result.deviations if each.code == "sequence_too_coarse")
    if applied := [p for p in points if p]:
        yield from out_of_range(_reference(records), applied, result.unit)


class PressureRows(RowByRow):
    """Each pressure has a result as soon as its first series is read."""

    def rows(self, records: Records, key: str) -> range:
        return range(len(records.rows))

    def results(self, result: PressureResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        """With limits, the error in the worse direction, since that is the one judged."""
        return [
            RowResult(line, worst_verdict([line])) for line in (certified.further or [certified])[0].lines
        ]

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        vented = 0
        if records.settings.get("zeroed_in_use"):
            vented = next((at for at, cells in enumerate(records.rows) if by_name(cells).get("p") == 0), 0)
        first, step = by_name(records.rows[vented]), by_name(records.rows[row])
        names = [f"M{n + 1}" for n in range(SEQUENCES[records.settings["sequence"]].series)]
        has_zero = first.get("p") == 0
        if not {"p", "M1"} <= step.keys() or (has_zero and "M1" not in first):
            return None
        zeros: list[float] = []
        for name in names:
            zeros.append(first.get(name, zeros[-1] if zeros else 0.0) if has_zero else 0.0)
        rows = [{"p": 0.0, **dict(zip(names, zeros, strict=True))}] if has_zero else []
        if row != vented or not has_zero:
            # A series to come reads the mean of its direction so far, and so leaves that as it is.
            net = {n: step[name] - zeros[n - n % 2] for n, name in enumerate(names) if name in step}
            rising = fmean(each for n, each in net.items() if n % 2 == 0)
            means = (rising, fmean([each for n, each in net.items() if n % 2] or [rising]))
            rows.append({name: zeros[n - n % 2] + means[n % 2] for n, name in enumerate(names)} | step)
        return replace(records, rows=rows)


class GaugeCalibration(Calibration[PressureResult]):
    """The calibration of a pressure gauge by DKD-R 6-1."""

    key = "pressure"
    title = say("Pressure gauge, DKD-R 6-1")
    quantity = "pressure"
    method = say("DKD-R 6-1: comparison with a pressure standard, at rising and falling pressure")
    document_type = PressureDocument
    settings_type = PressureSettings
    row_by_row = PressureRows()
    prescribed_conditions = ConditionLimits(temperature=[18, 28], temperature_change=2)
    item_unit = "Pa"

    def columns(self, document: Data) -> list[Column]:
        parsed = parse(PressureDocument, document)
        return columns(parsed.unit, parsed.sequence)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> PressureResult:
        return evaluate(parse(PressureDocument, document))

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return [ROLE]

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
        return compose(records)

    def obstacles(self, records: Records, result: PressureResult) -> list[Message]:
        return list(obstacles(records, result))

    def certify(self, document: Data, result: PressureResult, terms: CertificateTerms) -> CertifiedResults:
        return certificate.certify(parse(PressureDocument, document), result, terms)

    def state(self, document: Data, result: PressureResult, certified: CertifiedResults) -> Statement:
        return PressureTables(parse(PressureDocument, document), result, certified).statement()

    def as_reference(
        self, document: Data, result: PressureResult, certified: CertifiedResults, unit: str
    ) -> Derived:
        return certificate.as_reference(parse(PressureDocument, document), result, certified, unit)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: digital_gauge()}

    @classmethod
    def published(cls) -> list[Published]:
        return []


PROCEDURE = GaugeCalibration
