"""A testing machine's relative errors, their uncertainty and its class, by ISO 7500-1 (annex C)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from uncertainty.calibration.certifying import with_deciding_digit
from uncertainty.calibration.classes import worst_class
from uncertainty.calibration.terms import ROOT_3, Term, budget_rows, certificate_label, combined, drift_label
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import round_result, statement
from uncertainty.messages import say
from uncertainty.procedures.iso7500.classes import (
    LEAST_RESOLUTIONS,
    class_of_step,
    error_limits,
)
from uncertainty.procedures.iso7500.deviations import (
    LOWEST_SHARE,
    deviations,
    exceeds,
    plausibility_checks,
    reaches,
)
from uncertainty.procedures.iso7500.readings import (
    ForceReadings,
    Shown,
    force_columns,
    read_forces,
    resolution_column,
)
from uncertainty.procedures.iso7500.result import (
    Agreement,
    Criterion,
    DeclaredRange,
    Decreasing,
    ForceResult,
    ForceStep,
)
from uncertainty.procedures.iso7500.schema import MAX_SERIES, ForceDocument, Setup, in_part, of_part
from uncertainty.tables.faults import check_finite, refusal
from uncertainty.tables.types import Column
from uncertainty.units.measures import at_most, denoised

_COVERAGE_FACTOR = 2
_USUAL_SERIES = 3
# Of the temperature effect: what stays uncertain once it is corrected.
_LEFT_BY_CORRECTION = 0.1
# Beyond this, degrees of freedom change nothing, and come from the noise of arithmetic.
_MOST_DOF = 1e6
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
    shown: Shown = "force"
    if isinstance(reference, Mapping):
        if reference.get("weights"):
            shown = "mass"
        elif reference.get("coefficients"):
            shown = "signal"
    unit = unit if isinstance(unit, str) else ""
    is_held = document.get("held_at_nominal") is True
    found = force_columns(unit, shown, required=required, offered=offered, is_held=is_held)
    return [*found, resolution_column(unit)] if document.get("readings") else found


def evaluate(document: Mapping[str, Any]) -> ForceResult:
    """Return a machine's errors, uncertainty and class at each force, and over its declared range."""
    force = parse(ForceDocument, document)
    setups = force.setups()
    numbers = range(len(setups)) if force.parts else [None]
    parts, notices = [], []
    steps: list[ForceStep] = []
    # An overflow is refused by `check_finite`.
    with np.errstate(all="ignore"):
        for number, setup in zip(numbers, setups, strict=True):
            with in_part(number):
                parts.append(read_forces(force, setup))
                _check_order(parts)
        top = min(force.capacity, max(float(part.nominal.max()) for part in parts))
        zero_error = 100 * max((each for part in parts for each in part.residuals), key=abs) / top
        agreement, disagreement = _compare(parts)
        for index, (number, part) in enumerate(zip(numbers, parts, strict=True)):
            with in_part(number):
                steps += _steps(force, part, index, zero_error, disagreement[index])
            notices += [
                of_part(notice, number) for notice in (*part.notices, *plausibility_checks(force, part))
            ]
    declared = _declared(force, steps)
    departures = list(deviations(force, parts, agreement, declared.from_))
    finest = float(parts[0].resolutions[parts[0].nominal.argmin()])
    check_finite(finest * max(LEAST_RESOLUTIONS.values()))
    needed = force.class_needed
    return ForceResult(
        title=force.title,
        notices=[*departures, *notices],
        deviations=departures,
        unit=force.unit,
        direction=force.direction or ("compression" if any(part.is_negative for part in parts) else None),
        steps=steps,
        zero_error=zero_error,
        declared=declared,
        agreement=agreement,
        lower_limits={name: denoised(count * finest) for name, count in LEAST_RESOLUTIONS.items()},
        class_needed=needed,
        meets_class_needed=worst_class([declared.class_, needed]) == needed if needed else None,
    )


def _check_order(parts: list[ForceReadings]) -> None:
    if len(parts) > 1 and parts[-1].nominal.max() <= parts[-2].nominal.max():
        message = say("Its forces end no higher than those of the part before. Put the lowest forces first.")
        raise refusal(message, code="order_of_parts", column="nominal")


def _compare(parts: list[ForceReadings]) -> tuple[list[Agreement], list[dict[int, float]]]:
    """Neighbouring parts at the forces that they share, and for each part the largest difference by step."""
    agreement: list[Agreement] = []
    largest: list[dict[int, float]] = [{} for _ in parts]
    for later, (below, above) in enumerate(pairwise(parts), 1):
        for i, j in _shared_steps(below, above):
            difference = _mean_error(above, j) - _mean_error(below, i)
            check_finite(difference)
            agreement.append(Agreement(nominal=float(above.nominal[j]), difference=difference, part=later))
            for found, step in ((largest[later - 1], i), (largest[later], j)):
                found[step] = max(found.get(step, 0.0), abs(difference))
    return agreement, largest


def _shared_steps(below: ForceReadings, above: ForceReadings) -> list[tuple[int, int]]:
    """Those with the same nominal force, or else the two ends where only rounding keeps them apart."""
    _, lower, upper = np.intersect1d(below.nominal, above.nominal, return_indices=True)
    if len(lower):
        return list(zip(lower.tolist(), upper.tolist(), strict=True))
    top = int(below.nominal.argmax())
    nearest = int(np.abs(above.nominal - below.nominal[top]).argmin())
    return [(top, nearest)] if reaches(*sorted([below.nominal[top], above.nominal[nearest]])) else []


def _mean_error(part: ForceReadings, step: int) -> float:
    return float(np.mean([series.errors[step] for series in part.increasing]))


def _steps(
    document: ForceDocument,
    readings: ForceReadings,
    part: int,
    zero_error: float,
    disagreement: Mapping[int, float],
) -> Iterator[ForceStep]:
    """Yield each force's figures, in % (ISO 7500-1, with annex C).

    q is the mean relative error of the series, b their spread, v the decreasing error less the last
    increasing one, and a the resolution over the indication.
    """
    setup, reference = readings.setup, readings.setup.reference
    indications = np.column_stack([series.indications for series in readings.increasing])
    forces = np.column_stack([series.forces for series in readings.increasing])
    errors = np.column_stack([series.errors for series in readings.increasing])
    count = len(readings.increasing)
    means, spreads, scatters = errors.mean(axis=1), np.ptp(errors, axis=1), errors.std(axis=1, ddof=1)
    both = np.column_stack([readings.resolutions, np.full(len(errors), setup.resolution_at_zero)])
    resolutions = 100 * both / indications.mean(axis=1, keepdims=True)
    common_terms = _reference_terms(setup)
    u_drift, u_temp, u_approx = (term.standard for term in common_terms)
    label = certificate_label(reference.name)
    gravity = _gravity_terms(setup)
    allowance = setup.temperature_allowance

    down = readings.decreasing
    down_forces = np.full(len(errors), np.nan) if down is None else down.forces
    reversibilities = down_forces if down is None else down.errors - errors[:, -1]
    # Squared, so that sums and multiples of these figures are finite too.
    figures = (errors, scatters, resolutions, reversibilities[~np.isnan(down_forces)], zero_error)
    check_finite(*map(np.square, (*figures, combined(common_terms))))

    for i, nominal in enumerate(readings.nominal.tolist()):
        q, b = float(means[i]), float(spreads[i])
        a, a_zero = resolutions[i].tolist()
        v = None if math.isnan(down_forces[i]) else float(reversibilities[i])
        repeatability = Term("rep", _REPEATABILITY, float(scatters[i]), math.sqrt(count), "normal", count - 1)
        resolution_terms = [
            Term("res", _RESOLUTION, a, 2 * ROOT_3),
            Term("res_zero", _RESOLUTION_AT_ZERO, a_zero, 2 * ROOT_3),
        ]
        expanded, reference_class = _certified_at(setup, nominal, i + 2, document.unit)
        calibration = Term("cal", label, expanded, reference.k, "normal")
        check_finite(np.square(calibration.standard))
        reference_terms = [calibration, *gravity, *common_terms]
        terms = [*reference_terms, repeatability, *resolution_terms]
        u_c = combined(terms)
        U = _COVERAGE_FACTOR * u_c
        judged: dict[Criterion, float] = {"q": q, "b": b, "v": v or 0.0, "f0": zero_error, "a": a}
        class_, decided_by = class_of_step(
            judged | {"agreement": disagreement.get(i, 0.0)}, reference_class, allowance
        )
        budget = budget_rows(terms, "%")
        if reference.dof:
            budget[0] = budget[0].model_copy(update={"dof": reference.dof})
        # Welch and Satterthwaite's formula (JCGM 100, G.4.1).
        inverse_dof = sum(row.share**2 / row.dof for row in budget if row.dof)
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
            u_cal=combined([calibration, *gravity]),
            u_drift=u_drift,
            u_temp=u_temp,
            u_approx=u_approx,
            u_std=combined(reference_terms),
            u_rep=repeatability.standard,
            u_res=combined(resolution_terms),
            u_c=u_c,
            class_=class_,
            decided_by=decided_by,
            in_declared_range=_is_declared(document, nominal),
            budget=budget,
            part=part,
            resolution=float(readings.resolutions[i]),
            dof=1 / inverse_dof if inverse_dof > 1 / _MOST_DOF else None,
            decreasing=decreasing,
            temperature_allowance=allowance,
            **_stated("E", q, U, error_limits(allowance)),
        )


def _certified_at(setup: Setup, force: float, row: int, unit: str) -> tuple[float, str]:
    """The reference's U and class: those of the force's own point, or the worse of its neighbours'."""
    reference = setup.reference
    if reference.expanded and reference.class_:
        return reference.expanded, reference.class_
    points = sorted(reference.points or [], key=lambda point: point.force)
    below = [point for point in points if at_most(point.force, force)][-1:]
    above = [point for point in points if at_most(force, point.force)][:1]
    if not (below and above):
        message = say(
            "Row {row}, column nominal: {force} {unit} is outside the reference's points, "
            "from {low} {unit} to {high} {unit}. Leave the step out, or use another reference.",
            row=row,
            force=force,
            low=points[0].force,
            high=points[-1].force,
            unit=unit,
        )
        raise refusal(message, code="reference_out_of_range", row=row, column="nominal")
    return max(below[0].expanded, above[0].expanded), max(below[0].class_, above[0].class_, key=float)


def _gravity_terms(setup: Setup) -> list[Term]:
    """The force of dead weights is proportional to g, so it has the relative uncertainty of g."""
    weights = setup.reference.weights
    if weights is None or not weights.gravity_expanded:
        return []
    return [
        Term("gravity", say("Local gravity"), 100 * weights.gravity_expanded / weights.gravity, 2, "normal")
    ]


def _reference_terms(setup: Setup) -> list[Term]:
    """Those that are the same at every force."""
    reference = setup.reference
    name, heating = reference.name, setup.largest_effect
    if reference.correct_for_temperature:
        heating *= _LEFT_BY_CORRECTION
    drift = Term("drift", drift_label(name), reference.drift.percent if reference.drift else 0.0, 2 * ROOT_3)
    if reference.drift and reference.drift.half_width:
        limits = drift._replace(amount=reference.drift.half_width, divisor=ROOT_3)
        drift = max(drift, limits, key=lambda term: term.standard)
    if name:
        temperature = say("Temperature effect on {reference}", reference=name)
        interpolation = say("Interpolation of {reference}", reference=name)
    else:
        temperature = say("Temperature effect on the reference")
        interpolation = say("Interpolation of the reference")
    return [
        drift,
        Term("temp", temperature, heating, ROOT_3),
        Term(
            "approx",
            interpolation,
            reference.interpolation.percent if reference.interpolation else 0.0,
            ROOT_3,
        ),
    ]


def _is_declared(document: ForceDocument, force: float) -> bool:
    if document.range_from is None:
        return reaches(force, LOWEST_SHARE * document.capacity)
    return at_most(document.range_from, force)


def _declared(document: ForceDocument, steps: list[ForceStep]) -> DeclaredRange:
    inside = [step for step in steps if step.in_declared_range]
    if all(exceeds(step.nominal, document.capacity) for step in inside):
        message = say(
            "No step lies in the declared range, from {low} {unit} to {high} {unit}. "
            "Check range_from and capacity.",
            low=float(document.range_from or LOWEST_SHARE * document.capacity),
            high=float(document.capacity),
            unit=document.unit,
        )
        raise DocumentError(message, field="capacity" if document.range_from is None else "range_from")
    fifth = LOWEST_SHARE * document.capacity
    lowest, highest = min(step.nominal for step in inside), max(step.nominal for step in inside)
    worst = max(inside, key=lambda step: abs(step.q))
    # Nothing is declared beyond the forces that were measured, and no bad step is escaped by beginning late.
    return DeclaredRange(
        from_=lowest,
        to=max(lowest, min(document.capacity, highest)),
        class_=worst_class(
            step.class_ for step in steps if step.in_declared_range or reaches(step.nominal, fifth)
        ),
        **_stated("E", worst.q, max(step.U for step in inside), error_limits(worst.temperature_allowance)),
    )


def _stated(symbol: str, q: float, U: float, limits: Sequence[float] = ()) -> dict[str, Any]:
    rounded = with_deciding_digit(round_result(q, U), q, [(-limit, limit) for limit in limits])
    return {"q": q, "U": U, "rounded": rounded, "statement": statement(symbol, rounded, "%")}
