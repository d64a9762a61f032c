"""The classes of ISO 376 and their limits."""

from collections.abc import Mapping, Sequence
from typing import get_args

from uncertainty.calibration.classes import TransducerClass, as_judged, classify
from uncertainty.procedures.iso376.result import Case, Criterion
from uncertainty.units.measures import at_most

CLASSES: tuple[str, ...] = get_args(TransducerClass)
LIMITS: dict[Criterion, tuple[float, ...]] = {
    "b": (0.05, 0.10, 0.20, 0.40),
    "b_prime": (0.025, 0.05, 0.10, 0.20),
    "fc": (0.025, 0.05, 0.10, 0.20),
    "zero_error": (0.012, 0.025, 0.05, 0.10),
    "v": (0.07, 0.15, 0.30, 0.50),
    "creep": (0.025, 0.05, 0.10, 0.20),
    "machine": (0.01, 0.02, 0.05, 0.10),
    # The resolution over the force: a class begins at 4000, 2000, 1000 or 500 resolutions.
    "lowest_force": (0.025, 0.05, 0.10, 0.20),
}
"""In %, for each class."""
LEFT_OUT: dict[Case, tuple[Criterion, ...]] = {
    "A": ("fc", "v"),
    "B": ("fc", "creep"),
    "C": ("v",),
    "D": ("creep",),
}
LEAST_FORCES = 8
"""For a class between the calibration forces."""
LOWEST_SHARE = 0.02
"""Of the capacity."""

Figures = Mapping[Criterion, float]


def tested_cases(forces: int, has_creep: bool) -> list[Case]:
    """Return the cases of use that can have a class: A and C need a creep test, C and D eight forces."""
    cases = []
    for case, left_out in LEFT_OUT.items():
        lacks_creep = "creep" not in left_out and not has_creep
        lacks_forces = "fc" not in left_out and forces < LEAST_FORCES
        if not (lacks_creep or lacks_forces):
            cases.append(case)
    return cases


def deciding_ranges(criterion: Criterion) -> list[tuple[float, float]]:
    """Return the range that each class allows the criterion, as wide as it is judged."""
    return [(-as_judged(limit), as_judged(limit)) for limit in LIMITS[criterion]]


def reaches_half(forces: Sequence[float]) -> bool:
    """Tell whether the lowest force is at most half the largest, which any class must reach."""
    return at_most(forces[0], forces[-1] / 2)


def class_of_step(
    case: Case, step: int, forces: Sequence[float], figures: Sequence[Figures], capacity: float
) -> tuple[str | None, list[Criterion]]:
    """Return a step's class, and what keeps it out of the one above.

    The class holds from the largest force down to this step, and to the highest step at or below half.
    """
    if not reaches_half(forces):
        return None, ["lowest_force"]
    start = min(forces[step], max(force for force in forces if at_most(force, forces[-1] / 2)))
    if not at_most(LOWEST_SHARE * capacity, start):
        return None, ["lowest_force"]
    counted = [each for force, each in zip(forces, figures, strict=True) if at_most(start, force)]
    worst = {key: max(abs(each[key]) for each in counted) for key in LIMITS if key not in LEFT_OUT[case]}

    def failures(name: str) -> list[Criterion]:
        rank = CLASSES.index(name)
        return [key for key, figure in worst.items() if not at_most(figure, LIMITS[key][rank])]

    return classify(CLASSES, failures)
