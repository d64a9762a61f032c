"""How near a certified result comes to its limits."""

from uncertainty.calibration.types import CertifiedResults
from uncertainty.results.budget import CriterionValue


def worst_share(certified: CertifiedResults) -> float | None:
    """Return the largest share of its limit that any certified figure or criterion takes. 1 is on the limit.

    It is None where nothing has a limit of which a share can be taken.
    """
    shares = [criterion_share(each) for criterion in certified.criteria for each in criterion.values]
    for line in certified.all_lines:
        if line.conformity:
            shares.append(share_of_limit(line.value, line.conformity.lower, line.conformity.upper))
    return max((share for share in shares if share is not None), default=None)


def criterion_share(judged: CriterionValue) -> float | None:
    """Return the share of its limit that a criterion's figure takes."""
    return share_of_limit(judged.value, judged.lower, judged.upper)


def share_of_limit(value: float, lower: float | None, upper: float | None) -> float | None:
    """Return how far a value lies from the middle of its limits, in half their distance.

    With one limit, the margin to it is measured in the limit's own size, so that a limit of 0 gives None.
    """
    if lower is not None and upper is not None:
        return abs(2 * value - lower - upper) / (upper - lower) if upper > lower else None
    if upper:
        return max(0.0, 1 - (upper - value) / abs(upper))
    if lower:
        return max(0.0, 1 - (value - lower) / abs(lower))
    return None
