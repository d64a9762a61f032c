"""Allan deviations from phase data (NIST SP 1065, 5.2.2, 5.2.4 and 5.2.5)."""

import math

import numpy as np
from numpy.typing import NDArray

from uncertainty.procedures.frequency.result import Stability
from uncertainty.tables.faults import check_finite

_STRETCHES = 6


def largest_factor(count: int) -> int:
    """The longest averaging for which `count` phase values give one second difference."""
    return (count - 1) // 2


def octave_factors(count: int) -> list[int]:
    """Powers of two, as long as each deviation rests on more than one difference."""
    return [2**power for power in range(max(1, (count - 1) // 3).bit_length())]


def stability(phase: NDArray[np.float64], interval: float, factor: int) -> Stability:
    tau = factor * interval
    second = (phase[2 * factor :] - 2 * phase[factor:-factor] + phase[: -2 * factor]) / tau
    mdev = None
    if len(second) >= factor:
        running = np.concatenate([[0.0], np.cumsum(second)])
        mdev = _deviation((running[factor:] - running[:-factor]) / factor)
    return Stability(tau=tau, adev=_deviation(second[::factor]), oadev=_deviation(second), mdev=mdev)


def _deviation(differences: NDArray[np.float64]) -> float:
    variance = float(np.mean(np.square(differences))) / 2
    check_finite(variance)
    return math.sqrt(variance)


def offset_scatter(phase: NDArray[np.float64], interval: float, *, is_fitted: bool) -> tuple[float, int]:
    """The standard uncertainty that noise gives the offset, and its degrees of freedom.

    The stability over a sixth of the record is carried to the whole as white frequency noise would be.
    White phase noise falls faster, so it is covered too. `is_fitted`: the offset is a least-squares slope.
    """
    steps = len(phase) - 1
    factor = max(1, steps // _STRETCHES)
    found = stability(phase, interval, factor)
    variance = found.oadev**2
    if is_fitted and found.mdev is not None:
        # AVAR is MVAR times 2n²/(n² + 1), and a slope's variance is 6/5 of a mean's.
        variance = found.mdev**2 * 2.4 * factor**2 / (factor**2 + 1)
    return math.sqrt(variance * factor / steps), max(1, steps // factor - 2)
