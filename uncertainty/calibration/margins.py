"""How near a result comes to its limits."""

from uncertainty.calibration.types import CertifiedResults


def worst_share(certified: CertifiedResults) -> float | None:
    """Return the largest share of its tolerance that a judged figure uses, from the middle. 1 is on a limit."""
    shares = []
    for line in certified.all_lines:
        lower, upper = (line.conformity.lower, line.conformity.upper) if line.conformity else (None, None)
        if lower is not None and upper is not None and lower < upper:
            shares.append(abs(2 * line.value - lower - upper) / (upper - lower))
    return max(shares, default=None)
