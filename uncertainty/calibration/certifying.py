"""One figure as a certificate states it: raised to the CMC, rounded, and judged as stated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from uncertainty.calibration.types import CertifiedLine, ScopeLineData
from uncertainty.figures.conformity import judge_again
from uncertainty.figures.rounding import (
    Mode,
    round_result,
    round_significant,
    round_to_place,
    shortest_decimal,
    statement,
)
from uncertainty.messages import Message, say
from uncertainty.results.base import Rounded
from uncertainty.results.budget import Conformity, MonteCarlo
from uncertainty.stated.digits import deciding
from uncertainty.units.measures import at_most

USUAL_COVERAGE = 0.9545
LEAST_USUAL_COVERAGE = 0.9
"""Below this, a result is given with its own coverage probability."""
ENOUGH_DOF = 20
"""With fewer effective degrees of freedom, k = 2 covers less than 94 %."""


@dataclass(frozen=True)
class CertificateTerms:
    """What the lab and its reviewer bring to a certificate's figures."""

    scope: Sequence[ScopeLineData] = ()
    """The lines that hold for the procedure on the day of calibration."""
    keep_gum: bool = False
    """The reviewer's decision to state the GUM's U where the simulation speaks against it."""


@dataclass(frozen=True)
class Figure:
    """A result before it is certified."""

    symbol: str
    unit: str
    point: str
    level: float | None
    level_text: str
    value: float
    cmc: float | None
    """At about 95 %. None outside the accredited scope."""
    specification: Conformity | None = None
    """The limits and the rule. Its verdict is worked out again from what is stated."""
    digits: int = 2
    mode: Mode = "nearest"
    class_limits: Sequence[float] = ()
    """Of its magnitude. The value is stated with the digit that decides whether it meets each."""

    def least_uncertainty(self, probability: float) -> float:
        """The CMC, scaled up for a higher coverage probability."""
        if probability <= USUAL_COVERAGE:
            return self.cmc or 0.0
        return (self.cmc or 0.0) * normal_factor(probability) / normal_factor(0.95)


def normal_factor(probability: float) -> float:
    """Return the k that has this coverage probability in a normal distribution (JCGM 100, annex G)."""
    return NormalDist().inv_cdf((1 + probability) / 2)


def normal_probability(k: float) -> float:
    """Return the coverage probability of ± k standard deviations in a normal distribution."""
    return math.erf(k / math.sqrt(2))


def symmetric_line(
    figure: Figure,
    U: float,
    *,
    k: float | None = 2.0,
    probability: float = USUAL_COVERAGE,
    dof: float | None = None,
    method: Literal["gum", "gum_validated", "gum_kept", "monte_carlo"] = "gum",
) -> CertifiedLine:
    """Certify y ± U: raise U to the CMC, round both, and judge them as stated.

    `k` is None where first order gives u = 0.
    """
    cmc = figure.least_uncertainty(probability)
    rounded = round_result(figure.value, max(U, cmc), digits=figure.digits, mode=figure.mode)
    rounds_below = float(rounded.expanded_uncertainty) < cmc
    if rounds_below:
        rounded = round_result(figure.value, cmc, digits=figure.digits, mode="up")
    divisor = k or normal_factor(probability)
    ranges = [(-limit, limit) for limit in figure.class_limits]
    conformity = None
    if limits := figure.specification:
        # Rounding U down must not turn a fail into a pass.
        stated = max(U, float(rounded.expanded_uncertainty))
        conformity = judge_again(limits, figure.value, stated / divisor, stated, dof)
        ranges += _deciding_ranges(limits, conformity.guard_band * stated)
    if U or cmc:
        rounded = with_deciding_digit(rounded, figure.value, ranges)
    return CertifiedLine(
        **_identity(figure),
        expanded_uncertainty=max(U, cmc),
        standard_uncertainty=max(U, cmc) / divisor,
        coverage_factor=k,
        coverage_probability=probability,
        rounded=rounded,
        method=method,
        statement=statement(figure.symbol, rounded, figure.unit),
        raised_to_cmc=cmc > U or rounds_below,
        conformity=conformity,
    )


def widened_factor(k: float, dof: float | None) -> float | None:
    """Return Student's t at the probability that a fixed k has for a normal distribution.

    It is None where there are enough degrees of freedom for k itself.
    """
    if dof is None or at_most(ENOUGH_DOF, dof):
        return None
    # SciPy is slow to import.
    from uncertainty.figures.coverage import coverage_factor, truncated

    return float(coverage_factor(normal_probability(k), truncated(dof)))


def fixed_k_line(figure: Figure, u: float, dof: float | None, least: float = 0.0) -> CertifiedLine:
    """y ± U for a standard that prescribes k = 2. `u` is the standard uncertainty, and U is at least `least`."""
    t = widened_factor(2.0, dof)
    k = t or 2.0
    line = symmetric_line(figure, max(k * u, least), k=k, dof=dof)
    real = real_probability(line.expanded_uncertainty, u, dof)
    return line.model_copy(update={"is_widened": t is not None, "real_probability": real})


def real_probability(U: float, u: float, dof: float | None) -> float | None:
    """Return the probability that ± U covers, to a whole percent, where that is below the usual 95.45 %."""
    # With fewer degrees of freedom, U is widened to cover the usual probability.
    if dof is None or not u or not at_most(ENOUGH_DOF, dof):
        return None
    # A normal approximation to t, which saves loading SciPy. From 20 degrees of freedom up it is under 0.001 low.
    k = U / u
    covered = normal_probability(k * (1 - 1 / (4 * dof)) / math.hypot(1, k / math.sqrt(2 * dof)))
    return round(covered, 2) if round(covered, 4) < USUAL_COVERAGE else None


def with_deciding_digit(rounded: Rounded, value: float, ranges: Sequence[tuple[float, float]]) -> Rounded:
    """0.504 beside a limit of 0.5 keeps its 4, although U ends a place earlier."""
    if all((low <= value <= high) == (low <= float(rounded.value) <= high) for low, high in ranges):
        return rounded
    places = len(rounded.value.partition(".")[2])
    return rounded.model_copy(update={"value": deciding(value, ranges, places)})


def _deciding_ranges(limits: Conformity, band: float) -> list[tuple[float, float]]:
    lower = -math.inf if limits.lower is None else limits.lower
    upper = math.inf if limits.upper is None else limits.upper
    bands = [0.0, band, -band] if limits.rule == "non_binary" else [0.0, band]
    return [(lower + each, upper - each) for each in bands]


def interval_line(figure: Figure, simulation: MonteCarlo) -> CertifiedLine:
    """The probabilistically symmetric interval, which must contain the figure's value."""
    cmc = figure.least_uncertainty(simulation.coverage_probability)
    low, high = simulation.symmetric_interval
    interval = (min(low, figure.value - cmc), max(high, figure.value + cmc))
    longer = max(figure.value - interval[0], interval[1] - figure.value)
    place = round_significant(longer, figure.digits).adjusted() - figure.digits + 1
    value = Decimal(round_to_place(figure.value, place))
    # A reader measures the arms from the printed value, so those too must reach the CMC.
    least = Decimal(round_to_place(cmc, place, "ceiling"))
    ends = (
        min(Decimal(round_to_place(interval[0], place, "floor")), value - least),
        max(Decimal(round_to_place(interval[1], place, "ceiling")), value + least),
    )
    texts = (f"{ends[0]:f}", f"{ends[1]:f}")
    arm = max(value - ends[0], ends[1] - value)
    return CertifiedLine(
        **_identity(figure),
        expanded_uncertainty=longer,
        standard_uncertainty=simulation.standard_uncertainty * (interval[1] - interval[0]) / (high - low),
        coverage_factor=None,
        coverage_probability=simulation.coverage_probability,
        rounded=Rounded(value=f"{value:f}", expanded_uncertainty=f"{arm:f}"),
        method="monte_carlo",
        interval=interval,
        rounded_interval=texts,
        statement=f"{figure.symbol} = {value:f} [{texts[0]}; {texts[1]}] {figure.unit}".rstrip(),
        raised_to_cmc=interval != (low, high),
        conformity=_judge_interval(figure, simulation, ends),
    )


def _identity(figure: Figure) -> dict[str, Any]:
    return {
        "point": figure.point,
        "level": figure.level,
        "level_text": figure.level_text,
        "value": figure.value,
        "accredited": figure.cmc is not None,
    }


def _judge_interval(
    figure: Figure, simulation: MonteCarlo, ends: tuple[Decimal, Decimal]
) -> Conformity | None:
    limits, value = figure.specification, figure.value
    if limits is None:
        return None
    arms = (float(shortest_decimal(value) - ends[0]), float(ends[1] - shortest_decimal(value)))

    def share_below(limit: float) -> float:
        """In the simulated distribution, with each side stretched to the stated arm."""
        side = int(limit > value)
        simulated = abs(simulation.symmetric_interval[side] - value)
        return _share_below(
            value + (limit - value) * (simulated / arms[side] if arms[side] else 1), simulation
        )

    below_upper = 1.0 if limits.upper is None else share_below(limits.upper)
    below_lower = 0.0 if limits.lower is None else share_below(limits.lower)
    u = max(arms) / normal_factor(simulation.coverage_probability)
    judged = judge_again(limits, value, u, max(arms), None, arms)
    return judged.model_copy(update={"probability": below_upper - below_lower})


def _share_below(x: float, simulation: MonteCarlo) -> float:
    """From the histogram. The trials beyond its edges are taken to lie half on each side, however far."""
    counts = np.cumsum([0, *simulation.histogram.counts])
    valid = simulation.trials - simulation.invalid_trials
    return float(np.interp(x, simulation.histogram.edges, (counts + (valid - counts[-1]) / 2) / valid))


def no_uncertainty(line: CertifiedLine) -> Message:
    """Return the sentence that a line's uncertainty is zero."""
    return say(
        "At point {point} the uncertainty is zero, which a certificate cannot state. "
        "Add the missing components to the budget.",
        point=line.point,
    )
