"""A gauge's errors and their uncertainties, from its rising and falling series."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np

from uncertainty.calibration.references import Allowance
from uncertainty.calibration.temperature import as_list, changing_temperature, outside_room_temperature
from uncertainty.calibration.terms import (
    ROOT_3,
    Term,
    budget_rows,
    certificate_label,
    combined,
    drift_label,
    specification_label,
)
from uncertainty.messages import Message, say
from uncertainty.procedures.pressure.result import PressureResult, PressureStep
from uncertainty.procedures.pressure.schema import MAX_POINTS, SEQUENCES, PressureDocument, columns
from uncertainty.stated.digits import plain
from uncertainty.stated.tables import quantity
from uncertainty.tables.faults import check_computable, check_filled, check_rows, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.units.measures import at_most, denoised, difference

# Of the span. A vacuum gauge cannot be taken to the end of its scale, and a point may overshoot.
_LEAST_COVERED, _MOST_COVERED = 0.8, 1.05
_DOUBTFUL_ERROR, _IMPOSSIBLE_ERROR = 0.1, 0.25
_OF_THE_REFERENCE = ("correction", "expanded", "drift", "specification", "interpolation")


def read(readings: Any, unit: str, sequence: str) -> tuple[list[float], list[list[float]]]:
    """The reference's readings, and each row's indications."""
    expected = columns(unit, sequence)
    table = read_rows(readings, expected)
    check_rows(len(table["p"]), MAX_POINTS)
    for column in expected:
        if column.required:
            check_filled(table[column.name], column.name)
            check_computable(table[column.name])
        elif (filled := np.flatnonzero(~np.isnan(table.get(column.name, [])))).size:
            row = int(filled[0]) + 1
            message = say(
                "Row {row}, column {column}: sequence {sequence} has only {n} series. "
                "Choose another sequence, or empty the column.",
                row=row,
                column=column.name,
                sequence=sequence,
                n=SEQUENCES[sequence].series,
            )
            raise refusal(message, code="extra_series", row=row, column=column.name)
    points, *series = (table[column.name].tolist() for column in expected if column.required)
    _check_order(points)
    return points, [list(row) for row in zip(*series, strict=True)]


def _check_order(points: list[float]) -> None:
    is_vacuum = points[-1] < points[0] <= 0
    for row, (before, p) in enumerate(pairwise(points), 2):
        if p == before or (p < before) != is_vacuum:
            message = say(
                "Row {row}, column p is out of order. Give each pressure one row, in the order of the first "
                "series, with its falling readings beside the rising ones.",
                row=row,
            )
            raise refusal(message, code="out_of_order", row=row, column="p")


def evaluate(document: PressureDocument) -> PressureResult:
    """Return a gauge's error, repeatability, hysteresis and uncertainty at each pressure (DKD-R 6-1)."""
    points, rows = read(document.readings, document.unit, document.sequence)
    if document.kind == "absolute" and min(points) <= 0:
        row = points.index(min(points)) + 1
        message = say("Row {row}, column p: an absolute pressure must be above zero.", row=row)
        raise refusal(message, code="not_absolute", row=row, column="p")
    vented = rows[points.index(0)] if 0 in points else [0.0] * len(rows[0])
    zero_error = max(_reversals(vented))
    # The series of a compound gauge only pass through zero, so nobody sets it to zero there unless its user does.
    is_zeroed = points[0] == 0 or (0 in points and document.zeroed_in_use)
    zeros = vented if is_zeroed else [0.0] * len(vented)
    stated = [document.reference.by_row(key, len(points)) for key in _OF_THE_REFERENCE]
    steps = []
    for index, figures in enumerate(zip(points, rows, *stated, strict=True)):
        steps.append(_step(document, index, zeros, zero_error, *figures))
    deviations = [*_deviations(document, points), *_coarse_sequence(document, steps)]
    return PressureResult(
        title=document.title,
        unit=document.unit,
        zero_error=zero_error,
        zero_readings=zeros[::2] if is_zeroed else [],
        is_judged_as_read=is_zeroed and not document.zeroed_in_use,
        steps=steps,
        deviations=deviations,
        notices=[*deviations, *_plausibility_checks(document, steps)],
    )


def _reversals(row: list[float]) -> list[float]:
    """|falling − rising| in each whole cycle."""
    return [abs(difference(down, up)) for up, down in zip(row[::2], row[1::2], strict=False)]


def _step(
    document: PressureDocument,
    index: int,
    zeros: list[float],
    zero_error: float,
    p: float,
    row: list[float],
    correction: float,
    expanded: float,
    drift: float,
    specification: float,
    interpolation: float,
) -> PressureStep:
    """Return one pressure's figures (DKD-R 6-1).

    b is the largest difference between series in one direction, and h the mean difference between the
    directions. U and the error span |E| + U are at least what the sequence prescribes.
    """
    reference, head, unit = document.reference, document.head, document.unit
    less_first_zero = [difference(each, zeros[n - n % 2]) for n, each in enumerate(row)]
    less_own_zero = list(map(difference, row, zeros))
    rising, falling = (denoised(fmean(less_first_zero[first::2])) for first in (0, 1))
    # Each series against the one before it in the same direction.
    repeated = zip(less_own_zero, less_own_zero[2:], strict=False)
    b = max((abs(difference(first, second)) for first, second in repeated), default=0.0)
    h = denoised(fmean(_reversals(row)))
    # A vented gauge is at zero, whatever the reference's certificate or the liquid would add.
    pressure = denoised(p + correction + (head.pressure_of(head.height, unit) if head else 0)) if p else 0.0

    expanded = Allowance(expanded, reference.expanded_percent).at(p)
    terms = [Term("p", certificate_label(reference.name), expanded, reference.k, "normal")]
    if drift := Allowance(drift, reference.drift_percent).at(p):
        terms.append(Term("δp_D", drift_label(reference.name), drift, ROOT_3))
    if specification:
        terms.append(Term("δp_S", specification_label(reference.name), specification, ROOT_3))
    if interpolation:
        terms.append(Term("δp_I", say("Interpolation of the reference"), interpolation, ROOT_3))
    if head and p:
        terms.append(Term("δp_H", say("Head correction"), head.pressure_of(head.half_width, unit), ROOT_3))
    terms += [
        Term("r", say("Resolution"), document.resolution, ROOT_3 if document.dial else 2 * ROOT_3),
        Term("f_0", say("Zero error"), zero_error, 2 * ROOT_3),
        Term("b", say("Repeatability"), b, 2 * ROOT_3),
        Term("h", say("Hysteresis"), h, 2 * ROOT_3),
    ]
    u_c = combined(terms)
    check_computable([pressure, u_c])
    U = max(2 * u_c, document.of_span(document.rules.least_U))
    share = (terms[0].standard / u_c) ** 4
    dof = reference.dof / share if reference.dof and share > 1e-9 else None

    error = denoised((difference(rising, pressure) + difference(falling, pressure)) / 2)
    judged = less_first_zero if document.zeroed_in_use else row
    up, down = (difference(denoised(fmean(judged[first::2])), pressure) for first in (0, 1))
    limits = document.limits.bounds(index, pressure, document.span)
    # Under unequal limits, the smaller error may be the one that fails.
    worse = min(up, down, key=lambda error: (limits.margin(error), -abs(error)))
    return PressureStep(
        p=p,
        pressure=pressure,
        indications=row,
        rising=rising,
        falling=falling,
        error=error,
        worse_direction="rising" if worse == up else "falling",
        worse_error=worse,
        b=b,
        h=h,
        u_c=u_c,
        dof=dof,
        U=U,
        error_span=max(abs(error) + U, document.of_span(document.rules.least_error_span)),
        conformity=document.judged(worse, U, 2, dof, limits),
        budget=budget_rows(terms, unit),
    )


def _deviations(document: PressureDocument, points: list[float]) -> Iterator[Message]:
    rules, sequence = document.rules, document.sequence
    if len(points) < rules.points:
        yield say(
            "The number of points was {n}; sequence {sequence} asks for {wanted}.",
            n=len(points),
            sequence=sequence,
            wanted=rules.points,
        ).coded("points")
    if (covered := abs(points[-1] - points[0]) / document.span) < _LEAST_COVERED:
        yield say(
            "The points cover {percent} % of the span; the method asks for all of it.",
            percent=int(100 * covered),
        ).coded("part_of_span")
    if document.preloads is not None and document.preloads < rules.preloads:
        yield say(
            "The number of preloads was {n}; sequence {sequence} asks for {wanted}.",
            n=document.preloads,
            sequence=sequence,
            wanted=rules.preloads,
        ).coded("preloads")
    temperatures = as_list(document.temperature)
    yield from outside_room_temperature(temperatures)
    yield from changing_temperature(temperatures)


def _coarse_sequence(document: PressureDocument, steps: list[PressureStep]) -> Iterator[Message]:
    """A sequence cannot show that an error and its U together are below its least error span."""
    rule = document.decision_rule
    if rule.kind == "simple" or (rule.kind != "rss" and not rule.guard_band):
        return
    limits = []
    for judged in filter(None, (step.conformity for step in steps)):
        if judged.lower is not None and judged.upper is not None:
            limits.append((judged.upper - judged.lower) / 2)
        else:
            limits.append(abs(judged.upper or judged.lower or 0.0))
    least = document.of_span(document.rules.least_error_span)
    if not limits or at_most(least, min(limits)):
        return
    fine_enough = [
        name
        for name, each in SEQUENCES.items()
        if at_most(document.of_span(each.least_error_span), min(limits))
    ]
    yield say(
        "The limit of {limit} is below {least}, the least error span of sequence {sequence}, so that sequence "
        "cannot show conformity under this decision rule. Measure by sequence {better}.",
        limit=quantity(plain(min(limits)), document.unit),
        least=quantity(plain(least), document.unit),
        sequence=document.sequence,
        better=fine_enough[-1],
    ).coded("sequence_too_coarse")


def _plausibility_checks(document: PressureDocument, steps: list[PressureStep]) -> Iterator[Message]:
    """Those with a code block approval."""
    if abs(steps[-1].p - steps[0].p) > _MOST_COVERED * document.span:
        yield say("The points cover more than the span. Check the span and its unit.").coded("above_span")
    off, row, n = max(
        (abs(indication - step.pressure) / document.span, row, n)
        for row, step in enumerate(steps, 1)
        for n, indication in enumerate(step.indications, 1)
    )
    if off > _DOUBTFUL_ERROR:
        yield say(
            "Row {row}, column {column}: the indication is far from the reference. Check both, and their unit.",
            row=row,
            column=f"M{n}",
        ).coded("far_from_reference" if off > _IMPOSSIBLE_ERROR else "")
