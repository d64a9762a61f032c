"""What is kept of each batch of one output, and the statistics that follow from it."""

import math
from typing import NamedTuple

import numpy as np

from uncertainty.model.functions import Numbers
from uncertainty.montecarlo.intervals import interval_ranks
from uncertainty.results.budget import Histogram
from uncertainty.rounding import round_significant

_BINS = 60


def tolerance(u: float, digits: int) -> float:
    """δ: half a unit in the last of u's `digits` significant digits (JCGM 101, 7.9.2)."""
    return float(f"5e{round_significant(u, digits).adjusted() - digits}") if u else 0.0


def ordered_valid(values: Numbers) -> Numbers:
    """Sorts in place, and leaves out what is not finite."""
    values.sort()
    if math.isfinite(values[0]) and math.isfinite(values[-1]):
        return values
    return values[values.searchsorted(-math.inf, side="right") : values.searchsorted(math.inf)]


class Summary(NamedTuple):
    valid: int
    figures: tuple[float, float, float, float]
    """The mean less the tally's centre, the standard deviation, and the symmetric interval's ends."""
    counts: Numbers


class Tally:
    def __init__(self, pilot: Numbers, probability: float, batches: int) -> None:
        self.probability = probability
        self.centre = float(pilot[len(pilot) // 2])
        """Sums are taken about it, so that 10 kg ± 1 mg loses no digits."""
        self.edges = _edges(pilot, probability)
        self.counts = np.zeros(_BINS, dtype=np.int64)
        self.first_invalid_batch: int | None = None
        self._sizes = np.zeros(batches)
        self._figures = np.zeros((4, batches))
        self._batches = 0

    def summarise(self, ordered: Numbers) -> Summary:
        """Overwrites `ordered`. It changes nothing in the tally, so any thread may call it."""
        count = len(ordered)
        places = ordered.searchsorted(self.edges)
        counts = places[1:] - places[:-1]
        if not count:
            return Summary(0, (0.0, 0.0, 0.0, 0.0), counts)
        start, q = interval_ranks(count, self.probability)
        low, high = float(ordered[start]), float(ordered[start + q])
        ordered -= self.centre
        mean = float(ordered.sum()) / count
        # The median is within one standard deviation of the mean, so little cancels here.
        squares = float(np.square(ordered, out=ordered).sum()) - count * mean * mean
        deviation = math.sqrt(max(squares, 0.0) / max(count - 1, 1))
        return Summary(count, (mean, deviation, low - self.centre, high - self.centre), counts)

    def add(self, summary: Summary, trials: int) -> None:
        if summary.valid < trials and self.first_invalid_batch is None:
            self.first_invalid_batch = self._batches
        self._sizes[self._batches], self._figures[:, self._batches] = summary.valid, summary.figures
        self.counts += summary.counts
        self._batches += 1

    @property
    def count(self) -> int:
        return int(self._sizes.sum())

    def mean_and_deviation(self) -> tuple[float, float]:
        sizes, (means, deviations, _, _) = self._sizes[: self._batches], self._figures[:, : self._batches]
        mean = (sizes * means).sum() / self.count
        squares = (np.maximum(sizes - 1, 0) * deviations**2 + sizes * (means - mean) ** 2).sum()
        return self.centre + float(mean), math.sqrt(squares / (self.count - 1))

    def scatter(self) -> Numbers:
        """The standard deviations of the mean, u and both ends, from their scatter between batches (7.9.4)."""
        sizes, figures = self._sizes[: self._batches], self._figures[:, : self._batches]
        deviations = figures - (sizes * figures).sum(axis=1, keepdims=True) / self.count
        return np.sqrt((sizes * deviations**2).sum(axis=1) / self.count / max(np.count_nonzero(sizes) - 1, 1))

    def histogram(self) -> Histogram:
        return Histogram(edges=self.edges.tolist(), counts=self.counts.tolist())


def _edges(pilot: Numbers, probability: float) -> Numbers:
    """The coverage interval and half as much on each side, but not far beyond the values seen."""
    start, q = interval_ranks(len(pilot), max(probability, 0.95))
    low, high = pilot[start], pilot[start + q]
    reach = (high - low) / 2
    low, high = max(low - reach, pilot[0] - reach / 1000), min(high + reach, pilot[-1] + reach / 1000)
    narrowest = _BINS * np.spacing(max(abs(low), abs(high)) or 1.0)
    return np.linspace(low - narrowest, high + narrowest, _BINS + 1)
