"""The `iso7500` procedure: from a run's records to its document, its obstacles and each row's result."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from uncertainty.calibration import adoption
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.classes import worst_class
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.calibration.force import range_sign, wrong_direction, wrong_sign
from uncertainty.calibration.obstacles import contradicts_record, out_of_range
from uncertainty.calibration.records import ReadingTable, Records, Row
from uncertainty.calibration.references import chosen
from uncertainty.calibration.row_by_row import RowByRow, RowResult, by_name
from uncertainty.calibration.types import CertifiedResults, ReferenceData, ReferenceRole
from uncertainty.documents.schema import parse
from uncertainty.messages import Message, say
from uncertainty.procedures.base import Calibration, Data
from uncertainty.procedures.examples import ExampleRun, Published
from uncertainty.procedures.iso7500 import calculation, examples
from uncertainty.procedures.iso7500.certificate import ForceTables, certify
from uncertainty.procedures.iso7500.deviations import BLOCKING, exceeds, is_fitted, reaches
from uncertainty.procedures.iso7500.references import (
    force_reference,
    is_dead_weights,
    missing_temperature,
    proposed_steps,
    weights_reference,
)
from uncertainty.procedures.iso7500.result import ForceResult, ForceStep
from uncertainty.procedures.iso7500.schema import MAX_SERIES, ForceDocument, in_part
from uncertainty.procedures.iso7500.settings import (
    ForceSettings,
    reading_table,
    roles,
    series_count,
    table_keys,
)
from uncertainty.stated.classes import class_verdict
from uncertainty.stated.tables import Statement, Verdict
from uncertainty.tables.faults import empty_cell
from uncertainty.tables.rows import read_rows, split_header
from uncertainty.tables.types import Column
from uncertainty.units.measures import rescale, same_kind

_NOT_KEYS = (
    "decreasing",
    "parts",
    "resolution_changes",
    "gravity",
    "gravity_expanded",
    "air_density",
    "weight_density",
)
# The machine is driven to the nominal force, so the true force differs from it by the machine's error.
_TRUE_FORCE_SLACK = 0.05


def compose(records: Records) -> dict[str, Any]:
    """Return a run's document, with one part for each reference."""
    settings, temperature = records.settings, records.temperature()
    keys = table_keys(settings)
    parts = []
    for index, (key, role) in enumerate(zip(keys, roles(settings), strict=True)):
        with in_part(index if len(keys) > 1 else None):
            parts.append(_part(records, key, role))
    given = {key: value for key, value in records.given(*_NOT_KEYS).items() if value is not False}
    return {
        "procedure": "iso7500",
        **given,
        "series": min(series_count(settings, _names(part["readings"])) for part in parts),
        "temperature": temperature,
        **({"parts": parts} if len(parts) > 1 else parts[0]),
    }


def _part(records: Records, key: str, role: ReferenceRole) -> dict[str, Any]:
    settings, reference = records.settings, chosen(role, records.references)
    rows = [dict(row) for row in records.rows_of(key)]
    table = read_rows(rows, reading_table(settings, _names(rows), key).columns)
    # Without this, the finest resolution would count at every force.
    if settings.get("resolution_changes") and np.isnan(table.get("resolution", [np.nan])).all():
        raise empty_cell(2, "resolution")
    if is_dead_weights(reference):
        net = np.abs([cells[1:-1] - cells[0] for name, cells in table.items() if name.startswith("X")])
        if not (net > 0).any():
            raise empty_cell(2 if np.isfinite(table["X1"][0]) else 1, "X1")
        figures = weights_reference(reference, settings, np.unique(net[net > 0]).tolist())
    else:
        forces = np.abs(table["nominal"])
        figures = force_reference(reference, settings["unit"], float(forces[forces > 0].min(initial=np.inf)))
    return {"reference": figures, "readings": rows}


def _names(rows: list[Row]) -> set[str]:
    return {split_header(header)[0] for row in rows[:1] for header in row}


def known_obstacles(records: Records) -> Iterator[Message]:
    """Yield what blocks a certificate whatever the readings: a wrong direction, or a term left empty."""
    chosen = [
        (role, records.references[role.key])
        for role in roles(records.settings)
        if role.key in records.references
    ]
    for role, reference in chosen:
        yield from wrong_direction(reference, role.direction)
        if reference.interpolation_fitted is None and is_fitted(
            reference.coefficients or None, reference.unit
        ):
            yield say(
                "The interpolation error of the polynomial of {name} is not known. A quality manager enters the "
                "measured and the fitted signal on its certificate, or 0 for both if its U includes that error.",
                name=reference.name,
            ).coded("interpolation_missing")
    has_weights = any(is_dead_weights(reference) for _role, reference in chosen)
    if has_weights and records.settings.get("gravity_expanded") is None:
        yield say(
            "The force of dead weights is no better known than the local gravity. "
            "Enter U of the local gravity in the run's details."
        ).coded("gravity_uncertainty_missing")


def obstacles(records: Records, result: ForceResult) -> Iterator[Message]:
    """Yield all that blocks a certificate, also in the resolution, the readings and the references' ranges."""
    yield from known_obstacles(records)
    yield from _resolution(records, result)
    yield from (notice for notice in result.notices if notice.code in BLOCKING)
    for part, role in enumerate(roles(records.settings)):
        reference = records.references[role.key]
        if not is_dead_weights(reference):
            yield from _range(reference, [step for step in result.steps if step.part == part], result)


def _resolution(records: Records, result: ForceResult) -> Iterator[Message]:
    """The setting must be the record's. Under load the resolution may be coarser, but not finer."""
    item, unit, setting = records.instrument, result.unit, records.settings["resolution"]
    if not item.resolution:
        return
    if same_kind(item.unit or unit, unit):
        recorded = rescale(item.resolution, item.unit or unit, unit)
    elif same_kind(item.unit, "kg"):
        recorded = rescale(rescale(item.resolution, item.unit, "kg"), "kgf", unit)
    else:
        return
    finest = min(setting, *(step.resolution or setting for step in result.steps))
    if exceeds(setting, recorded) or not reaches(finest, recorded):
        yield contradicts_record(setting if exceeds(setting, recorded) else finest, unit, item)


def _range(reference: ReferenceData, steps: list[ForceStep], result: ForceResult) -> list[Message]:
    if faults := wrong_sign(reference, result.direction):
        return faults
    sign = range_sign(reference, result.direction)
    nominal = [sign * step.nominal for step in steps]
    true = [sign * force for step in steps for force in step.reference_forces]
    beyond = out_of_range(reference, nominal, result.unit)
    return beyond or out_of_range(reference, true, result.unit, _TRUE_FORCE_SLACK)


class ForceRows(RowByRow):
    """Each force has a result as soon as one series is read there."""

    def rows(self, records: Records, key: str) -> range:
        return range(1, len(records.rows_of(key)) - 1)

    def results(self, result: ForceResult, certified: CertifiedResults, key: str) -> list[RowResult]:
        # A row that stands alone is the only part.
        parts = {step.part for step in result.steps}
        part = table_keys({"parts": len(parts)}).index(key) if len(parts) > 1 else min(parts)
        return [
            RowResult(line, _verdict(step.class_, result.class_needed if step.in_declared_range else None))
            for step, line in zip(result.steps, certified.lines, strict=True)
            if step.part == part
        ]

    def alone(self, records: Records, key: str, row: int) -> Records | None:
        settings, typed = records.settings, records.rows_of(key)
        zero, step, end = (by_name(typed[at]) for at in (0, row, -1))
        if settings.get("held_at_nominal"):
            for cells in (zero, step):
                for signal in [name for name in cells if name.startswith("X")]:
                    cells.setdefault(f"F{signal[1:]}", cells.get("nominal"))
        read = [n for n in range(1, MAX_SERIES + 1) if all(_has(cells, n) for cells in (zero, step))]
        role = roles(settings)[table_keys(settings).index(key)].key
        if not read or "nominal" not in step or role not in records.references:
            return None
        # The calculation wants two series, and one taken twice has its own mean.
        taken = read * 2 if len(read) == 1 else read
        rows = []
        for nominal, cells in ((0, zero), (step["nominal"], step), (0, zero | end)):
            made = {"nominal": nominal, "resolution": cells.get("resolution")}
            for number, source in enumerate(taken, 1):
                made[f"F{number}"], made[f"X{number}"] = cells[f"F{source}"], cells[f"X{source}"]
            if _has(step, "_down"):
                made["F_down"], made["X_down"] = cells.get("F_down"), cells.get("X_down")
            rows.append(made)
        _scale_residuals(rows, abs(step["nominal"]), records)
        own = {**settings, "parts": None, "series": len(taken), "held_at_nominal": None}
        # The declared range must hold a step, and this one is judged like those in it.
        own["range_from"] = min(abs(step["nominal"]), settings["capacity"]) or None
        if abs(step["nominal"]) < (settings.get("range_from") or settings["capacity"] / 5):
            own["class_needed"] = None
        return replace(
            records, settings=own, references={"reference": records.references[role]}, rows=rows, tables={}
        )


def _scale_residuals(rows: list[dict[str, Any]], force: float, records: Records) -> None:
    """Keep f₀ as the whole table has it. It is relative to the highest step, which this one now is."""
    capacity = records.settings["capacity"]
    tables = (records.rows_of(key) for key in table_keys(records.settings))
    highest = max(abs(by_name(row).get("nominal", 0)) for table in tables for row in table)
    if not force:
        return
    share = min(capacity, force) / min(capacity, highest)
    zero, end = rows[0], rows[-1]
    last = [name for name in zero if name[0] == "F" and name != "F_down"][-1]
    for name in end:
        if name[0] == "F" and end[name] is not None:
            start = zero[last if name == "F_down" else name]
            end[name] = start + share * (end[name] - start)


def _has(cells: dict[str, object], series: int | str) -> bool:
    return all(cells.get(f"{letter}{series}") is not None for letter in "FX")


def _verdict(found: str | None, needed: str | None) -> Verdict:
    verdict = class_verdict(found)
    return verdict._replace(tone="bad") if needed and worst_class([found, needed]) != needed else verdict


class MachineCalibration(Calibration[ForceResult]):
    """The calibration of a testing machine's force by ISO 7500-1."""

    key = "iso7500"
    title = say("Testing machine, ISO 7500-1")
    quantity = "force"
    method = say("ISO 7500-1: comparison of the indicated force with a force-proving instrument")
    document_type = ForceDocument
    settings_type = ForceSettings
    row_by_row = ForceRows()
    prescribed_conditions = ConditionLimits(temperature=[10, 35], temperature_change=2)
    is_on_site = True

    def columns(self, document: Data) -> list[Column]:
        return calculation.columns(document)

    def evaluate(self, document: Data, *, simulate: bool, threads: int | None) -> ForceResult:
        return calculation.evaluate(document)

    def method_of(self, document: Data) -> Message:
        references = [part["reference"] for part in document.get("parts") or [document]]
        are_weights = [bool(reference.get("weights")) for reference in references]
        if all(are_weights):
            return say("ISO 7500-1: comparison of the indicated force with dead weights")
        if any(are_weights):
            return say(
                "ISO 7500-1: comparison of the indicated force with dead weights and a force-proving instrument"
            )
        return self.method

    def roles(self, settings: Data) -> list[ReferenceRole]:
        return roles(settings)

    def table_keys(self, settings: Data) -> list[str]:
        return table_keys(settings)

    def table(self, settings: Data, names: Collection[str] = (), key: str = "") -> ReadingTable:
        return reading_table(settings, names, key)

    def first_column(self, records: Records, key: str = "") -> list[float]:
        references = [records.references.get(role.key) for role in roles(records.settings)]
        return proposed_steps(records.settings, references, table_keys(records.settings).index(key))

    def compose(self, records: Records) -> dict[str, Any]:
        return compose(records)

    def gaps(self, records: Records) -> list[Message]:
        transducers = [each for each in records.references.values() if not is_dead_weights(each)]
        return [*super().gaps(records), *(gap for each in transducers for gap in missing_temperature(each))]

    def known_obstacles(self, records: Records) -> list[Message]:
        return list(known_obstacles(records))

    def obstacles(self, records: Records, result: ForceResult) -> list[Message]:
        return list(obstacles(records, result))

    def certify(self, document: Data, result: ForceResult, terms: CertificateTerms) -> CertifiedResults:
        return certify(result, terms)

    def state(self, document: Data, result: ForceResult, certified: CertifiedResults) -> Statement:
        return ForceTables(parse(ForceDocument, document), result, certified).statement()

    def as_reference(
        self, document: Data, result: ForceResult, certified: CertifiedResults, unit: str
    ) -> adoption.Derived:
        lines = [*certified.lines, *filter(None, certified.decreasing)]
        worst = adoption.uncorrected([adoption.stated_value(line) for line in lines], lines)
        setups = parse(ForceDocument, document).setups()
        figures = {
            **adoption.certified_range(certified, unit),
            "expanded_percent": adoption.rounded_up(worst),
            **adoption.least_coverage(lines),
            "temperature": round(fmean(t for setup in setups for t in setup.temperatures), 2),
            **({"direction": result.direction} if result.direction else {}),
        }
        return adoption.Derived(figures, adoption.UNCORRECTED)

    @classmethod
    def examples(cls) -> dict[str, ExampleRun]:
        return {cls.key: examples.testing_machine()}

    @classmethod
    def published(cls) -> list[Published]:
        return [examples.published()]


PROCEDURE = MachineCalibration
