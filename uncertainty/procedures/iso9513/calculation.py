"""An extensometer's readings, its errors, their uncertainty and its class, by ISO 9513."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

import numpy as np

from uncertainty.calibration.classes import worst_class
from uncertainty.calibration.steps import Floats, first_row, rising_steps
from uncertainty.calibration.temperature import as_list, changing_temperature, outside_room_temperature
from uncertainty.calibration.terms import Term, combined
from uncertainty.documents.schema import parse
from uncertainty.messages import Message, say
from uncertainty.procedures.iso9513.classes import class_of_step
from uncertainty.procedures.iso9513.result import ExtensometerResult, ExtensometerStep
from uncertainty.procedures.iso9513.schema import ExtensometerDocument
from uncertainty.tables.faults import check_filled, check_finite, refusal
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units.measures import at_most

_SERIES = (1, 2)
# Shares of a step. Its nominal value names it on the certificate and finds it in the scope.
_FAR_FROM_NOMINAL = 0.25
_IMPLAUSIBLE_ERROR = 0.1
_LEAST_STEPS = 5
_MOST_DECADES = 3
# In %: five times what the worst class allows.
_IMPLAUSIBLE_GAUGE_LENGTH = 10


@dataclass(frozen=True)
class Displacements:
    """The nominal, indicated and true displacements, less their zeros."""

    nominal: Floats
    indicated: Floats
    true: Floats
    """Both have a row for each step, and a column for each series."""


def series_columns(unit: str) -> list[Column]:
    """Return the nominal displacement, and the extensometer's L and the reference's X of each series."""
    columns = [Column("nominal", unit, say("Nominal displacement"), names_row=True)]
    for n in _SERIES:
        columns.append(Column(f"L{n}", unit, say("Extensometer, series {n}", n=n), series=str(n)))
        columns.append(Column(f"X{n}", unit, say("Reference, series {n}", n=n), series=str(n)))
    return columns


def gauge_length_columns(unit: str) -> list[Column]:
    """Return the one column of the table for the gauge length."""
    return [Column("measured", unit, say("Measured gauge length"))]


def read_displacements(readings: Any, unit: str) -> Displacements:
    """Return the displacements in a table of readings, or refuse a table that cannot be right."""
    table: dict[str, Floats] = read_rows(readings, series_columns(unit))
    for name, cells in table.items():
        check_filled(cells, name)
    if table["nominal"][0] != 0:
        message = say(
            "Row 1, column nominal: the first row must be the zero readings, with a nominal value of 0. "
            "Add the missing row."
        )
        raise refusal(message, code="missing_zero", row=1, column="nominal")
    nominal = table["nominal"][1:]
    rising_steps(nominal)
    with np.errstate(all="ignore"):
        net = {name: cells[1:] - cells[0] for name, cells in table.items()}
        check_finite(*map(np.square, net.values()))
        for n in _SERIES:
            _check_series(net, n)
    indicated, true = (np.column_stack([net[f"{letter}{n}"] for n in _SERIES]) for letter in "LX")
    return Displacements(nominal, indicated, true)


def _check_series(net: dict[str, Floats], n: int) -> None:
    if (far := np.abs(net[f"X{n}"] / net["nominal"] - 1) > _FAR_FROM_NOMINAL).any():
        message = say(
            "Row {row}, column {column}: less its zero, the reading is far from the nominal displacement. "
            "Check both, with their signs and units.",
            row=first_row(far),
            column=f"X{n}",
        )
        raise refusal(message, code="far_from_nominal", row=first_row(far), column=f"X{n}")
    if (opposite := net[f"L{n}"] / net["nominal"] < 0).any():
        message = say(
            "Row {row}, column {column}: the sign differs from that of the reference. Give both the same sign.",
            row=first_row(opposite),
            column=f"L{n}",
        )
        raise refusal(message, code="mixed_signs", row=first_row(opposite), column=f"L{n}")


def plausibility_checks(read: Displacements) -> Iterator[Message]:
    """Warn of an error of over 10 %, and of columns that look swapped."""
    for n, indicated, true in zip(_SERIES, read.indicated.T, read.true.T, strict=True):
        if (wrong := np.abs(indicated - true) > _IMPLAUSIBLE_ERROR * np.abs(true)).any():
            yield say(
                "Row {row}: {indicated} and {true} differ by over 10 %. Check the readings and their units.",
                row=first_row(wrong),
                indicated=f"L{n}",
                true=f"X{n}",
            )
    # Either the reference or the extensometer is set to the nominal value, and the same one in both series.
    is_set = [
        np.isclose(side, read.nominal[:, None], rtol=1e-9, atol=0).all(axis=0)
        for side in (read.indicated, read.true)
    ]
    if (is_set[0] != is_set[1]).all() and is_set[0].any() and is_set[1].any():
        yield say(
            "The reference shows the nominal values in one series, and the extensometer in the other. "
            "Check whether L and X are swapped."
        )


def evaluate(data: Mapping[str, Any]) -> ExtensometerResult:
    """Return an extensometer's error, uncertainty and class at each step, and its worst class (ISO 9513)."""
    document = parse(ExtensometerDocument, data)
    read = read_displacements(document.readings, document.unit)
    reference, length = document.reference, document.gauge_length
    length_error = 100 * (length.measured - length.nominal) / length.nominal
    relative = [reference.expanded_percent / 100 * abs(fmean(true)) for true in read.true.tolist()]
    steps = [
        _step(document, length_error, *each)
        for each in zip(
            read.nominal.tolist(),
            read.indicated.tolist(),
            read.true.tolist(),
            reference.terms("reference", relative),
            strict=True,
        )
    ]
    deviations = list(_deviations(document, [abs(step.nominal) for step in steps]))
    notices = [*deviations, *plausibility_checks(read)]
    if abs(length_error) > _IMPLAUSIBLE_GAUGE_LENGTH:
        notices.append(
            say("The measured gauge length is far from the nominal one. Check both, and their unit.")
        )
    return ExtensometerResult(
        title=document.title,
        notices=notices,
        deviations=deviations,
        unit=document.unit,
        gauge_length_error=length_error,
        class_=worst_class([step.class_ for step in steps]),
        steps=steps,
    )


def _step(
    document: ExtensometerDocument,
    length_error: float,
    nominal: float,
    indicated: list[float],
    true: list[float],
    reference_terms: list[Term],
) -> ExtensometerStep:
    errors = [shown - applied for shown, applied in zip(indicated, true, strict=True)]
    count = len(errors)
    terms = [
        *reference_terms,
        Term("rep", say("Repeatability"), stdev(errors), math.sqrt(count), "normal", count - 1),
        # The indicator is read twice: at zero and at the step.
        Term("res", say("Resolution"), document.resolution, math.sqrt(6), "triangular"),
    ]
    q, U = 100 * fmean(errors) / fmean(true), 2 * combined(terms)
    check_finite(q, U * U, length_error)
    budget, dof = document.reference.budget(terms, document.unit)
    name, decided_by = class_of_step(
        document, length_error, errors, true, document.reference.judged(reference_terms)
    )
    return ExtensometerStep(
        nominal=nominal,
        indications=indicated,
        displacements=true,
        errors=errors,
        error=fmean(errors),
        q=q,
        U=U,
        class_=name,
        decided_by=decided_by,
        budget=budget,
        dof=dof,
    )


def _deviations(document: ExtensometerDocument, steps: list[float]) -> Iterator[Message]:
    yield from outside_room_temperature(as_list(document.temperature))
    if len(steps) < _LEAST_STEPS:
        yield say("The number of steps was {n}; the method asks for five.", n=len(steps)).coded("steps")
    else:
        yield from _sparse_decades(steps, document.unit)
    yield from changing_temperature(as_list(document.temperature))


def _sparse_decades(steps: list[float], unit: str) -> Iterator[Message]:
    """Each whole tenfold stretch down from the largest step needs five steps, its ends included."""
    for decade in range(_MOST_DECADES):
        high = max(steps) / 10**decade
        low = high / 10
        if not at_most(min(steps), low):
            return
        count = sum(at_most(low, step) and at_most(step, high) for step in steps)
        if count < _LEAST_STEPS:
            yield say(
                "The number of steps from {low} {unit} to {high} {unit} was {n}; the method asks for five.",
                low=low,
                high=high,
                unit=unit,
                n=count,
            ).coded("steps_in_decade")
