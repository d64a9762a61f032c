"""Running the trials of one point in batches, on threads.

Each batch has its own stream from the seed, and batches are added up in order, so the number of threads
changes no figure.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TypeVar

import numpy as np

from uncertainty.model.functions import Numbers
from uncertainty.montecarlo.intervals import Cut, Interval, Tails, Window, finite, pilot_of, tail_limits
from uncertainty.montecarlo.statistics import Summary, Tally
from uncertainty.montecarlo.trials import Trials
from uncertainty.montecarlo.variates import Buffers

BATCH = 2**16
ADAPTIVE_BATCH = 2**15
LEAST_BATCHES = 8
"""The simulation's own scatter is estimated from that between its batches, which takes several."""
VALUES_HELD = 30_000_000
"""Tails that need more than this are collected in several passes over the same trials."""
WINDOW_VALUES = 12_000_000
PILOT_SIGMAS = 5.0

_BATCH_NUMBERS = 2**22
_PILOT_TRIALS = 2**16
_LEAST_VALID = 10

Done = TypeVar("Done")


class NoValidTrials(Exception):
    """Almost no trial gave the output with this index a finite value."""

    def __init__(self, output: int) -> None:
        self.output = output


@dataclass
class Outcome:
    """What the trials gave for one output: its statistics, and its candidate coverage intervals."""

    tally: Tally
    symmetric: list[Interval] = field(default_factory=list)
    candidates: list[Interval] = field(default_factory=list)

    @property
    def shortest(self) -> Interval:
        """The shortest coverage interval (JCGM 101, 7.7)."""
        return min(sorted(self.candidates), key=lambda interval: interval[1] - interval[0])


def batch_sizes(trials: int, width: int, probability: float, *, adaptive: bool) -> list[int]:
    """Split the trials into batches: powers of two, as Sobol needs, and smaller for a wide model."""
    fitting = max(2**12, _power_of_two(_BATCH_NUMBERS / width))
    if adaptive:
        # JCGM 101, 7.9.4: at least 10⁴ and 100/(1 − p).
        size = max(
            2**14,
            min(ADAPTIVE_BATCH, fitting),
            min(2 * _power_of_two(100 / (1 - probability)), 4 * fitting, 2**20),
        )
    else:
        size = min(BATCH, fitting, _power_of_two(trials / LEAST_BATCHES))
    whole, rest = divmod(trials, size)
    return [size] * whole + ([rest] if rest else [])


class Batches:
    """Runs one point's batches, in as many passes as the tails of its outputs need to fit in memory."""

    def __init__(
        self,
        trials: Trials,
        sizes: list[int],
        probability: float,
        threads: int,
        report: Callable[[float], None],
    ) -> None:
        self.trials, self.sizes, self.probability = trials, sizes, probability
        self.threads, self._report = threads, report
        self._progress = 0.0
        self._drawn: list[list[Numbers]] = []
        """The first batches, which were drawn for the pilots."""
        self._local = threading.local()
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="monte-carlo")

    def outcomes(self, completion: Callable[[list[Tally]], float] | None) -> list[Outcome]:
        """`completion` makes the run adaptive: it stops, and `sizes` is cut, when that reaches 1."""
        try:
            return self._outcomes(completion)
        finally:
            self._pool.shutdown(cancel_futures=True)

    def _outcomes(self, completion: Callable[[list[Tally]], float] | None) -> list[Outcome]:
        count = min(len(self.sizes), max(2, _PILOT_TRIALS // self.sizes[0] // len(self.trials.model.outputs)))
        self._drawn = list(self._each(range(count), lambda outputs: [values.copy() for values in outputs]))
        self.pilots = []
        for output, batches in enumerate(zip(*self._drawn, strict=True)):
            if sum(map(len, batches)) < _LEAST_VALID:
                raise NoValidTrials(output)
            self.pilots.append(pilot_of(np.concatenate(batches), self.probability, PILOT_SIGMAS))
        self._limits = [tail_limits(pilot, self.probability, PILOT_SIGMAS) for pilot in self.pilots]
        outcomes = [Outcome(Tally(pilot, self.probability, len(self.sizes))) for pilot in self.pilots]
        tallies = [outcome.tally for outcome in outcomes]

        passes = [self._windows(0)] if completion else self._packed(self._windows(sum(self.sizes)))
        filled = self._first_pass(tallies, passes[0], completion, 1 / len(passes))
        if filled:
            waiting = self._read(passes[0], outcomes) + list(chain.from_iterable(passes[1:]))
        else:
            waiting = self._windows(sum(self.sizes))
        while waiting:
            windows, *later = self._packed(waiting)
            self._fill(windows, 1 / (1 + len(later)))
            waiting = self._read(windows, outcomes) + list(chain.from_iterable(later))
        self._advance(1.0)
        return outcomes

    def _first_pass(
        self,
        tallies: list[Tally],
        windows: list[Window],
        completion: Callable[[list[Tally]], float] | None,
        share: float,
    ) -> bool:
        """Adds up the tallies. Says whether the windows were filled too, or outgrew the memory."""
        filling = list(windows)

        def digest(outputs: list[Numbers]) -> tuple[list[list[Cut]], list[Summary]]:
            tails = self._tails(outputs)
            cuts = [window.cut(tails[window.output]) for window in tuple(filling)]
            return cuts, [tally.summarise(own) for tally, own in zip(tallies, tails, strict=True)]

        with closing(self._each(range(len(self.sizes)), digest)) as digests:
            for batch, (cuts, summaries) in enumerate(digests):
                for tally, summary in zip(tallies, summaries, strict=True):
                    tally.add(summary, self.sizes[batch])
                for window, own in zip(filling, cuts, strict=False):
                    window.add(own)
                done = (batch + 1) / len(self.sizes)
                if completion is not None:
                    held = [window.held for window in filling]
                    if sum(held) > VALUES_HELD or max(held, default=0) > WINDOW_VALUES:
                        filling.clear()
                        windows.clear()
                    if batch + 1 >= LEAST_BATCHES:
                        done = max(done, completion(tallies))
                if done >= 1:
                    self.sizes = self.sizes[: batch + 1]
                    break
                self._advance(done * share)
        return bool(filling)

    def _fill(self, windows: list[Window], share: float) -> None:
        def digest(outputs: list[Numbers]) -> list[list[Cut]]:
            tails = self._tails(outputs)
            return [window.cut(tails[window.output]) for window in windows]

        start = self._progress
        for batch, cuts in enumerate(self._each(range(len(self.sizes)), digest)):
            for window, own in zip(windows, cuts, strict=True):
                window.add(own)
            self._advance(start + (1 - start) * share * batch / len(self.sizes))

    def _tails(self, outputs: list[Numbers]) -> list[Tails]:
        return [Tails(values, *limits) for values, limits in zip(outputs, self._limits, strict=True)]

    def _read(self, windows: list[Window], outcomes: list[Outcome]) -> list[Window]:
        """Passes the windows' intervals to the outcomes. Returns wider windows for those that missed."""
        wider = []
        for window in windows:
            outcome = outcomes[window.output]
            if intervals := window.release(outcome.tally.count):
                outcome.symmetric += intervals[0]
                outcome.candidates += intervals[1]
            else:
                wider.append(self._window(window.output, window.part, window.parts, 2 * window.sigmas + 1))
        return wider

    def _windows(self, trials: int) -> list[Window]:
        parts = max(1, math.ceil(2.2 * (1 - self.probability) * trials / WINDOW_VALUES))
        outputs = range(len(self.pilots))
        return [
            self._window(output, part, parts, PILOT_SIGMAS) for output in outputs for part in range(parts)
        ]

    def _window(self, output: int, part: int, parts: int, sigmas: float) -> Window:
        return Window(output, part, parts, self.pilots[output], self.probability, sigmas)

    def _packed(self, windows: list[Window]) -> list[list[Window]]:
        passes: list[list[Window]] = []
        held = math.inf
        for window in windows:
            size = window.fraction * sum(self.sizes)
            if held + size > VALUES_HELD:
                passes.append([])
                held = 0
            passes[-1].append(window)
            held += size
        return passes

    def _each(self, batches: Iterable[int], digest: Callable[[list[Numbers]], Done]) -> Generator[Done]:
        """What `digest` makes of each batch's finite outputs, in order. Threads work a little ahead."""
        if self.threads == 1:
            yield from (self._work(batch, self.sizes[batch], digest) for batch in batches)
            return
        futures = (self._pool.submit(self._work, batch, self.sizes[batch], digest) for batch in batches)
        ahead: deque[Future[Done]] = deque(islice(futures, 2 * self.threads))
        try:
            while ahead:
                yield ahead.popleft().result()
                ahead.extend(islice(futures, 1))
        finally:
            for future in ahead:
                future.cancel()

    def _work(self, batch: int, size: int, digest: Callable[[list[Numbers]], Done]) -> Done:
        buffers = getattr(self._local, "buffers", None)
        if buffers is None or buffers.size != size:
            buffers = self._local.buffers = Buffers(size)
        with np.errstate(all="ignore"):
            if batch < len(self._drawn):
                return digest(self._drawn[batch])
            return digest([finite(values) for values in self.trials.outputs(batch, buffers)])

    def _advance(self, progress: float) -> None:
        self._progress = max(self._progress, progress)
        self._report(self._progress)


def _power_of_two(at_most: float) -> int:
    return 1 << max(0, int(at_most).bit_length() - 1)
