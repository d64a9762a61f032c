"""A force transducer's characteristics, polynomials, classes and uncertainty, by ISO 376."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from uncertainty.calibration.steps import (
    Floats,
    as_list,
    changing_temperature,
    first_row,
    outside_room_temperature,
)
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.procedures.iso376.classes import LEFT_OUT, classify, reaches_half, tested_cases
from uncertainty.procedures.iso376.document import TransducerDocument
from uncertainty.procedures.iso376.readings import Deflections, read_deflections
from uncertainty.procedures.iso376.result import Criterion, TransducerResult, TransducerStep
from uncertainty.schema import parse
from uncertainty.tables.faults import check_finite, refusal
from uncertainty.terms import ROOT_3, Term, combined

# 1000 kgf may be the top step of a 10 kN transducer, and 100 kN of one of 10 000 kgf.
_ABOVE_CAPACITY = 1.02


def evaluate(data: Mapping[str, Any]) -> TransducerResult:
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
        judged = {
            case: classify(case, i, nominal, figures, document.capacity or nominal[-1])
            if case in cases
            else (None, [])
            for case in LEFT_OUT
        }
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
        ranges={
            case: {name: step.nominal for step in reversed(steps) if (name := step.classes[case])}
            for case in cases
        },
        steps=steps,
    )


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
