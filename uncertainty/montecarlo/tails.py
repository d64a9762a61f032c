"""A sample that answers as if it were sorted, although only its tails are."""

import math

import numpy as np

from uncertainty.model.functions import Numbers


def finite(values: Numbers) -> Numbers:
    return values if math.isfinite(values.sum()) else values[np.isfinite(values)]


class Tails:
    """Sorts the values up to `low` and from `high` on. A question about the rest is only slower."""

    def __init__(self, values: Numbers, low: float, high: float) -> None:
        self.values = values
        """Finite, and in the order drawn."""
        self._low, self._high = low, high
        self._ordered = values.compress((values <= low) | (values >= high))
        self._ordered.sort()
        self._lower = int(self._ordered.searchsorted(low, side="right"))
        self._between = len(values) - len(self._ordered)

    def __len__(self) -> int:
        return len(self.values)

    def at(self, rank: int) -> float:
        """The order statistic, counted from 0."""
        if rank < self._lower:
            return float(self._ordered[rank])
        if rank >= self._lower + self._between:
            return float(self._ordered[rank - self._between])
        return float(np.partition(self.values, rank)[rank])

    def holding(self, low: float, high: float) -> tuple[Numbers, int]:
        """Sorted values that include all from `low` to `high`, and how many below `low` they leave out."""
        if self._between and low < self._high and high > self._low:
            self._ordered, self._between = np.sort(self.values), 0
        return self._ordered, self._between if low >= self._high else 0
