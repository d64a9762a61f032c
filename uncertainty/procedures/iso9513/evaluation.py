"""An extensometer's errors, their uncertainty and its class, by ISO 9513."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, stdev
from typing import Any

from uncertainty.calibration.measures import at_most
from uncertainty.calibration.steps import as_list, changing_temperature, outside_room_temperature
from uncertainty.messages import Message, say
from uncertainty.procedures.iso9513.classes import CLASS_LIMITS, worst_class
from uncertainty.procedures.iso9513.document import ExtensometerDocument
from uncertainty.procedures.iso9513.readings import doubts, read_displacements
from uncertainty.procedures.iso9513.result import Criterion, ExtensometerResult, ExtensometerStep
from uncertainty.schema import parse
from uncertainty.tables.faults import check_finite
from uncertainty.terms import Term, combined

_LEAST_STEPS = 5
_MOST_DECADES = 3
# In %: five times what the worst class allows.
_IMPLAUSIBLE_GAUGE_LENGTH = 10


def evaluate(data: Mapping[str, Any]) -> ExtensometerResult:
    document = parse(ExtensometerDocument, data)
    read, reference, length = (
        read_displacements(document.readings, document.unit),
        document.reference,
        document.gauge_length,
    )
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
    notices = [*deviations, *doubts(read)]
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
    name, decided_by = _classify(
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


def _classify(
    document: ExtensometerDocument,
    length_error: float,
    errors: Sequence[float],
    true: Sequence[float],
    reference: float,
) -> tuple[str | None, list[Criterion]]:
    """The best class whose limits a step meets, and what keeps it out of the one above."""
    unit, mean = document.unit, fmean(true)
    missed: list[Criterion] = []
    for name, limits in CLASS_LIMITS.items():
        met: dict[Criterion, bool] = {
            "gauge_length": at_most(abs(length_error), limits.gauge_length),
            "resolution": at_most(document.resolution, limits.resolution.at(mean, unit)),
            "error": all(
                at_most(abs(e), limits.error.at(x, unit)) for e, x in zip(errors, true, strict=True)
            ),
            "reference": at_most(reference, limits.error.at(mean, unit) / 3),
        }
        if all(met.values()):
            return name, missed
        missed = [key for key, is_met in met.items() if not is_met]
    return None, missed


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
