"""The `iso376` procedure: from a run's records to its document, its obstacles and each row's result."""

from collections.abc import Collection, Iterator
from typing import Any

from uncertainty.calibration.adoption import Derived
from uncertainty.calibration.applied import applied_by
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.calibration.force import range_sign, wrong_direction, wrong_sign
from uncertainty.calibration.obstacles import contradicts_record, out_of_range
from uncertainty.calibration.records import ReadingTable, Records
from uncertainty.calibration.references import check_kind, chosen
from uncertainty.calibration.row_by_row import RowByRow, RowResult
from uncertainty.calibration.steps import only_row
from uncertainty.calibration.types import CertifiedResults, InstrumentData, ReferenceRole
from uncertainty.documents.schema import parse
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.iso376 import calculation, certificate, examples
from uncertainty.procedures.iso376.calculation import creep_columns, forces_of, series_columns
from uncertainty.procedures.iso376.certificate import TransducerTables
from uncertainty.procedures.iso376.result import Case, TransducerResult
from uncertainty.procedures.iso376.schema import TransducerDocument, TransducerSettings
from uncertainty.stated.classes import class_verdict
from uncertainty.stated.tables import Statement
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units.measures import denoised, rescale, same_kind, within

# A record's resolution as a force comes from the nominal sensitivity, which the real one may miss by this.
_NOMINAL_SENSITIVITY = 0.1


def obstacles(records: Records, result: TransducerResult) -> Iterator[Message]:
    """Yield what blocks a certificate: in the resolution, the machine, the temperature or the case of use."""
    machine, case = records.references["machine"], records.settings["case"]
    yield from _resolution(records.instrument, records.settings["resolution"], result)
    yield from wrong_direction(machine, result.direction or "")
    forces = [range_sign(machine, result.direction) * step.nominal for step in result.steps]
    yield from wrong_sign(machine, result.direction) or out_of_range(machine, forces, result.unit)
    if len(records.temperatures) < 2:
        message = say("U depends on how the temperature changed. Enter that at the end in the run's details.")
        yield message.coded("temperature_end_missing")
    if case not in result.ranges:
        yield say(
            "Case {case} was not tested: A and C need a creep test, and C and D eight forces. "
            "Add the readings, or choose another case of use.",
            case=case,
        ).coded("case_not_tested")


def _resolution(item: InstrumentData, setting: float, result: TransducerResult) -> Iterator[Message]:
    """The record may give that of the signal, or that of the force."""
    if not item.resolution:
        return
    forms = [(setting, result.signal_unit, 1e-9), (result.resolution, result.unit, _NOMINAL_SENSITIVITY)]
    if not same_kind(item.unit, result.signal_unit) and same_kind(item.unit, "kg"):
        as_mass = rescale(rescale(result.resolution, result.unit, "kgf"), "kg", item.unit)
        forms = [(as_mass, item.unit, _NOMINAL_SENSITIVITY)]
    comparable = [form for form in forms if same_kind(item.unit or form[1], form[1])]
    if item.unit:
        comparable = comparable[:1]
    for used, unit, slack in comparable:
        recorded = rescale(item.resolution, item.unit or unit, unit)
        if within(used, recorded, recorded, slack=slack):
            return
    for used, unit, _ in comparable[:1]:
        yield contradicts_record(float(f"{used:.3g}"), unit, item)


class TransducerRows(RowByRow):
    """The forces have results only once the table is whole, since a polynomial is fitted to them all."""

    def rows(self, records: Records, key: str) -> range:
        return range(0) if key else range(1, len(records.rows) - 1)

    def results(self, result: TransducerResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        # Case A needs the creep, and case B the decreasing series, which every table has.
        case: Case = "A" if "A" in result.ranges else "B"
        verdicts = (class_verdict(step.classes.get(case)) for step in result.steps)
        return [
            RowResult(
                line, found._replace(words=say("{verdict}, case {case}", verdict=found.words, case=case))
            )
            for line, found in zip(certified.lines, verdicts, strict=True)
        ]


class TransducerCalibration(Calibration[TransducerResult]):
    """The calibration of a force transducer in a force standard machine, by ISO 376."""

    key = "iso376"
    title = say("Force transducer, ISO 376")
    quantity = "force: transducers"
    method = say("ISO 376: loading in a force standard machine, in three positions 120° apart")
    document_type = TransducerDocument
    settings_type = TransducerSettings
    row_by_row = TransducerRows()
    prescribed_conditions = ConditionLimits(temperature=[18, 28], temperature_change=2)
    item_unit = "N"

    def columns(self, document: Data) -> list[Column]:
        units = (document.get(key) for key in ("unit", "signal_unit"))
        return series_columns(*(unit if isinstance(unit, str) else "" for unit in units))

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> TransducerResult:
        return calculation.evaluate(document)

    def roles(self, settings: Data) -> list[ReferenceRole]:
        label, direction = say("Force standard machine"), settings.get("direction") or ""
        return [ReferenceRole(key="machine", label=label, unit="N", direction=direction)]

    def table_keys(self, settings: Data) -> list[str]:
        return ["", "creep"]

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        if key:
            return ReadingTable(
                creep_columns(settings["signal_unit"]),
                first_column=[""],
                advice=say(
                    "The signal 30 s and 300 s after the largest force is applied or removed. "
                    "Without it, cases A and C have no class."
                ),
                title=say("Creep test"),
                place=key,
                is_optional=True,
            )
        return ReadingTable(
            self.columns(settings),
            first_column=_tenths(settings["capacity"]),
            advice=say(
                "The first and last rows are the zero readings. "
                "X4 and X6 come down from the top of X3 and X5, and end at the last zero."
            ),
            title=say("Loading series"),
        )

    def first_column(self, records: Records, key: str = "") -> list[str] | list[float]:
        """Tenths of the capacity, or of as much as the machine reaches."""
        if key:
            return [""]
        settings, machine = records.settings, records.references.get("machine")
        low, high = 0.0, settings["capacity"]
        if machine and same_kind(machine.unit, settings["unit"]):
            size = rescale(1.0, machine.unit, settings["unit"])
            ends = (machine.range_low, machine.range_high)[:: range_sign(machine, settings["direction"])]
            if ends[1]:
                high = min(high, size * abs(ends[1]))
            if ends[0] and ends[1] and ends[0] * ends[1] > 0:
                low = size * abs(ends[0])
        return [force for force in _tenths(high) if not force or within(force, low, None)]

    def gaps(self, records: Records) -> list[Message]:
        return []  # The reference's U is taken to cover its drift.

    def compose(self, records: Records) -> dict[str, Any]:
        settings, unit = records.settings, records.settings["unit"]
        machine = chosen(self.roles(settings)[0], records.references)
        check_kind(machine, unit)
        rows = [dict(row) for row in records.rows]
        forces = forces_of(read_rows(rows, self.columns(settings))["nominal"])
        is_negative = any(point.at < 0 for point in machine.points) and settings["direction"] == "compression"
        document = {
            "procedure": self.key,
            **records.given(),
            "temperature": records.temperature(),
            "machine": applied_by(
                machine, (-forces if is_negative else forces).tolist(), unit, in_percent=True
            ),
            "readings": rows,
        }
        if creep := records.rows_of("creep"):
            document["creep"] = only_row(creep, creep_columns(settings["signal_unit"]), "creep")
        return document

    def known_obstacles(self, records: Records) -> list[Message]:
        machine, direction = records.references.get("machine"), records.settings.get("direction")
        # Without a direction, the signs of the readings may yet give one.
        return list(wrong_direction(machine, direction)) if machine and direction else []

    def obstacles(self, records: Records, result: TransducerResult) -> list[Message]:
        return list(obstacles(records, result))

    def certify(self, document: Data, result: TransducerResult, terms: CertificateTerms) -> CertifiedResults:
        return certificate.certify(result, terms)

    def state(self, document: Data, result: TransducerResult, certified: CertifiedResults) -> Statement:
        return TransducerTables(parse(TransducerDocument, document), result, certified).statement()

    def as_reference(
        self, document: Data, result: TransducerResult, certified: CertifiedResults, unit: str
    ) -> Derived:
        return certificate.as_reference(parse(TransducerDocument, document), result, certified, unit)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.transducer()}

    @classmethod
    def published(cls) -> list[Published]:
        return []


def _tenths(top: float) -> list[float]:
    return [0.0, *(denoised(top * tenth / 10) for tenth in range(1, 11)), 0.0]


PROCEDURE = TransducerCalibration
