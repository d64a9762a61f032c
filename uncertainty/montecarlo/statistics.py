"""What is kept of each batch of one output, and the statistics that follow from it."""

import math
from typing import NamedTuple

import numpy as np

from uncertainty.figures.rounding import round_significant
from uncertainty.model.functions import Numbers
from uncertainty.montecarlo.intervals import Tails, interval_ranks
from uncertainty.results.budget import Histogram

_BINS = 60
_STEPS = 2**10
"""To a bin. Those of all bins, and of one more on each side, fit in 16 bits."""
_NEAR_ZERO = 1e-4


def tolerance(u: float, digits: int) -> float:
    """δ: half a unit in the last of u's `digits` significant digits (JCGM 101, 7.9.2)."""
    return float(f"5e{round_significant(u, digits).adjusted() - digits}") if u else 0.0


class Summary(NamedTuple):
    """One batch of one output: its number of valid trials, its statistics, and its histogram."""

    valid: int
    figures: tuple[float, float, float, float]
    """The mean less the tally's centre, the standard deviation, and the symmetric interval's ends."""
    counts: Numbers


class Tally:
    """The running statistics and histogram of one output, batch by batch."""

    def __init__(self, pilot: Tails, probability: float, batches: int) -> None:
        self.probability = probability
        self.centre = pilot.at(len(pilot) // 2)
        """Sums are taken about it, so that 10 kg ± 1 mg loses no digits."""
        self.edges = _edges(pilot, probability)
        self.counts = np.zeros(_BINS, dtype=np.int64)
        self.first_invalid_batch: int | None = None
        self._sizes = np.zeros(batches)
        self._figures = np.zeros((4, batches))
        self._batches = 0

    def summarise(self, batch: Tails) -> Summary:
        """Return a batch's summary. It changes nothing in the tally, so any thread may call it."""
        count, counts = len(batch), bin_counts(batch.values, self.edges)
        if not count:
            return Summary(0, (0.0, 0.0, 0.0, 0.0), counts)
        start, q = interval_ranks(count, self.probability)
        low, high = batch.at(start), batch.at(start + q)
        mean, deviation = _moments(batch.values - self.centre)
        if abs(self.centre + mean) < _NEAR_ZERO * deviation:
            # The order of the sum shows in such a mean, and issued ones were summed in ascending order.
            mean, deviation = _moments(np.sort(batch.values) - self.centre)
        return Summary(count, (mean, deviation, low - self.centre, high - self.centre), counts)

    def add(self, summary: Summary, trials: int) -> None:
        """Add the summary of the next batch, which had this many trials."""
        if summary.valid < trials and self.first_invalid_batch is None:
            self.first_invalid_batch = self._batches
        self._sizes[self._batches], self._figures[:, self._batches] = summary.valid, summary.figures
        self.counts += summary.counts
        self._batches += 1

    @property
    def count(self) -> int:
        """The number of valid trials so far."""
        return int(self._sizes.sum())

    def mean_and_deviation(self) -> tuple[float, float]:
        """Return the mean and the standard deviation of all valid trials (JCGM 101, 7)."""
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
        """Return the histogram of all trials so far."""
        return Histogram(edges=self.edges.tolist(), counts=self.counts.tolist())


def bin_counts(values: Numbers, edges: Numbers) -> Numbers:
    """Count the values in each bin, exactly and without sorting. A bin includes its lower edge only."""
    span = _STEPS * _BINS

    def steps_of(numbers: Numbers) -> Numbers:
        steps = np.subtract(numbers, edges[0], out=np.empty(len(numbers), np.float32))
        steps *= np.float32(span / (edges[-1] - edges[0]))
        steps += _STEPS + 0.5
        return steps.clip(1, _STEPS + span + 1, out=steps).astype(np.uint16)

    # However it rounds, a greater value never gets a lower step. So if each edge gets the step meant for
    # it, only the few values on those same steps need comparing.
    if (steps_of(edges) != _STEPS * np.arange(1, _BINS + 2)).any():
        return np.diff(np.sort(values).searchsorted(edges))
    steps = steps_of(values)
    bins, close = steps // _STEPS, np.flatnonzero(steps & (_STEPS - 1) == 0)
    bins[close] = edges.searchsorted(values[close], side="right")
    return np.bincount(bins, minlength=_BINS + 2)[1:-1]


def _moments(deviations: Numbers) -> tuple[float, float]:
    """The mean and the standard deviation. Overwrites `deviations`."""
    count = len(deviations)
    mean = float(deviations.sum()) / count
    # The median is within one standard deviation of the mean, so little cancels here.
    squares = float(np.square(deviations, out=deviations).sum()) - count * mean * mean
    return mean, math.sqrt(max(squares, 0.0) / max(count - 1, 1))


def _edges(pilot: Tails, probability: float) -> Numbers:
    """The coverage interval and half as much on each side, but not far beyond the values seen."""
    start, q = interval_ranks(len(pilot), max(probability, 0.95))
    low, high = pilot.at(start), pilot.at(start + q)
    reach = (high - low) / 2
    least, greatest = pilot.at(0), pilot.at(len(pilot) - 1)
    low, high = max(low - reach, least - reach / 1000), min(high + reach, greatest + reach / 1000)
    narrowest = _BINS * np.spacing(max(abs(low), abs(high)) or 1.0)
    return np.linspace(low - narrowest, high + narrowest, _BINS + 1)
