"""One output's first-order figures at all points, and the warnings that they call for."""

import math

import numpy as np

from uncertainty.budget.expansion import Expansion
from uncertainty.budget.gum import Combination, bias_and_precision
from uncertainty.budget.problem import Problem
from uncertainty.calibration.certifying import ENOUGH_DOF
from uncertainty.figures.coverage import coverage_factor, coverage_probability, truncated
from uncertainty.messages import Message, say

_NONLINEAR = 0.05
_SHORTFALL = 1.1
"""A fixed k is warned of where it misses this much more often than with a normal distribution."""
_LARGE_K = 3
_RESOLVABLE = 1e-14


class OutputFigures:
    """Arrays run over the points."""

    def __init__(self, problem: Problem, index: int, expansion: Expansion, combination: Combination) -> None:
        self.problem = problem
        self.name, self.reported = list(problem.model.outputs.items())[index]
        self.all_values, self.values = expansion.values, expansion.values[index]
        self.sensitivities = expansion.sensitivities[index]
        self.contributions = combination.contributions[index]
        self.u, self.dof = combination.u[index], combination.dof[index]
        self.dof_is_assumed = combination.dof_is_assumed[index]
        self.second_variance = self.u**2 + expansion.second_order[index]

        fixed = problem.document.coverage.k
        if fixed is None:
            self.k = coverage_factor(problem.probability, truncated(self.dof))
            self.probability = np.full(len(self.u), problem.probability)
        else:
            self.k = np.full(len(self.u), fixed)
            self.probability = coverage_probability(fixed, truncated(self.dof))

        self.inputs = problem.inputs_of(self.name)
        self.bias_precision = None
        if any(term.is_bias for term in problem.points.terms):
            is_bias = [term.is_bias for term in problem.points.terms]
            bias = 2 * np.sqrt(np.square(self.contributions[is_bias]).sum(axis=0))
            self.bias_precision = bias_and_precision(
                bias, combination.type_a_u[index], combination.type_a_dof[index]
            )

        finite = np.isfinite(self.k * self.u + self.probability) & (self.k > 0)
        if self.bias_precision is not None:
            finite &= np.isfinite(self.bias_precision).all(axis=-1)
        if not finite.all():
            fault = say(
                "The uncertainty of {name} is too large to compute. Check the inputs' amounts and degrees "
                "of freedom.",
                name=self.name,
            )
            raise problem.points.error(fault, int(finite.argmin()), f"outputs.{self.name}")

    @property
    def _is_certified(self) -> bool:
        plan = self.problem.document.calibration
        return plan is not None and self.name in plan.all_certified

    def notices(self) -> list[Message]:
        """Return the warnings about this output, each given once for all the points that it concerns."""
        name, u, notice = self.name, self.u, self.problem.points.notice
        second = np.sqrt(self.second_variance)
        uncertain = self.problem.input_u[[name in self.inputs for name in self.problem.model.inputs]].any(
            axis=0
        )
        missed = (1 - self.probability) > _SHORTFALL * (1 - self.problem.probability)
        widened = self._is_certified & (truncated(self.dof) < ENOUGH_DOF)
        normal_k = coverage_factor(self.problem.probability, math.inf) if self._is_certified else 0.0
        return [
            *notice(
                ~uncertain,
                lambda i: say("{name} has no uncertainty, because none of its inputs has any.", name=name),
            ),
            *notice(
                uncertain & (u == 0),
                lambda i: say(
                    "First order gives {name} no uncertainty, because its sensitivities are zero or cancel. "
                    "Check it by Monte Carlo.",
                    name=name,
                ).coded("nonlinear"),
            ),
            *notice(
                np.isfinite(second) & (np.abs(second - u) > _NONLINEAR * u),
                lambda i: say(
                    "Second-order terms change u({name}) from {first} to {second}. "
                    "The model is not linear enough; check it by Monte Carlo.",
                    name=name,
                    first=float(u[i]),
                    second=float(second[i]),
                ).coded("nonlinear"),
            ),
            *notice(
                (self.second_variance < 0) | np.isinf(self.second_variance),
                lambda i: say(
                    "The second-order terms of {name} give no usable variance. "
                    "The model is not linear enough; check it by Monte Carlo.",
                    name=name,
                ).coded("nonlinear"),
            ),
            *notice(
                self.dof_is_assumed & np.isfinite(self.dof),
                lambda i: say(
                    "Welch–Satterthwaite does not hold for {name}, because correlated inputs have finite "
                    "degrees of freedom. They were counted as one term with the fewest degrees of freedom "
                    "among them, which gives {dof}.",
                    name=name,
                    dof=float(self.dof[i]),
                ),
            ),
            *notice(
                self.dof < 1 - 1e-10,
                lambda i: say(
                    "{name} has only {dof} degrees of freedom, which cannot be truncated and were used as "
                    "they are. Take more readings.",
                    name=name,
                    dof=float(self.dof[i]),
                ),
            ),
            *notice(
                missed & widened,
                lambda i: say(
                    "With {dof} degrees of freedom, k = {k} covers {name} with a probability of only "
                    "{probability} %, so a certificate states a larger k. For a smaller U, take more readings.",
                    dof=round(float(self.dof[i]), 1),
                    k=float(self.k[i]),
                    name=name,
                    probability=math.floor(1000 * self.probability[i]) / 10,
                ).coded("low_coverage"),
            ),
            *notice(
                missed & ~widened,
                lambda i: say(
                    "With {dof} degrees of freedom, k = {k} covers {name} with a probability of only "
                    "{probability} %. State a coverage probability, or take more readings.",
                    dof=round(float(self.dof[i]), 1),
                    k=float(self.k[i]),
                    name=name,
                    probability=math.floor(1000 * self.probability[i]) / 10,
                ).coded("low_coverage"),
            ),
            *notice(
                self._is_certified & (self.k > _LARGE_K) & (self.k > _SHORTFALL * normal_k),
                lambda i: say(
                    "So few readings give {name} a coverage factor of {k}. For a smaller U, take more "
                    "readings, or give the procedure a pooled standard deviation from an earlier study.",
                    name=name,
                    k=round(float(self.k[i]), 1),
                ).coded("few_readings"),
            ),
            *notice(
                (u > 0) & (u < _RESOLVABLE * np.abs(self.values)),
                lambda i: say(
                    "The uncertainty of {name} is near the last digit that a computer's numbers hold. "
                    "Report its deviation from a nominal value.",
                    name=name,
                ),
            ),
        ]
