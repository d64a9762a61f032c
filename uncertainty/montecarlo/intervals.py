"""Coverage intervals (JCGM 101, 7.7) from exact order statistics, of a sample whose tails alone are sorted."""

import math
from dataclasses import dataclass, field

import numpy as np

from uncertainty.model.functions import Numbers

Interval = tuple[float, float]
_COMPARED_AT_ONCE = 2**18
_GLANCE = 2**12


def finite(values: Numbers) -> Numbers:
    """Return the values without NaN and infinities."""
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


def interval_ranks(count: int, probability: float) -> tuple[int, int]:
    """The rank from 0 at which the probabilistically symmetric interval starts, and q."""
    q = min(int(probability * count + 0.5), count - 1)
    return (count - q + 1) // 2 - 1, q


@dataclass(frozen=True)
class Cut:
    """What a band keeps of one batch. Values on its edges are only counted, since they may be many."""

    below: int
    at_low: int
    inside: Numbers
    at_high: int


@dataclass
class Band:
    """All the values from `low` to `high`."""

    low: float
    high: float
    cuts: list[Cut] = field(default_factory=list)

    def cut(self, batch: Tails) -> Cut:
        """Return what this band keeps of a batch."""
        ordered, left_out = batch.holding(self.low, self.high)
        below, before_high = ordered.searchsorted((self.low, self.high)).tolist()
        after_low, after_high = ordered.searchsorted((self.low, self.high), side="right").tolist()
        before_high = max(before_high, after_low)
        inside = ordered[after_low:before_high].copy()
        return Cut(left_out + below, after_low - below, inside, after_high - before_high)

    def release(self, start: int, stop: int) -> Numbers | None:
        """The values of these ranks in the whole sample, or None if some lie outside. Empties the band."""
        cuts, self.cuts = self.cuts, []
        first = sum(cut.below + cut.at_low for cut in cuts)
        last = first + sum(len(cut.inside) for cut in cuts)
        if start < sum(cut.below for cut in cuts) or stop > last + sum(cut.at_high for cut in cuts):
            return None
        lows = np.full(max(0, min(first, stop) - start), self.low)
        highs = np.full(max(0, stop - max(last, start)), self.high)
        values = np.concatenate([lows, *(cut.inside for cut in cuts), highs])
        values.sort()
        skipped = max(0, min(start, last) - first)
        return values[skipped : skipped + stop - start]


class Window:
    """The candidate intervals of one output whose ranks r lie in one of `parts` equal parts of their range."""

    def __init__(
        self, output: int, part: int, parts: int, pilot: Tails, probability: float, sigmas: float
    ) -> None:
        self.output, self.part, self.parts = output, part, parts
        self.probability, self.sigmas = probability, sigmas
        start, stop = ((1 - probability) * place / parts for place in (part, part + 1))
        self.bands = []
        self.fraction = 0.0
        """Of all trials, how many it expects to keep."""
        self.held = 0
        for shift in (0, probability):
            low, high = _widened(start + shift, -sigmas, pilot), _widened(stop + shift, sigmas, pilot)
            self.bands.append(Band(_quantile(pilot, low), _quantile(pilot, high)))
            self.fraction += min(high, 1) - max(low, 0)

    def cut(self, batch: Tails) -> list[Cut]:
        """Return what each of its two bands keeps of a batch. Any thread may call it."""
        return [band.cut(batch) for band in self.bands]

    def add(self, cuts: list[Cut]) -> None:
        """Keep a batch's cuts."""
        for band, cut in zip(self.bands, cuts, strict=True):
            band.cuts.append(cut)
            self.held += len(cut.inside)

    def release(self, count: int) -> tuple[list[Interval], list[Interval]] | None:
        """The symmetric interval if it is among its candidates, and the shortest of them if there are any.

        None where the pilot misled, so that the window must be filled again with wider bands.
        """
        middle, q = interval_ranks(count, self.probability)
        start, stop = ((count - q) * place // self.parts for place in (self.part, self.part + 1))
        if start == stop:
            return [], []
        lows, highs = self.bands[0].release(start, stop), self.bands[1].release(start + q, stop + q)
        if lows is None or highs is None:
            return None
        symmetric = [middle - start] if start <= middle < stop else []
        parts = (slice(at, at + _COMPARED_AT_ONCE) for at in range(0, len(lows), _COMPARED_AT_ONCE))
        narrowest = (part.start + int((highs[part] - lows[part]).argmin()) for part in parts)
        shortest = min(narrowest, key=lambda r: highs[r] - lows[r])

        def interval_at(rank: int) -> Interval:
            return float(lows[rank]), float(highs[rank])

        return [interval_at(rank) for rank in symmetric], [interval_at(shortest)]


def tail_limits(pilot: Tails, probability: float, sigmas: float) -> Interval:
    """The values between which no coverage interval is expected to end."""
    lower, upper = Window(0, 0, 1, pilot, probability, sigmas).bands
    return lower.high, upper.low


def pilot_of(values: Numbers, probability: float, sigmas: float) -> Tails:
    """Return the first trials as `Tails`, from which the others' tails are placed."""
    glance = Tails(values[:_GLANCE], math.inf, math.inf)
    return Tails(values, *tail_limits(glance, probability, sigmas))


def _widened(fraction: float, sigmas: float, pilot: Tails) -> float:
    """A quantile's fraction, moved by some standard deviations of the pilot's estimate of it."""
    size = len(pilot)
    return fraction + sigmas * (math.sqrt(abs(fraction * (1 - fraction)) / size) + 3 / size)


def _quantile(pilot: Tails, fraction: float) -> float:
    if 0 < fraction < 1:
        return pilot.at(int(fraction * len(pilot)))
    return -math.inf if fraction <= 0 else math.inf
