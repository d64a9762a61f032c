"""Finding a reading in the table of a reference's certificate.

Readings and results are in the reference's own unit. Nothing is extrapolated.
"""

from bisect import bisect_left
from collections.abc import Sequence

from uncertainty.calibration.measures import denoised, within
from uncertainty.calibration.types import ReferencePoint


def neighbours(points: Sequence[ReferencePoint], reading: float) -> Sequence[ReferencePoint]:
    """The point at that reading, or the two around it. There are none outside the table."""
    own = [point for point in points if within(reading, point.at, point.at)]
    above = bisect_left(points, reading, key=lambda point: point.at)
    return own or (points[above - 1 : above + 1] if 0 < above < len(points) else [])


def interpolated(around: Sequence[ReferencePoint], reading: float) -> float:
    """The correction on the straight line through a reading's `neighbours`."""
    low, high = around[0], around[-1]
    share = (reading - low.at) / (high.at - low.at) if high.at > low.at else 0.0
    return denoised(low.correction + share * (high.correction - low.correction))


def with_previous(points: Sequence[ReferencePoint], before: Sequence[ReferencePoint]) -> list[ReferencePoint]:
    """Each point with the correction that the certificate before gave there, as far as that reached."""
    if not any(point.correction for point in (*points, *before)):
        # Tables of U alone say nothing of a drift.
        return list(points)
    return [
        point.model_copy(update={"previous_correction": interpolated(around, point.at)})
        if (around := neighbours(before, point.at))
        else point
        for point in points
    ]
