"""The steps that an empty table proposes: they suit the range and the references, and raise no deviation."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from uncertainty.calibration.force import range_sign
from uncertainty.calibration.measures import rescale, same_kind, within
from uncertainty.calibration.types import ReferenceData
from uncertainty.procedures.iso7500.deviations import exceeds
from uncertainty.procedures.iso7500.reference import is_dead_weights

# Five to a decade down from 20 %, ends included, and at most a factor of 2 apart.
_DECADE = (0.07, 0.04, 0.02, 0.01)


def proposed_steps(
    settings: Mapping[str, Any], references: Sequence[ReferenceData | None], part: int
) -> list[float]:
    """With its zero rows. `references` has one for each part, or None where none is chosen."""
    capacity, unit, last = settings["capacity"], settings["unit"], len(references) - 1
    spans = [_span(reference, settings) for reference in references]
    # Without a reference to go by, each part is a decade.
    tops = [high if high < capacity else capacity / 10 ** (last - n) for n, (_, high) in enumerate(spans)]
    start = settings.get("range_from") or capacity
    if start >= capacity / 5:
        start = min(capacity / 10, tops[0] / 10)
    elif start >= tops[0]:
        start = tops[0] / 10
    low, high = max(tops[part - 1] if part else start, spans[part][0]), tops[part]
    wanted = (low, high, settings.get("range_from") or high, *_ladder(capacity, low))
    steps = {float(f"{force:.12g}") for force in wanted if within(force, low, high)}
    if (reference := references[part]) and (weights := _weights(reference, settings, unit)):
        steps = {_load(weights, force) for force in steps} - {0.0}
    return [0.0, *sorted(steps), 0.0]


def _ladder(capacity: float, lowest: float) -> Iterator[float]:
    yield from (capacity * tenth / 10 for tenth in range(1, 11))
    for decade in count():
        if capacity * 0.1 ** (decade + 1) <= lowest:
            return
        yield from (capacity * share * 0.1**decade for share in _DECADE)


def _span(reference: ReferenceData | None, settings: Mapping[str, Any]) -> tuple[float, float]:
    """The magnitudes of force at which it may be used."""
    unit = settings["unit"]
    if reference and (weights := _weights(reference, settings, unit)):
        return weights[-1], _load(weights, math.inf)
    if reference is None or not same_kind(reference.unit, unit):
        return 0.0, math.inf
    sign = range_sign(reference, settings.get("direction"))
    ends = (reference.range_low, reference.range_high)[::sign]
    low, high = max(sign * (ends[0] or 0.0), 0.0), abs(ends[1] or math.inf)
    if points := [abs(point.at) for point in reference.points if point.at]:
        low, high = max(low, min(points)), min(high, max(points))
    size = rescale(1.0, reference.unit, unit)
    return low * size, high * size


def _weights(reference: ReferenceData, settings: Mapping[str, Any], unit: str) -> list[float]:
    """About the force of each of a set's weights, the heaviest first."""
    if not is_dead_weights(reference):
        return []
    force = rescale(1.0, reference.unit, "kg") * rescale(settings.get("gravity") or 9.80665, "N", unit)
    return sorted((force * member.nominal for member in reference.members), reverse=True)


def _load(weights: list[float], force: float) -> float:
    """What the weights give of the force, to three digits."""
    total = 0.0
    for weight in weights:
        if not exceeds(total + weight, force):
            total += weight
    return float(f"{total:.3g}")
