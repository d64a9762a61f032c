"""The classes of ISO 7500-1 and their limits, in %."""

from collections.abc import Mapping

from uncertainty.calibration.classes import as_judged, classify
from uncertainty.procedures.iso7500.result import Criterion
from uncertainty.units.measures import at_most

CLASS_LIMITS: dict[str, dict[Criterion, float]] = {
    "0.5": {"q": 0.5, "b": 0.5, "v": 0.75, "f0": 0.05, "a": 0.25},
    "1": {"q": 1.0, "b": 1.0, "v": 1.5, "f0": 0.1, "a": 0.5},
    "2": {"q": 2.0, "b": 2.0, "v": 3.0, "f0": 0.2, "a": 1.0},
    "3": {"q": 3.0, "b": 3.0, "v": 4.5, "f0": 0.3, "a": 1.5},
}

LEAST_RESOLUTIONS = {"0.5": 400, "1": 200, "2": 100, "3": 67}
"""The lowest force of each class, in resolutions."""


def limits_of(criterion: Criterion) -> list[float]:
    """Its limit in each class, as wide as `at_most` takes it."""
    return [as_judged(_limit(name, criterion)) for name in CLASS_LIMITS]


def error_limits(allowance: float) -> list[float]:
    """The largest |q| of each class, where a temperature allowance is added to it."""
    return [limit - allowance for limit in limits_of("q") if limit > allowance]


def _limit(name: str, criterion: Criterion) -> float:
    return CLASS_LIMITS[name]["b" if criterion == "agreement" else criterion]


def class_of_step(
    figures: Mapping[Criterion, float], reference_class: str, allowance: float = 0.0
) -> tuple[str | None, list[Criterion]]:
    """The best class whose limits the figures meet, and what keeps them out of the class above it.

    `allowance` is the reference's uncorrected temperature effect, which is added to |q|.
    """

    def failures(name: str) -> list[Criterion]:
        failing = [key for key, figure in figures.items() if not at_most(abs(figure), _limit(name, key))]
        if "q" not in failing and not at_most(abs(figures["q"]) + allowance, _limit(name, "q")):
            failing = ["q", *failing, "temperature"]
        if float(name) < float(reference_class):
            failing.append("reference")
        return failing

    return classify(CLASS_LIMITS, failures)
