"""Accuracy classes. Each standard's limits are in its procedure's `classes.py`."""

import math
from collections.abc import Callable, Iterable
from typing import Literal, TypeVar

from uncertainty.units.measures import NOISE

Criterion = TypeVar("Criterion")

TransducerClass = Literal["00", "0.5", "1", "2"]
"""The classes of ISO 376, best first. One procedure grants them, and another's references have them."""


def classify(
    classes: Iterable[str], failures: Callable[[str], list[Criterion]]
) -> tuple[str | None, list[Criterion]]:
    """Return the best class that is met, or None, and the criteria that fail in the class above it.

    `classes` come best first. `failures` gives the criteria that fail in a class.
    """
    missed: list[Criterion] = []
    for name in classes:
        failing = failures(name)
        if not failing:
            return name, missed
        missed = failing
    return None, missed


def worst_class(classes: Iterable[str | None]) -> str | None:
    """Return the class with the largest number. None stands for no class, which is worse than any."""
    return max(classes, key=lambda name: math.inf if name is None else float(name))


def as_judged(limit: float) -> float:
    """Return a limit as wide as `at_most` takes it, so that a printed digit agrees with the class."""
    return limit * (1 + NOISE)
