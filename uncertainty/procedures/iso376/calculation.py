"""A force transducer's deflections, characteristics, polynomials, classes and uncertainty, by ISO 376."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from uncertainty.calibration.steps import Floats, check_zero_rows, first_row, rising_steps, sign_of
from uncertainty.calibration.temperature import as_list, changing_temperature, outside_room_temperature
from uncertainty.calibration.terms import ROOT_3, Term, combined
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.procedures.iso376.classes import LEFT_OUT, class_of_step, reaches_half, tested_cases
from uncertainty.procedures.iso376.result import Case, Criterion, TransducerResult, TransducerStep
from uncertainty.procedures.iso376.schema import TransducerDocument
from uncertainty.tables.faults import check_filled, check_finite, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column

_ANGLES = {"X1": 0, "X2": 0, "X3": 120, "X4": 120, "X5": 240, "X6": 240}
_RISING_BEFORE = {"X4": "X3", "X6": "X5"}
# In % of the deflection: well above the scatter of a good transducer.
_CLEAR_HYSTERESIS = 0.02
# 1000 kgf may be the top step of a 10 kN transducer, and 100 kN of one of 10 000 kgf.
_ABOVE_CAPACITY = 1.02


@dataclass(frozen=True)
class Deflections:
    """A transducer's signals less their zeros, at each force."""

    forces: Floats
    series: Floats
    """A row for each of X1 to X6."""
    residuals: list[float]
    """The last zero less the first, of each series that has both."""
    has_negative_forces: bool
    notices: list[Message]


def series_columns(unit: str, signal_unit: str) -> list[Column]:
    """Return the columns of the six series: two at 0°, then up and down at 120° and at 240°."""
    columns = [Column("nominal", unit, say("Nominal force"), names_row=True)]
    for name, angle in _ANGLES.items():
        column = Column(name, signal_unit, say("{angle}°, increasing", angle=angle), series=name)
        if name in _RISING_BEFORE:
            column = replace(column, description=say("{angle}°, decreasing", angle=angle), runs="unloading")
        elif name in _RISING_BEFORE.values():
            column = replace(column, runs="loading")
        columns.append(column)
    return columns


def creep_columns(signal_unit: str) -> list[Column]:
    """Return the columns of the creep test: the signal after 30 s and after 300 s."""
    return [
        Column("at_30", signal_unit, say("Signal after {time} s", time=30)),
        Column("at_300", signal_unit, say("Signal after {time} s", time=300)),
    ]


def forces_of(nominal: Floats) -> Floats:
    """Return the magnitudes of the forces between the two zero rows. They must rise."""
    check_zero_rows(nominal)
    return rising_steps(nominal[1:-1])


def read_deflections(readings: Any, unit: str, signal_unit: str) -> Deflections:
    """Return the deflections in a table of readings, or refuse a table that cannot be right."""
    table: dict[str, Floats] = read_rows(readings, series_columns(unit, signal_unit))
    forces = forces_of(table["nominal"])
    notices = [notice for falling in _RISING_BEFORE for notice in _unused(table, falling)]
    net = {}
    for name in _ANGLES:
        cells = table[name].copy()
        if rising := _RISING_BEFORE.get(name):
            cells[[0, -2]] = table[rising][[0, -2]]
        check_filled(cells[:-1] if name in _RISING_BEFORE.values() else cells, name)
        net[name] = cells - cells[0]
    series = np.array([cells[1:-1] for cells in net.values()])
    check_finite(series)
    sign = sign_of(series.ravel()) if series.any() else 1.0
    for name, deflections in zip(net, series, strict=True):
        _check_growing(sign * deflections, name)
    residuals = [float(cells[-1]) for cells in net.values() if not np.isnan(cells[-1])]
    return Deflections(
        forces, series, residuals, bool(table["nominal"][1] < 0), [*notices, *_swapped(series)]
    )


def _unused(table: dict[str, Floats], falling: str) -> Iterator[Message]:
    rising = _RISING_BEFORE[falling]
    for at in (0, len(table[falling]) - 2):
        if not np.isnan(table[falling][at]) and table[falling][at] != table[rising][at]:
            yield say(
                "Row {row}, column {column} was not used: a decreasing series takes this reading from {rising}.",
                row=at + 1,
                column=falling,
                rising=rising,
            )


def _check_growing(deflections: Floats, column: str) -> None:
    if (faulty := np.diff(deflections, prepend=0.0) <= 0).any():
        message = say(
            "Row {row}, column {column}: the deflection does not grow with the force from the row before. "
            "Check both readings and their signs. Each reading belongs in the row of its force.",
            row=first_row(faulty),
            column=column,
        )
        raise refusal(message, code="not_growing", row=first_row(faulty), column=column)


def _swapped(series: Floats) -> Iterator[Message]:
    """A transducer's hysteresis has one sign in every position."""
    low, high = sorted(100 * float(np.median(series[n + 1] / series[n] - 1)) for n in (2, 4))
    if low < -_CLEAR_HYSTERESIS and high > _CLEAR_HYSTERESIS:
        yield say(
            "The decreasing series lies above the increasing one in one position, and below it in the other. "
            "Check whether two of the columns X3 to X6 are swapped."
        )


def evaluate(data: Mapping[str, Any]) -> TransducerResult:
    """Return a transducer's characteristics, polynomials, classes and uncertainty (ISO 376, with annex C)."""
    document = parse(TransducerDocument, data)
    # An overflow is refused by `check_finite`.
    with np.errstate(all="ignore"):
        read = read_deflections(document.readings, document.unit, document.signal_unit)
        _check_forces(document, read)
        return _result(document, read)


def _check_forces(document: TransducerDocument, read: Deflections) -> None:
    if read.has_negative_forces and document.direction == "tension":
        message = say("The forces are negative, but the direction is tension. Check the direction.")
        raise refusal(message, code="negative_tension", row=2, column="nominal")
    if (above := read.forces > _ABOVE_CAPACITY * (document.capacity or math.inf)).any():
        message = say(
            "The step {force} {unit} is above the capacity. Check the capacity and its unit.",
            force=float(read.forces[above][0]),
            unit=document.unit,
        )
        raise refusal(message, code="above_capacity", row=first_row(above), column="nominal")
    if len(read.forces) < document.degree:
        message = say(
            "A polynomial of degree {n} needs at least {n} forces. Add steps, or lower the degree.",
            n=document.degree,
        )
        raise DocumentError(message, field="degree", code="too_few_steps")


def _result(document: TransducerDocument, read: Deflections) -> TransducerResult:
    forces, (X1, X2, X3, X4, X5, X6) = read.forces, read.series
    rotated = np.array([X1, X3, X5])
    mean = rotated.mean(axis=0)
    top, ones = float(mean[-1]), np.ones(len(forces))
    check_finite(mean)
    signal_coefficients = _through_zero(forces, mean, document.degree)
    fitted = polyval(forces, signal_coefficients)
    resolution = document.resolution * float(forces[-1]) / abs(top)
    zero_error = 100 * max(read.residuals, key=abs) / top + 0.0
    creep = 100 * abs((document.creep.at_300 - document.creep.at_30) / top) if document.creep else None
    machine = document.machine.terms("machine", [0.0] * len(forces))
    v = 50 * (np.abs(X4 / X3 - 1) + np.abs(X6 / X5 - 1))
    found: dict[Criterion, Floats] = {
        "b": 100 * np.ptp(rotated, axis=0) / np.abs(mean),
        "b_prime": 200 * np.abs((X2 - X1) / (X2 + X1)),
        "fc": 100 * (mean - fitted) / fitted,
        "zero_error": zero_error * ones,
        "v": v,
        "creep": (float(v.max()) / 3 if creep is None else creep) * ones,
        "machine": np.array([document.machine.judged(terms) for terms in machine]),
        "lowest_force": 100 * resolution / forces,
    }
    scatter = 100 * (rotated / mean).std(axis=0, ddof=1)
    heating = abs(document.temperature_coefficient) * _temperature_change(document)
    coefficients = _through_zero(mean, forces, document.degree)
    check_finite(*map(np.square, (*found.values(), scatter, heating)), coefficients, signal_coefficients)

    nominal: list[float] = forces.tolist()
    figures = [{key: float(values[i]) for key, values in found.items()} for i in range(len(nominal))]
    cases = tested_cases(len(nominal), creep is not None)
    creep_label = say("Creep, estimated from the reversibility") if creep is None else say("Creep")
    steps = []
    for i, own in enumerate(figures):
        common = [*machine[i], *_terms(own, float(scatter[i]), heating)]
        rising = [*common, Term("creep", creep_label, own["creep"], ROOT_3)]
        falling = [*common, Term("rev", say("Reversibility"), own["v"], ROOT_3)]
        budget, dof = document.machine.budget(rising, "%")
        budget_decreasing, dof_decreasing = document.machine.budget(falling, "%")
        judged: dict[Case, tuple[str | None, list[Criterion]]] = {case: (None, []) for case in LEFT_OUT}
        for case in cases:
            judged[case] = class_of_step(case, i, nominal, figures, document.capacity or nominal[-1])
        step = TransducerStep(
            nominal=nominal[i],
            deflections=read.series[:, i].tolist(),
            signal=float(mean[i]),
            fitted=float(fitted[i]),
            b=own["b"],
            b_prime=own["b_prime"],
            fc=own["fc"],
            v=own["v"],
            U=2 * combined(rising),
            U_decreasing=2 * combined(falling),
            classes={case: name for case, (name, _) in judged.items()},
            decided_by={case: missed for case, (_, missed) in judged.items()},
            budget=budget,
            budget_decreasing=budget_decreasing,
            dof=dof,
            dof_decreasing=dof_decreasing,
        )
        steps.append(step)
    deviations = list(_deviations(document, nominal))
    return TransducerResult(
        title=document.title,
        notices=[*deviations, *read.notices],
        deviations=deviations,
        unit=document.unit,
        signal_unit=document.signal_unit,
        direction=document.direction or ("compression" if read.has_negative_forces else None),
        resolution=resolution,
        zero_error=zero_error,
        creep=creep,
        coefficients=coefficients,
        signal_coefficients=signal_coefficients,
        ranges={case: _lowest_forces(case, steps) for case in cases},
        steps=steps,
    )


def _lowest_forces(case: Case, steps: list[TransducerStep]) -> dict[str, float]:
    """By class, the lowest force at which it holds."""
    lowest = {}
    for step in reversed(steps):
        if name := step.classes[case]:
            lowest[name] = step.nominal
    return lowest


def _through_zero(x: Floats, y: Floats, degree: int) -> list[float]:
    """The least-squares polynomial, by power from 0. Scaling keeps it exact in newtons or in counts."""
    powers = np.arange(1, degree + 1)
    scaled = np.linalg.lstsq((x / x[-1])[:, None] ** powers, y / y[-1], rcond=None)[0]
    return [0.0, *(scaled * y[-1] / x[-1] ** powers).tolist()]


def _terms(figures: Mapping[Criterion, float], scatter: float, heating: float) -> list[Term]:
    """The transducer's own, as far as both directions of loading share them (annex C)."""
    return [
        Term("rot", say("Reproducibility with rotation"), scatter, ROOT_3, "normal", 2),
        Term("rep", say("Repeatability"), figures["b_prime"], ROOT_3),
        Term("res", say("Resolution"), figures["lowest_force"], math.sqrt(6), "triangular"),
        Term("zero", say("Zero error"), abs(figures["zero_error"]), 1.0, "normal"),
        Term("temp", say("Change of temperature"), heating, 2 * ROOT_3),
        Term("fit", say("Interpolation"), abs(figures["fc"]), 1.0, "normal"),
    ]


def _temperature_change(document: TransducerDocument) -> float:
    temperatures = as_list(document.temperature)
    return float(max(temperatures) - min(temperatures))


def _deviations(document: TransducerDocument, forces: list[float]) -> Iterator[Message]:
    yield from outside_room_temperature(as_list(document.temperature))
    yield from changing_temperature(as_list(document.temperature))
    if not reaches_half(forces):
        message = say("No step lies at or below half the largest force, which a class must reach.")
        yield message.coded("span_of_steps")
