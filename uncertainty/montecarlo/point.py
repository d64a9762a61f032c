"""The simulation of one point: how many trials it gets, what comes of them, and its warnings."""

import math
import os
from collections.abc import Callable

import numpy as np

from uncertainty import limits
from uncertainty.budget.document import refusal
from uncertainty.budget.expansion import expand_part
from uncertainty.budget.gum import combine
from uncertainty.budget.problem import Problem
from uncertainty.budget.schema import MonteCarloSettings
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.montecarlo.batches import LEAST_BATCHES, Batches, NoValidTrials, Outcome, batch_sizes
from uncertainty.montecarlo.statistics import Tally, tolerance
from uncertainty.montecarlo.trials import Trials
from uncertainty.results.base import Record
from uncertainty.results.budget import MonteCarlo

_MOST_THREADS = 4
_LEAST_CEILING = 1_000_000
_SOLVER_PASSES = 5
RULES = 2
"""Counts the changes to what a document's trials draw. With 2 came shared errors, and series that disagree."""


class SimulatedOutput(Record):
    """One output's simulation at one point, with its warnings."""

    monte_carlo: MonteCarlo
    end_scatter: tuple[float, float]
    """The standard deviations of the symmetric interval's ends, from the simulation's own randomness."""
    notices: list[Message]
    monte_carlo_normal: MonteCarlo | None = None


class SimulatedPoint(Record):
    """The simulation of all outputs at one point. A job stores one for each point."""

    index: int
    outputs: dict[str, SimulatedOutput]
    notices: list[Message]
    rules: int = 1
    """The `RULES` by which it was drawn."""


def trials_per_point(problem: Problem, settings: MonteCarloSettings) -> int:
    """Return the number of trials at each point, or an adaptive run's ceiling. Too many are refused."""
    points = len(problem.points)
    unknowns = len(problem.model.unknowns)
    solving = _SOLVER_PASSES * unknowns * (len(problem.evaluator.system.steps) + unknowns**2)
    operations = problem.evaluator.operations + solving + len(problem.points.terms)
    allowed = min(limits.MAX_TOTAL_TRIALS, limits.MAX_TRIAL_OPERATIONS // operations) // points
    if points > limits.MAX_SIMULATED_POINTS:
        fault = say(
            "The table has {count} points; the limit for a simulation is {limit}. Split the table, or group "
            "repeated readings by a column point.",
            count=points,
            limit=limits.MAX_SIMULATED_POINTS,
        )
        raise refusal("monte_carlo", fault, "limit")
    if allowed < (_LEAST_CEILING if settings.trials == "adaptive" else settings.trials):
        fault = say(
            "For this model and table, the limit is {limit} trials at each point. Ask for that many or fewer.",
            limit=allowed,
        )
        raise refusal("monte_carlo.trials", fault, "limit")
    return min(allowed, limits.MAX_TRIALS) if settings.trials == "adaptive" else settings.trials


@np.errstate(all="ignore")
def simulate(
    problem: Problem,
    settings: MonteCarloSettings,
    index: int,
    threads: int | None,
    on_progress: Callable[[float], None] | None = None,
) -> SimulatedPoint:
    """Propagate the inputs' distributions through the model at one point (JCGM 101, 7)."""
    assert settings.seed is not None
    threads, report = threads or _threads(), on_progress or (lambda _: None)
    first, plan = _Simulation(problem, settings, settings.seed, index), problem.document.calibration
    if plan is None or plan.statement in (None, "interval") or not first.trials.draws_t:
        return first.run(threads, report)
    # A certificate allows for few readings by k, and asks the simulation only about shapes and curvature.
    point = first.run(threads, lambda done: report(done / 2))
    second = _Simulation(problem, settings, settings.seed, index, as_normal=True)
    normal = second.run(threads, lambda done: report((1 + done) / 2))
    outputs = {
        name: output.model_copy(update={"monte_carlo_normal": normal.outputs[name].monte_carlo})
        for name, output in point.outputs.items()
    }
    return point.model_copy(update={"outputs": outputs})


def _threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_THREADS)


class _Simulation:
    def __init__(
        self,
        problem: Problem,
        settings: MonteCarloSettings,
        seed: int,
        index: int,
        *,
        as_normal: bool = False,
    ) -> None:
        self.problem, self.settings, self.seed, self.index = problem, settings, seed, index
        self.names = list(problem.model.outputs)
        self.adaptive = settings.trials == "adaptive"
        self.probability = problem.probability
        part = slice(index, index + 1)
        nominal, _, sensitivities = expand_part(problem, part)
        self.trials = Trials(problem, index, nominal, seed, settings.sampler, as_normal=as_normal)
        self.first_order_u = combine(problem, sensitivities, part).u[:, 0].tolist() if self.adaptive else []
        heavy = self.trials.heavy_tailed()
        self.heavy = [sorted(heavy & problem.inputs_of(name)) if heavy else [] for name in self.names]
        planned = trials_per_point(problem, settings)
        tail = min(self.probability, 1 - 1e-9)
        self.sizes = batch_sizes(planned, self.trials.width, tail, adaptive=self.adaptive)

    def run(self, threads: int, on_progress: Callable[[float], None]) -> SimulatedPoint:
        on_progress(0.0)
        batches = Batches(self.trials, self.sizes, self.probability, threads, on_progress)
        try:
            outcomes = batches.outcomes(self._completion if self.adaptive else None)
        except NoValidTrials as failure:
            name = self.names[failure.output]
            fault = say(
                "Almost no trial gives {name} a value: {cause}. Check the inputs' uncertainties.",
                name=name,
                cause=self._causes(name, 0),
            )
            raise self._error(fault, name) from None
        self.sizes = batches.sizes
        notices = self.trials.notices()
        if not self.adaptive and sum(self.sizes) * (1 - self.probability) < 1e4 * (1 - 1e-9):
            notices.append(
                say(
                    "{trials} trials are few for this coverage probability. Use at least {needed}.",
                    trials=sum(self.sizes),
                    needed=math.ceil(round(1e4 / max(1 - self.probability, 1e-16), 3)),
                )
            )
        outputs = {name: self._output(place, outcomes[place]) for place, name in enumerate(self.names)}
        return SimulatedPoint(index=self.index, outputs=outputs, notices=notices, rules=RULES)

    def _completion(self, tallies: list[Tally]) -> float:
        return min(self._completion_of(output, tally) for output, tally in enumerate(tallies))

    def _completion_of(self, output: int, tally: Tally) -> float:
        """The fraction of the trials needed that have been run, given that scatter falls as 1/√trials."""
        first_order, u = self.first_order_u[output], tally.mean_and_deviation()[1]
        scatter = tally.scatter()
        if self.heavy[output]:
            scatter, u = scatter[2:], first_order or (tally.edges[-1] - tally.edges[0]) / 8
        elif u / 10 < first_order < u:
            u = first_order  # Validation will use its tolerance, which may be the finer one.
        if not math.isfinite(u):
            return 0.0
        # No number of trials takes the scatter below the rounding of the values themselves.
        target = max(tolerance(u, self.settings.digits) / 5, float(np.spacing(abs(tally.centre))))
        return float(np.square(target / (2 * scatter.max())))

    def _output(self, output: int, outcome: Outcome) -> SimulatedOutput:
        name, tally, trials = self.names[output], outcome.tally, sum(self.sizes)
        mean, deviation = tally.mean_and_deviation()
        scatter = tally.scatter()
        if not np.isfinite([mean, deviation, *scatter, *tally.edges]).all():
            fault = say(
                "The simulated values of {name} are too large to compute with. Check the inputs' amounts and "
                "degrees of freedom.",
                name=name,
            )
            raise self._error(fault, name)
        converged = None
        if self.adaptive:
            converged = len(self.sizes) >= LEAST_BATCHES and self._completion_of(output, tally) >= 1
        monte_carlo = MonteCarlo(
            trials=trials,
            invalid_trials=trials - tally.count,
            seed=self.seed,
            sampler=self.settings.sampler,
            coverage_probability=self.probability,
            mean=mean,
            standard_uncertainty=deviation,
            symmetric_interval=outcome.symmetric[0],
            shortest_interval=outcome.shortest,
            histogram=tally.histogram(),
            converged=converged,
        )
        notices = self._notices(output, tally, monte_carlo)
        return SimulatedOutput(monte_carlo=monte_carlo, end_scatter=(scatter[2], scatter[3]), notices=notices)

    def _notices(self, output: int, tally: Tally, monte_carlo: MonteCarlo) -> list[Message]:
        name, notices = self.names[output], []
        if tally.first_invalid_batch is not None:
            notices.append(
                say(
                    "{invalid} of {trials} trials give {name} no value and are left out, so the result "
                    "cannot be validated. For example, {cause}.",
                    invalid=monte_carlo.invalid_trials,
                    trials=monte_carlo.trials,
                    name=name,
                    cause=self._causes(name, tally.first_invalid_batch),
                ).coded("invalid_trials")
            )
        if self.heavy[output]:
            notices.append(
                say(
                    "A t distribution with two or fewer degrees of freedom has no variance ({inputs}). Judge "
                    "the simulation of {name} by its intervals, not by its mean or standard uncertainty.",
                    inputs=", ".join(self.heavy[output]),
                    name=name,
                ).coded("heavy_tails")
            )
        if monte_carlo.converged is False:
            notices.append(_ceiling_notice(name, monte_carlo))
        return notices

    def _causes(self, name: str, batch: int) -> Message:
        causes = self.trials.causes(batch, self.sizes[batch], name)
        joined = causes[0] if causes else say("the implicit equations were not solved")
        for cause in causes[1:]:
            joined = say("{first}, and {second}", first=joined, second=cause)
        return joined

    def _error(self, fault: Message, name: str) -> DocumentError:
        return self.problem.points.error(fault, self.index, f"outputs.{name}")


def _ceiling_notice(name: str, monte_carlo: MonteCarlo) -> Message:
    if monte_carlo.sampler == "sobol":
        return say(
            "The simulation of {name} reached its ceiling of {trials} trials before its tolerance. "
            "Use fewer digits.",
            name=name,
            trials=monte_carlo.trials,
        )
    return say(
        "The simulation of {name} reached its ceiling of {trials} trials before its tolerance. "
        "Use the Sobol sampler, or fewer digits.",
        name=name,
        trials=monte_carlo.trials,
    )
