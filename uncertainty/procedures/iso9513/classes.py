"""The classes of ISO 9513 and their limits."""

from collections.abc import Sequence
from typing import NamedTuple

from uncertainty.units.measures import NOISE, rescale


class Limit(NamedTuple):
    """The larger of a share of the displacement and a length."""

    percent: float
    micrometres: float

    def at(self, displacement: float, unit: str) -> float:
        return max(self.percent / 100 * abs(displacement), rescale(self.micrometres, "µm", unit))


class Limits(NamedTuple):
    gauge_length: float
    """In %."""
    resolution: Limit
    error: Limit


CLASS_LIMITS = {
    "0.2": Limits(0.2, Limit(0.1, 0.2), Limit(0.2, 0.6)),
    "0.5": Limits(0.5, Limit(0.25, 0.5), Limit(0.5, 1.5)),
    "1": Limits(1.0, Limit(0.5, 1.0), Limit(1.0, 3.0)),
    "2": Limits(2.0, Limit(1.0, 2.0), Limit(2.0, 6.0)),
}


def error_limits(displacement: float, unit: str) -> list[float]:
    """Of each class, as wide as `at_most` takes them."""
    return [limits.error.at(displacement, unit) * (1 + NOISE) for limits in CLASS_LIMITS.values()]


def worst_class(classes: Sequence[str | None]) -> str | None:
    return max(classes, key=[*CLASS_LIMITS, None].index)
