"""A simulation's histogram under the distribution that the GUM assumes."""

import math
from itertools import pairwise

from uncertainty.messages import say
from uncertainty.results.budget import OutputResult
from uncertainty.stated.charts import Axis, Mark, Plot, Rules, Series

_CURVE_STEPS = 200
_NEARLY_NORMAL = 1e4
# A first-order u near zero gives a spike that would flatten the histogram.
_TALLEST_CURVE = 3


def histogram_plot(name: str, output: OutputResult) -> Plot:
    """Return the plot of an output's simulated distribution."""
    run = output.monte_carlo
    assert run
    edges, valid = run.histogram.edges, run.trials - run.invalid_trials
    heights = [
        count / (valid * (right - left)) if right > left else 0.0
        for count, (left, right) in zip(run.histogram.counts, pairwise(edges), strict=True)
    ]
    series = [Series(tuple(map(Mark, edges, [*heights, 0.0])), say("Monte Carlo"), "steps")]
    gum = (output.value - output.expanded_uncertainty, output.value + output.expanded_uncertainty)
    if output.standard_uncertainty:
        low, high = min(edges[0], gum[0]), max(edges[-1], gum[1])
        along = (low + (high - low) * step / _CURVE_STEPS for step in range(_CURVE_STEPS + 1))
        curve = tuple(Mark(y, min(_density(y, output), _TALLEST_CURVE * max(heights))) for y in along)
        series.append(Series(curve, say("GUM"), "line", colour=1))
    rules = (
        Rules(gum, say("GUM interval"), vertical=True, colour=1),
        Rules(run.symmetric_interval, say("Symmetric interval"), True, 0, "solid"),
        Rules(run.shortest_interval, say("Shortest interval"), True, 2, "dotted"),
    )
    unit = output.unit if output.unit.isalpha() else f"({output.unit})"
    density = Axis(say("Probability density"), unit=f"1/{unit}" if output.unit else "")
    return Plot(Axis("", name, output.unit), density, tuple(series), rules)


def _density(y: float, output: OutputResult) -> float:
    """The normal distribution, or Student's t scaled by u (JCGM 101, 5.11.4)."""
    u, dof = output.standard_uncertainty, output.dof
    z = (y - output.value) / u
    if dof is None or dof > _NEARLY_NORMAL:
        return math.exp(-z * z / 2) / (u * math.sqrt(2 * math.pi))
    peak = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi)
    return peak * math.pow(1 + z * z / dof, -(dof + 1) / 2) / u
