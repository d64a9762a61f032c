"""The GUM result checked against the simulation (JCGM 101, 8), and the two joined in one result."""

from collections.abc import Sequence

from uncertainty.budget.points import Points
from uncertainty.messages import Message, say
from uncertainty.montecarlo.point import SimulatedOutput, SimulatedPoint
from uncertainty.montecarlo.statistics import tolerance
from uncertainty.results.budget import BudgetResult, MonteCarlo, OutputResult, PointResult, Validation

_ROUNDING = 1e-14


def joined(
    result: BudgetResult, simulations: Sequence[SimulatedPoint], points: Points, digits: int
) -> BudgetResult:
    """Return the first-order result with each point's simulation, its validation and its warnings."""
    # Warnings of one kind about one output are given once for all points.
    warnings: dict[tuple[str, str], list[tuple[int, Message]]] = {}
    results = []
    for point, simulation in zip(result.points, simulations, strict=True):
        outputs = {}
        notices = [("", notice) for notice in simulation.notices]
        for name, output in point.outputs.items():
            simulated = simulation.outputs[name]
            validation = _validation(point, output, simulated, digits)
            outputs[name] = output.model_copy(
                update={
                    "monte_carlo": simulated.monte_carlo,
                    "monte_carlo_normal": simulated.monte_carlo_normal,
                    "validation": validation,
                }
            )
            notices += [
                (name, notice)
                for notice in simulated.notices + _plausibility_checks(name, validation, simulated)
            ]
        for name, notice in notices:
            warnings.setdefault((name, notice.template), []).append((simulation.index, notice))
        results.append(point.model_copy(update={"outputs": outputs}))
    placed = [points.placed(found[0][1], found[0][0], len(found)) for found in warnings.values()]
    return result.model_copy(update={"points": results, "notices": result.notices + placed})


def _validation(
    point: PointResult, output: OutputResult, simulated: SimulatedOutput, digits: int
) -> Validation:
    """Compare the ends of y ± U with the simulation's, within the tolerance δ (JCGM 101, 8)."""
    monte_carlo = simulated.monte_carlo
    low, high = monte_carlo.symmetric_interval
    d_low = abs(output.value - low - output.expanded_uncertainty)
    d_high = abs(output.value - high + output.expanded_uncertainty)
    delta = tolerance(output.standard_uncertainty or monte_carlo.standard_uncertainty, digits)
    allowed = delta
    if not output.standard_uncertainty:
        # An uncertainty of zero is confirmed only by trials that differ by no more than rounding.
        terms = (
            abs(c) * (abs(point.inputs[name].value) + point.inputs[name].standard_uncertainty)
            for name, c in output.sensitivities.items()
        )
        allowed = _ROUNDING * (abs(output.value) + sum(terms))
    validated = max(d_low, d_high) <= allowed and not monte_carlo.invalid_trials
    return Validation(tolerance=delta, d_low=d_low, d_high=d_high, validated=validated)


def _plausibility_checks(name: str, validation: Validation, simulated: SimulatedOutput) -> list[Message]:
    ends = list(zip((validation.d_low, validation.d_high), simulated.end_scatter, strict=True))
    surely_within = all(d + 2 * scatter <= validation.tolerance for d, scatter in ends)
    surely_beyond = any(d - 2 * scatter > validation.tolerance for d, scatter in ends)
    if surely_within or surely_beyond or simulated.monte_carlo.invalid_trials:
        return []
    message = say(
        "The simulation's own scatter at the ends of the interval of {name}, {scatter}, is too large to decide "
        "the validation against a tolerance of {tolerance}. {advice}",
        name=name,
        scatter=float(f"{max(simulated.end_scatter):.2g}"),
        tolerance=validation.tolerance,
        advice=_how_to_decide(simulated.monte_carlo),
    )
    return [message.coded("validation_undecided")]


def _how_to_decide(monte_carlo: MonteCarlo) -> Message:
    """Name only what the procedure does not do already."""
    is_adaptive = monte_carlo.converged is not None
    if monte_carlo.sampler == "sobol":
        return (
            say("Use a fixed, larger number of trials.")
            if is_adaptive
            else say("Use more trials or adaptive trials.")
        )
    if is_adaptive:
        return say("Use a fixed, larger number of trials, or the Sobol sampler.")
    return say("Use more trials, adaptive trials or the Sobol sampler.")
