"""A testing machine's relative errors, their uncertainty and its class, by ISO 7500-1 (annex C)."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.procedures.iso7500.classes import at_most, classify, worst_class
from uncertainty.procedures.iso7500.deviations import LOWEST_SHARE, deviations, doubts
from uncertainty.procedures.iso7500.document import MAX_SERIES, ForceDocument
from uncertainty.procedures.iso7500.readings import ForceReadings, force_columns, read_forces
from uncertainty.procedures.iso7500.result import Criterion, DeclaredRange, Decreasing, ForceResult, ForceStep
from uncertainty.rounding import round_result, statement
from uncertainty.schema import parse
from uncertainty.tables.faults import check_finite
from uncertainty.tables.types import Column
from uncertainty.terms import ROOT_3, Term, budget_rows, certificate_label, combined, drift_label

_COVERAGE_FACTOR = 2
_USUAL_SERIES = 3
_REPEATABILITY = say("Repeatability")
_RESOLUTION = say("Resolution under load")
_RESOLUTION_AT_ZERO = say("Resolution at zero")


def columns(document: Mapping[str, Any]) -> list[Column]:
    """Without `readings`, the columns of an empty table; with them, all that a table may have."""
    unit, reference, series = document.get("unit"), document.get("reference"), document.get("series")
    if type(series) is int and 2 <= series <= MAX_SERIES:
        required = offered = series
    else:
        required = offered = _USUAL_SERIES
    if document.get("readings"):
        required, offered = 1, MAX_SERIES
    return force_columns(
        unit if isinstance(unit, str) else "",
        has_signals=isinstance(reference, Mapping) and bool(reference.get("coefficients")),
        required=required,
        offered=offered,
    )


def evaluate(document: Mapping[str, Any]) -> ForceResult:
    force = parse(ForceDocument, document)
    # An overflow is refused by `check_finite`.
    with np.errstate(all="ignore"):
        readings = read_forces(force)
        zero_error = 100 * max(readings.residuals, key=abs) / force.capacity
        steps = list(_steps(force, readings, zero_error))
        departures = list(deviations(force, readings))
        notices = [*departures, *readings.notices, *doubts(force, readings)]
    declared = _declared(force, steps)
    lowest = min(step.nominal for step in steps if step.in_declared_range)
    if not at_most(lowest, declared.from_):
        notices.append(
            say(
                "The declared range begins at {low} {unit}, but its lowest step is {step} {unit}. "
                "Measure there, or begin the range at a step.",
                low=declared.from_,
                step=lowest,
                unit=force.unit,
            )
        )
    return ForceResult(
        title=force.title,
        notices=notices,
        deviations=departures,
        unit=force.unit,
        direction=force.direction or ("compression" if readings.is_negative else None),
        steps=steps,
        zero_error=zero_error,
        declared=declared,
    )


def _steps(document: ForceDocument, readings: ForceReadings, zero_error: float) -> Iterator[ForceStep]:
    indications = np.column_stack([series.indications for series in readings.increasing])
    forces = np.column_stack([series.forces for series in readings.increasing])
    errors = np.column_stack([series.errors for series in readings.increasing])
    count = len(readings.increasing)
    means, spreads, scatters = errors.mean(axis=1), np.ptp(errors, axis=1), errors.std(axis=1, ddof=1)
    at_zero = document.resolution if document.resolution_at_zero is None else document.resolution_at_zero
    resolutions = 100 * np.array([document.resolution, at_zero]) / indications.mean(axis=1, keepdims=True)
    reference_terms = _reference_terms(document)
    u_cal, u_drift, u_temp, u_approx = (term.standard for term in reference_terms)
    u_std = combined(reference_terms)

    down = readings.decreasing
    down_forces = np.full(len(errors), np.nan) if down is None else down.forces
    reversibilities = down_forces if down is None else down.errors - errors[:, -1]
    # Squared, so that sums and multiples of these figures are finite too.
    figures = (errors, scatters, resolutions, reversibilities[~np.isnan(down_forces)], u_std, zero_error)
    check_finite(*map(np.square, figures))

    for i, nominal in enumerate(readings.nominal.tolist()):
        q, b = float(means[i]), float(spreads[i])
        a, a_zero = resolutions[i].tolist()
        v = None if math.isnan(down_forces[i]) else float(reversibilities[i])
        repeatability = Term("rep", _REPEATABILITY, float(scatters[i]), math.sqrt(count), "normal", count - 1)
        resolution_terms = [
            Term("res", _RESOLUTION, a, 2 * ROOT_3),
            Term("res_zero", _RESOLUTION_AT_ZERO, a_zero, 2 * ROOT_3),
        ]
        terms = [*reference_terms, repeatability, *resolution_terms]
        u_c = combined(terms)
        U = _COVERAGE_FACTOR * u_c
        judged: dict[Criterion, float] = {"q": q, "b": b, "v": v or 0.0, "f0": zero_error, "a": a}
        class_, decided_by = classify(judged, document.reference.class_)
        decreasing = None
        if v is not None:
            stated = _stated("E′", q + v, math.sqrt(2) * U)
            decreasing = Decreasing(reference_force=float(down_forces[i]), **stated)
        yield ForceStep(
            nominal=nominal,
            indications=indications[i].tolist(),
            reference_forces=forces[i].tolist(),
            errors=errors[i].tolist(),
            b=b,
            v=v,
            a=a,
            u_cal=u_cal,
            u_drift=u_drift,
            u_temp=u_temp,
            u_approx=u_approx,
            u_std=u_std,
            u_rep=repeatability.standard,
            u_res=combined(resolution_terms),
            u_c=u_c,
            class_=class_,
            decided_by=decided_by,
            in_declared_range=at_most(_range_from(document), nominal),
            budget=budget_rows(terms, "%"),
            decreasing=decreasing,
            **_stated("E", q, U),
        )


def _reference_terms(document: ForceDocument) -> list[Term]:
    reference = document.reference
    name, heating = reference.name, 0.0
    if reference.temperature is not None and reference.temperature_coefficient is not None:
        largest_difference = max(abs(t - reference.temperature) for t in document.temperatures)
        heating = abs(reference.temperature_coefficient) * largest_difference
    if name:
        temperature = say("Temperature effect on {reference}", reference=name)
        interpolation = say("Interpolation of {reference}", reference=name)
    else:
        temperature = say("Temperature effect on the reference")
        interpolation = say("Interpolation of the reference")
    return [
        Term("cal", certificate_label(name), reference.expanded, reference.k, "normal"),
        Term("drift", drift_label(name), reference.drift.percent if reference.drift else 0.0, 2 * ROOT_3),
        Term("temp", temperature, heating, ROOT_3),
        Term(
            "approx",
            interpolation,
            reference.interpolation.percent if reference.interpolation else 0.0,
            ROOT_3,
        ),
    ]


def _range_from(document: ForceDocument) -> float:
    if document.range_from is not None:
        return document.range_from
    return float(f"{LOWEST_SHARE * document.capacity:.15g}")


def _declared(document: ForceDocument, steps: list[ForceStep]) -> DeclaredRange:
    inside = [step for step in steps if step.in_declared_range]
    if not any(at_most(step.nominal, document.capacity) for step in inside):
        message = say(
            "No step lies in the declared range, from {low} {unit} to {high} {unit}. "
            "Check range_from and capacity.",
            low=float(_range_from(document)),
            high=float(document.capacity),
            unit=document.unit,
        )
        raise DocumentError(message, field="capacity" if document.range_from is None else "range_from")
    # Nothing is declared beyond the forces that were measured.
    return DeclaredRange(
        from_=max(_range_from(document), min(step.nominal for step in steps)),
        to=min(document.capacity, max(step.nominal for step in steps)),
        class_=worst_class(step.class_ for step in inside),
        **_stated("E", max((step.q for step in inside), key=abs), max(step.U for step in inside)),
    )


def _stated(symbol: str, q: float, U: float) -> dict[str, Any]:
    rounded = round_result(q, U)
    return {"q": q, "U": U, "rounded": rounded, "statement": statement(symbol, rounded, "%")}
