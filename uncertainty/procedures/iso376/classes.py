"""The classes of ISO 376 and their limits."""

from collections.abc import Mapping, Sequence

from uncertainty.procedures.iso376.result import Case, Criterion
from uncertainty.units.measures import NOISE, at_most

CLASSES = ("00", "0.5", "1", "2")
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
    return [
        case
        for case, left_out in LEFT_OUT.items()
        if (has_creep or "creep" in left_out) and (forces >= LEAST_FORCES or "fc" in left_out)
    ]


def deciding_ranges(criterion: Criterion) -> list[tuple[float, float]]:
    """As wide as `at_most` takes them."""
    return [(-limit * (1 + NOISE), limit * (1 + NOISE)) for limit in LIMITS[criterion]]


def reaches_half(forces: Sequence[float]) -> bool:
    return at_most(forces[0], forces[-1] / 2)


def classify(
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
    missed: list[Criterion] = []
    for rank, name in enumerate(CLASSES):
        failing = [key for key, figure in worst.items() if not at_most(figure, LIMITS[key][rank])]
        if not failing:
            return name, missed
        missed = failing
    return None, missed
