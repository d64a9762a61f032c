"""One figure as a certificate states it: raised to the CMC, rounded, and judged as stated."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np

from uncertainty.calibration.types import CertifiedLine, ScopeLineData
from uncertainty.conformity import judge, verdict_for
from uncertainty.messages import Message, say
from uncertainty.results.base import Rounded
from uncertainty.results.budget import Conformity, MonteCarlo
from uncertainty.rounding import (
    Mode,
    round_result,
    round_significant,
    round_to_place,
    shortest_decimal,
    statement,
)

LEAST_USUAL_COVERAGE = 0.9
"""Below this, a result is given with its own coverage probability."""


@dataclass(frozen=True)
class Terms:
    """What the lab and its reviewer bring to a certificate's figures."""

    scope: Sequence[ScopeLineData] = ()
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
    """None outside the accredited scope."""
    specification: Conformity | None = None
    """The limits and the rule. Its verdict is worked out again from what is stated."""
    digits: int = 2
    mode: Mode = "nearest"


def symmetric_line(
    figure: Figure,
    U: float,
    *,
    k: float = 2.0,
    probability: float = 0.9545,
    dof: float | None = None,
    method: Literal["gum", "gum_validated", "gum_kept"] = "gum",
) -> CertifiedLine:
    cmc = figure.cmc or 0.0
    rounded = round_result(figure.value, max(U, cmc), digits=figure.digits, mode=figure.mode)
    rounds_below = float(rounded.expanded_uncertainty) < cmc
    if rounds_below:
        rounded = round_result(figure.value, cmc, digits=figure.digits, mode="up")
    conformity = None
    if limits := figure.specification:
        # Rounding U down must not turn a fail into a pass.
        stated = max(U, float(rounded.expanded_uncertainty))
        conformity = judge(
            figure.value, stated / k, stated, dof, limits.lower, limits.upper, limits.rule, limits.guard_band
        )
    return CertifiedLine(
        **_identity(figure),
        expanded_uncertainty=max(U, cmc),
        standard_uncertainty=max(U, cmc) / k,
        coverage_factor=k,
        coverage_probability=probability,
        rounded=rounded,
        method=method,
        statement=statement(figure.symbol, rounded, figure.unit),
        raised_to_cmc=cmc > U or rounds_below,
        conformity=conformity,
    )


def interval_line(figure: Figure, simulation: MonteCarlo) -> CertifiedLine:
    """The probabilistically symmetric interval, which must contain the figure's value."""
    cmc = figure.cmc or 0.0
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
    bands = (limits.guard_band * arms[0], limits.guard_band * arms[1])
    verdict = verdict_for(value, limits.lower, limits.upper, limits.rule, *bands)
    return limits.model_copy(update={"verdict": verdict, "probability": below_upper - below_lower})


def _share_below(x: float, simulation: MonteCarlo) -> float:
    """From the histogram. The trials beyond its edges are taken to lie half on each side, however far."""
    counts = np.cumsum([0, *simulation.histogram.counts])
    valid = simulation.trials - simulation.invalid_trials
    return float(np.interp(x, simulation.histogram.edges, (counts + (valid - counts[-1]) / 2) / valid))


def no_uncertainty(line: CertifiedLine) -> Message:
    return say(
        "At point {point} the uncertainty is zero, which a certificate cannot state. "
        "Add the missing components to the budget.",
        point=line.point,
    )
