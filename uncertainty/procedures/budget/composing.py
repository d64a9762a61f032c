"""A run's document from a budget with a plan: the run's readings, references and item replace the example."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from uncertainty.budget.plan import Plan, declared_unit, is_example, tolerated
from uncertainty.calibration.members import NONE, joint_drift, joint_uncertainty, joint_value, members_named
from uncertainty.calibration.records import Records
from uncertainty.calibration.references import (
    certified_value,
    check_kind,
    component_of,
    corrected,
    coverage_of,
    has_corrections,
    reference_components,
)
from uncertainty.calibration.terms import ROOT_3
from uncertainty.calibration.types import InstrumentData, ReferenceData, SetMember
from uncertainty.errors import DocumentError
from uncertainty.messages import say, verbatim
from uncertainty.procedures.budget.criteria import run_limit_columns
from uncertainty.procedures.budget.signals import signal_components, values_from_signals
from uncertainty.tables.faults import check_filled, refusal
from uncertainty.tables.headers import is_limit
from uncertainty.tables.rows import read_rows, split_header
from uncertainty.tables.types import Column
from uncertainty.units.measures import denoised, rescale, rescale_step, same_step

Floats = NDArray[np.float64]

# Readings that scatter more than an earlier study makes this likely are not covered by that study.
_STUDY_CONFIDENCE = 0.99


def plan_columns(plan: Plan, budget: Mapping[str, Any]) -> list[Column]:
    """Return the columns of the grid: the point, the members of each set, and the inputs that are read."""
    if not plan.read and not plan.sets:
        return []
    columns = [Column("point", description=say("Point"), required=False, is_text=True, names_row=True)]
    for name in plan.sets:
        columns.append(Column(name, description=say("Members of the set, joined by +"), is_text=True))
    for name in plan.read:
        if name in plan.signals:
            columns.append(Column(name, description=say("Net signal of the reference"), is_signal=True))
            continue
        description = budget["inputs"][name].get("description")
        columns.append(
            Column(name, declared_unit(name, budget), verbatim(description) if description else None)
        )
    return columns + _uncertainty_columns(plan, budget)


def _uncertainty_columns(plan: Plan, budget: Mapping[str, Any]) -> list[Column]:
    """Where the example's table gives an input's uncertainty and no reference does, a run must give it too."""
    rows = budget.get("readings")
    keys = {key for row in rows for key in row} if isinstance(rows, list) else set()
    names = {split_header(key)[0] for key in keys} | keys
    return [
        Column(f"{prefix}({name})", declared_unit(name, budget), description, is_difference=True)
        for name in budget["inputs"]
        for prefix, description in [
            ("u", say("Standard uncertainty")),
            ("U", say("Expanded uncertainty, k = 2")),
        ]
        if f"{prefix}({name})" in names and name not in plan.references
    ]


def compose(
    plan: Plan, budget: Mapping[str, Any], records: Records, references: Mapping[str, ReferenceData]
) -> dict[str, Any]:
    """Return a run's document: the lab's budget with the run's readings and its references' figures."""
    document, rows = _without_example(plan, budget), records.rows
    for name, data in references.items():
        check_kind(data, declared_unit(name, budget))
    once = _read_once(plan, records.settings.get("inputs") or {})
    columns = plan_columns(plan, budget)
    columns += run_limit_columns(budget) if columns else []
    table = read_rows(rows, columns) if columns else {}
    labels = table.pop("point", [])
    named = {name: table.pop(name) for name in plan.sets}
    for name in [name for name, cells in table.items() if np.isnan(cells).all()]:
        if not is_limit(name):
            check_filled(table[name], name)
        del table[name]
    points = _rows_of_points(labels, len(rows))
    for name, other in plan.signs.items():
        for some, level in zip(points, _means(table[other], points), strict=True):
            # At zero there is no sign to take, and the readings' own signs are all that is known.
            if level:
                table[name][some] = np.copysign(table[name][some], level)

    keeps_readings = bool(document.get("criteria") or plan.shown_readings)
    for name, given in document["inputs"].items():
        unit, reference = declared_unit(name, budget), references.get(name)
        if reference and name in named:
            made_up = set_input(name, unit, reference, named[name], points)
            table[name], given["components"][:0] = made_up.column, made_up.components
            document["calibration"]["references"][name]["members"] = made_up.names
            continue
        if reference and name in plan.signals:
            table[name] = values_from_signals(
                table[name], unit, reference, plan.references[name].direction, records
            )
            as_read = values = _take_column(given, table[name], points, keeps_readings)
            given["components"][:0] = signal_components(reference, records)
        elif name in table:
            as_read = _means(table[name], points)
            table[name] = corrected(table[name], unit, reference) if reference else table[name]
            values = _take_column(given, table[name], points, keeps_readings)
        elif name in once:
            as_read = [fmean(once[name])]
            values = _take_once(given, corrected(once[name], unit, reference) if reference else once[name])
        elif reference:
            given["value"] = certified_value(reference, unit)
            values = [given["value"]]
        else:
            continue
        if reference:
            is_read = plan.references[name].is_read
            places = as_read if is_read and reference.points else values
            given["components"][:0] = reference_components(reference, unit, places, is_read=is_read)
            if is_read and (reference.coefficients or has_corrections(reference)):
                document["notes"] = f"{document['notes']}\n{_correction_note(name, reference)}".strip()

    take_resolution(document, records.instrument)
    if name := plan.resolution:
        document["inputs"][name]["value"] = resolution_in(declared_unit(name, budget), records.instrument)
    set_limits(plan, document, {name: given.tolist() for name, given in once.items()}, records.instrument)
    if statement := plan.statement or records.statement:
        document["calibration"]["statement"] = statement
    if table:
        filled = [_as_numbers(column, budget) for column in columns if column.name in table]
        document["readings"] = _rows(table, labels, filled)
    document["monte_carlo"] = {**(document.get("monte_carlo") or {}), "seed": records.seed}
    if plan.layout == "cup_anemometer":
        document["fit"]["minimum_r"] = records.minimum_r
    return document


def _without_example(plan: Plan, budget: Mapping[str, Any]) -> dict[str, Any]:
    document = copy.deepcopy({key: value for key, value in budget.items() if key != "readings"})
    document["notes"] = ""
    for name in {*plan.read, *plan.read_once, *plan.references}:
        given = document["inputs"][name]
        given.pop("value", None)
        given.pop("pooled", None)
        given["components"] = [c for c in given.get("components", []) if not is_example(name, c, plan)]
    for use in document["calibration"].get("references", {}).values():
        use.pop("replaces", None)
        use.pop("members", None)
    return document


def _read_once(plan: Plan, inputs: Mapping[str, Any]) -> dict[str, Floats]:
    once = {name: np.array(given, dtype=float, ndmin=1) for name, given in inputs.items() if given != []}
    for name in plan.read_once:
        if name not in once and name not in plan.tolerances:
            message = say("{name} has not been entered. Give one number or several.", name=name)
            raise DocumentError(message, field=f"inputs.{name}", code="missing_key")
    return once


def _rows_of_points(labels: list[str], count: int) -> list[list[int]]:
    if not any(labels):
        return [[row] for row in range(count)]
    points: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        if not label:
            message = say("Row {row} has no point. Label every row, or none.", row=row + 1)
            raise DocumentError(message, field="readings", row=row + 1, column="point")
        points.setdefault(label, []).append(row)
    return list(points.values())


def _take_column(
    given: dict[str, Any], column: Floats, points: list[list[int]], keeps_readings: bool
) -> list[float]:
    """Return the value at each point.

    Where an earlier study gives the scatter, the column keeps only means, unless criteria need its readings.
    """
    cells = column.tolist()
    readings = [[cells[row] for row in rows if not math.isnan(cells[row])] for rows in points]
    means = _means(column, points)
    is_pooled = all(readings) and _use_study(given, readings)
    if is_pooled and keeps_readings:
        given["pooled"] = True
    elif is_pooled:
        column[:] = math.nan
        column[[rows[0] for rows in points]] = means
    return means


def _means(column: Floats, points: list[list[int]]) -> list[float]:
    """A point without a reading is for the evaluation to refuse, which names it. Here it takes another's."""
    known = column[~np.isnan(column)]
    return [fmean([x for x in column[rows] if not math.isnan(x)] or known[:1]) for rows in points]


def _take_once(given: dict[str, Any], numbers: Floats) -> list[float]:
    readings = numbers.tolist()
    if _use_study(given, [readings]) or len(readings) == 1:
        given["value"] = fmean(readings)
    else:
        given["components"].append({"readings": readings})
    return [fmean(readings)]


def _use_study(given: dict[str, Any], readings: Sequence[list[float]]) -> bool:
    """Give an earlier study's s the run's number of readings, and say whether it covers their scatter."""
    studies = [component for component in given["components"] if component.get("s") is not None]
    if not studies:
        return False
    study, counts = studies[0], [len(some) for some in readings]
    study["n"] = min(counts)
    if len(set(counts)) > 1:
        study["per_point"] = [math.sqrt(min(counts) / count) for count in counts]
    unit = given.get("unit") or ""

    def covers(some: list[float]) -> bool:
        if study.get("relative"):
            s = rescale(study["s"], study.get("unit") or "", "") * abs(fmean(some))
        else:
            s = rescale(study["s"], study.get("unit") or unit, unit, difference=True)
        limit = special.fdtri(len(some) - 1, study["dof"], _STUDY_CONFIDENCE)
        return bool(np.var(some, ddof=1) <= limit * s**2)

    return all(covers(some) for some in readings if len(some) > 1)


def _correction_note(name: str, reference: ReferenceData) -> str:
    """In symbols, so that it reads the same in every language."""
    if has_corrections(reference):
        table = "; ".join(f"c({point.at!r}) = {point.correction!r}" for point in reference.points)
        return f"{reference.name}: {name} ← {name} + c({name}); {table} [{reference.unit or 1}]"
    terms = [f"({c!r})·{name}^{power}" for power, c in enumerate(reference.coefficients)]
    return f"{reference.name}: {name} ← {' + '.join(terms)} [{reference.unit or 1}]"


def _as_numbers(column: Column, budget: Mapping[str, Any]) -> Column:
    """In the document, the column that named a set's members has their sum, and that of a signal its value."""
    is_converted = column.is_text or column.is_signal
    return Column(column.name, declared_unit(column.name, budget)) if is_converted else column


def _rows(table: Mapping[str, Floats], labels: list[str], columns: list[Column]) -> list[dict[str, Any]]:
    cells: dict[str, list[Any]] = {"point": labels} if any(labels) else {}
    for column in columns:
        cells[column.header] = [None if math.isnan(value) else value for value in table[column.name].tolist()]
    return [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]


def take_resolution(document: dict[str, Any], item: InstrumentData) -> None:
    """Put the item's resolution into each component that is marked `from_item`, in place."""
    for name, given in document["inputs"].items():
        unit = declared_unit(name, document)
        for component in [each for each in given.get("components", []) if each.get("from_item")]:
            if component["resolution"] or (item.resolution and same_step(item.unit, unit)):
                component["resolution"] = resolution_in(component.get("unit") or unit, item)
            else:
                given["components"].remove(component)


def resolution_in(unit: str, item: InstrumentData) -> float:
    """Return the item's resolution in this unit, or refuse a record that has none of its kind."""
    if not item.resolution or not same_step(item.unit, unit):
        message = say(
            "The procedure needs the item's resolution, in {unit} or a unit of that kind. "
            "Enter it on the instrument's page. For one of several functions, add a range there, and choose "
            "that in the section.",
            unit=unit or "1",
        )
        raise DocumentError(message, field="instrument", code="missing_resolution")
    return denoised(rescale_step(item.resolution, item.unit, unit))


def set_limits(
    plan: Plan, document: dict[str, Any], once: Mapping[str, list[float]], item: InstrumentData
) -> None:
    """nominal ± (tolerance + a share of the reading + digits), as far as the run gives them."""
    if not plan.tolerances:
        return
    judged, unit = tolerated(plan, document), declared_unit(plan.certified, document)
    for each in judged:
        each.pop("limits", None)
    for name in set(plan.tolerances) - once.keys():
        del document["inputs"][name]
    given = {name: once[name] for name in plan.tolerances if name in once}
    for name, numbers in given.items():
        if len(numbers) > 1 or numbers[0] < 0 or not any(map(any, given.values())):
            message = say("The tolerance {name} must be one number above zero.", name=name)
            raise DocumentError(message, field=f"inputs.{name}")
    if not given:
        return

    def amount(name: str, wanted: str) -> float:
        if name not in given:
            return 0.0
        return rescale_step(given[name][0], declared_unit(name, document), wanted)

    width, middle = amount(plan.tolerance, unit), 0.0
    if digits := amount(plan.tolerance_digits, ""):
        width += digits * resolution_in(unit, item)
    if plan.nominal:
        middle = rescale(fmean(once[plan.nominal]), declared_unit(plan.nominal, document), unit)
    limits: dict[str, Any] = {"lower": denoised(middle - width), "upper": denoised(middle + width)}
    if percent := amount(plan.tolerance_percent, "%"):
        limits |= {"percent": denoised(percent), "of": plan.tolerance_of or plan.level_name}
    for each in judged:
        each["limits"] = dict(limits)


@dataclass(frozen=True)
class SetInput:
    """An input that the members of a set make up at each point."""

    column: NDArray[np.float64]
    """Its value in each point's first row. It is not read again, so the other rows are empty."""
    components: list[dict[str, Any]]
    names: list[str]
    """Of each point's members."""


def set_input(
    name: str, unit: str, reference: ReferenceData, cells: Sequence[str], points: Sequence[Sequence[int]]
) -> SetInput:
    """`points` has the rows of each, from 0."""
    used = [_members_at(name, reference, cells, rows) for rows in points]
    column = np.full(len(cells), math.nan)
    for rows, members in zip(points, used, strict=True):
        column[rows[0]] = denoised(rescale(joint_value(members), reference.unit, unit))

    def component(form: str, amounts: list[float]) -> dict[str, Any]:
        converted = [denoised(rescale(each, reference.unit, unit, difference=True)) for each in amounts]
        return component_of(reference, form, converted)

    standard = [joint_uncertainty(reference, members) for members in used]
    if all(member.value is None for members in used for member in members):
        limits = component("half_width", [ROOT_3 * u for u in standard])
        components = [limits | {"label": f"{reference.name}, MPE"}]
    else:
        components = [component("expanded", [reference.k * u for u in standard]) | coverage_of(reference)]
    if any(drifts := [joint_drift(reference, members) for members in used]):
        components.append(component("half_width", drifts))
    return SetInput(column, components, [" + ".join(each.name for each in some) or NONE for some in used])


def _members_at(
    name: str, reference: ReferenceData, cells: Sequence[str], rows: Sequence[int]
) -> list[SetMember]:
    first_rows: dict[str, int] = {}
    for row in rows:
        first_rows.setdefault(cells[row], row)
    named = {
        row: members_named(reference, text, row=row + 1, column=name)
        for text, row in first_rows.items()
        if text
    }
    if not named:
        message = say(
            "Row {row}, column {column} is empty. Name the members that were used, joined by +.",
            row=rows[0] + 1,
            column=name,
        )
        raise refusal(message, code="missing_cell", row=rows[0] + 1, column=name)
    first = next(iter(named.values()))
    for row, members in named.items():
        if set(members) != set(first):
            message = say(
                "Row {row}, column {column}: an earlier row of this point names other members. "
                "Give each combination a point of its own.",
                row=row + 1,
                column=name,
            )
            raise refusal(message, code="members_differ", row=row + 1, column=name)
    return first
