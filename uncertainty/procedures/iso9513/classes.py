"""The classes of ISO 9513 and their limits."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from uncertainty.calibration.classes import as_judged, classify
from uncertainty.procedures.iso9513.result import Criterion
from uncertainty.procedures.iso9513.schema import ExtensometerDocument
from uncertainty.units.measures import at_most, rescale


class Limit(NamedTuple):
    """The larger of a share of the displacement and a length."""

    percent: float
    micrometres: float

    def at(self, displacement: float, unit: str) -> float:
        """Return the limit at this displacement, in its unit."""
        return max(self.percent / 100 * abs(displacement), rescale(self.micrometres, "µm", unit))


class Limits(NamedTuple):
    """What one class allows."""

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
    """Return each class's limit of error at this displacement, as wide as it is judged."""
    return [as_judged(limits.error.at(displacement, unit)) for limits in CLASS_LIMITS.values()]


def class_of_step(
    document: ExtensometerDocument,
    length_error: float,
    errors: Sequence[float],
    true: Sequence[float],
    reference: float,
) -> tuple[str | None, list[Criterion]]:
    """The best class whose limits a step meets, and what keeps it out of the one above."""
    unit, mean = document.unit, fmean(true)

    def failures(name: str) -> list[Criterion]:
        limits = CLASS_LIMITS[name]
        met: dict[Criterion, bool] = {
            "gauge_length": at_most(abs(length_error), limits.gauge_length),
            "resolution": at_most(document.resolution, limits.resolution.at(mean, unit)),
            "error": all(
                at_most(abs(e), limits.error.at(x, unit)) for e, x in zip(errors, true, strict=True)
            ),
            "reference": at_most(reference, limits.error.at(mean, unit) / 3),
        }
        return [key for key, is_met in met.items() if not is_met]

    return classify(CLASS_LIMITS, failures)
