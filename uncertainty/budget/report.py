"""The first-order result: each output's figures, budget, statement and warnings at each point."""

import math
from collections.abc import Iterator

import numpy as np

from uncertainty.budget.expansion import Expansion, expand
from uncertainty.budget.fit import fit_of
from uncertainty.budget.gum import Combination, bias_and_precision, combine
from uncertainty.budget.problem import Problem
from uncertainty.conformity import judge
from uncertainty.coverage import coverage_factor, coverage_probability, truncated
from uncertainty.messages import Message, say
from uncertainty.model.functions import Numbers
from uncertainty.results.base import BudgetRow
from uncertainty.results.budget import BiasPrecision, BudgetResult, InputResult, OutputResult, PointResult
from uncertainty.rounding import round_result, statement

_NONLINEAR = 0.05
_SHORTFALL = 1.1
"""A fixed k is warned of where it misses this much more often than with a normal distribution."""
_RESOLVABLE = 1e-14


@np.errstate(all="ignore")
def first_order(problem: Problem) -> BudgetResult:
    points = problem.points
    expansion = expand(problem)
    combination = combine(problem, expansion.sensitivities, slice(0, len(points)))
    outputs = [_Output(problem, index, expansion, combination) for index in range(len(problem.model.outputs))]
    fit, fit_notices = fit_of(problem, expansion.values)
    notices = [notice for output in outputs for notice in output.notices()]
    names = list(problem.model.outputs)
    results = zip(*(output.results() for output in outputs), strict=True)
    return BudgetResult(
        title=problem.document.title,
        notices=[*problem.notices, *expansion.notices, *notices, *fit_notices],
        equations=problem.document.equations,
        points=[
            PointResult(
                point=label,
                inputs=inputs,
                outputs=dict(zip(names, figures, strict=True)),
                correlations=correlations,
            )
            for label, inputs, figures, correlations in zip(
                points.labels, _inputs(problem), results, _correlations(names, combination), strict=True
            )
        ],
        fit=fit,
    )


def _inputs(problem: Problem) -> Iterator[dict[str, InputResult]]:
    columns = {}
    for (name, given), u in zip(problem.document.inputs.items(), problem.input_u, strict=True):
        estimates = problem.points.estimates[name]
        count = 1 if len(estimates) == 1 and (u == u[0]).all() else len(u)
        columns[name] = [
            InputResult(value=value, unit=given.unit, standard_uncertainty=standard)
            for value, standard in zip(np.broadcast_to(estimates, count).tolist(), u.tolist(), strict=False)
        ]
    for point in range(len(problem.points)):
        yield {name: column[point % len(column)] for name, column in columns.items()}


def _correlations(names: list[str], combination: Combination) -> Iterator[dict[str, dict[str, float | None]]]:
    u = combination.u
    coefficients = np.clip(combination.covariances / u / u[:, None], -1, 1)
    coefficients[np.diag_indices(len(names))] = 1
    coefficients[(u == 0) | (u == 0)[:, None]] = np.nan
    for matrix in np.moveaxis(coefficients, -1, 0):
        yield {
            name: dict(zip(names, map(_finite, row), strict=True))
            for name, row in zip(names, matrix.tolist(), strict=True)
        }


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _without_noise(number: float) -> float:
    """So that 3 × (0.145 / 3) rounds as 0.145 does."""
    return float(f"{number:.14g}")


class _Output:
    """One output. Arrays run over the points."""

    def __init__(self, problem: Problem, index: int, expansion: Expansion, combination: Combination) -> None:
        self.problem = problem
        self.name, self.reported = list(problem.model.outputs.items())[index]
        self.values = expansion.values[index]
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
        finite = np.isfinite(self.k * self.u + self.probability) & (self.k > 0)
        if not finite.all():
            fault = say(
                "The uncertainty of {name} is too large to compute. Check the inputs' amounts and degrees "
                "of freedom.",
                name=self.name,
            )
            raise problem.points.error(fault, int(finite.argmin()), f"outputs.{self.name}")

        self.inputs = problem.inputs_of(self.name)
        self.bias_precision = None
        if any(term.is_bias for term in problem.points.terms):
            is_bias = [term.is_bias for term in problem.points.terms]
            bias = 2 * np.sqrt(np.square(self.contributions[is_bias]).sum(axis=0))
            self.bias_precision = bias_and_precision(
                bias, combination.type_a_u[index], combination.type_a_dof[index]
            )

    def results(self) -> Iterator[OutputResult]:
        document = self.problem.document
        declared, rule, rounding = document.outputs[self.name], document.decision_rule, document.rounding
        figures = np.array([self.values, self.u, self.dof, self.k, self.probability, self.second_variance])
        for point, rows in enumerate(self._budgets()):
            value, u, dof, k, probability, second_variance = figures[:, point].tolist()
            expanded = _without_noise(k * u)
            rounded = round_result(value, expanded, digits=rounding.digits, mode=rounding.mode)
            sensitivities = zip(document.inputs, self.sensitivities[:, point].tolist(), strict=True)
            conformity = None
            if declared.limits is not None:
                lower, upper = declared.limits.lower, declared.limits.upper
                conformity = judge(value, u, expanded, _finite(dof), lower, upper, rule.kind, rule.guard_band)
            yield OutputResult(
                description=declared.description,
                value=value,
                unit=self.reported.unit,
                is_difference=self.reported.is_difference,
                standard_uncertainty=u,
                dof=_finite(dof),
                coverage_factor=k,
                coverage_probability=probability,
                expanded_uncertainty=expanded,
                rounded=rounded,
                statement=statement(self.name, rounded, self.reported.unit),
                sensitivities={name: c for name, c in sensitivities if not math.isnan(c)},
                budget=rows,
                covariance_share=self._covariance_share(rows, u),
                second_order_uncertainty=math.sqrt(second_variance)
                if 0 <= second_variance < math.inf
                else None,
                bias_precision=self._bias_precision(point),
                conformity=conformity,
            )

    def _covariance_share(self, rows: list[BudgetRow], u: float) -> float:
        return round(1 - sum(row.share for row in rows), 12) + 0.0 if u and self.problem.correlations else 0.0

    def _bias_precision(self, point: int) -> BiasPrecision | None:
        if self.bias_precision is None:
            return None
        bias, s, additive, squares = self.bias_precision[point].tolist()
        return BiasPrecision(bias=bias, precision_index=s, additive=additive, root_sum_square=squares)

    def _budgets(self) -> Iterator[list[BudgetRow]]:
        columns = [
            self._rows(index)
            for index, term in enumerate(self.problem.points.terms)
            if term.input in self.inputs
        ]
        for _ in self.values:
            yield [row for column in columns if (row := next(column)) is not None]

    def _rows(self, index: int) -> Iterator[BudgetRow | None]:
        """One term's row at each point."""
        points, inputs = self.problem.points, self.problem.document.inputs
        term, contributions = points.terms[index], self.contributions[index]
        figures = [
            points.estimates[term.input],
            term.amount,
            term.divisor,
            term.u,
            term.dof,
            np.nan_to_num(self.sensitivities[list(inputs).index(term.input)]),
            contributions,
            np.where(self.u > 0, np.square(contributions / self.u), 0.0),
            np.ones(1) if term.present is None else term.present,
        ]
        for estimate, amount, divisor, u, dof, c, contribution, share, present in _by_point(figures):
            row = BudgetRow(
                input=term.input,
                label=term.label,
                type=term.type,
                distribution="t" if term.distribution == "normal" and dof < math.inf else term.distribution,
                estimate=estimate,
                unit=inputs[term.input].unit,
                amount=amount,
                divisor=divisor,
                standard_uncertainty=u,
                dof=_finite(dof),
                sensitivity=c,
                contribution=contribution,
                share=share,
            )
            yield row if present else None

    def notices(self) -> list[Message]:
        name, u, notice = self.name, self.u, self.problem.points.notice
        second = np.sqrt(self.second_variance)
        uncertain = self.problem.input_u[[name in self.inputs for name in self.problem.model.inputs]].any(
            axis=0
        )
        missed = (1 - self.probability) > _SHORTFALL * (1 - self.problem.probability)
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
                ),
            ),
            *notice(
                np.isfinite(second) & (np.abs(second - u) > _NONLINEAR * u),
                lambda i: say(
                    "Second-order terms change u({name}) from {first} to {second}. "
                    "The model is not linear enough; check it by Monte Carlo.",
                    name=name,
                    first=float(u[i]),
                    second=float(second[i]),
                ),
            ),
            *notice(
                (self.second_variance < 0) | np.isinf(self.second_variance),
                lambda i: say(
                    "The second-order terms of {name} give no usable variance. "
                    "The model is not linear enough; check it by Monte Carlo.",
                    name=name,
                ),
            ),
            *notice(
                self.dof_is_assumed,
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
                missed,
                lambda i: say(
                    "With {dof} degrees of freedom, k = {k} covers {name} with a probability of only "
                    "{probability} %. State a coverage probability, or take more readings.",
                    dof=round(float(self.dof[i]), 1),
                    k=float(self.k[i]),
                    name=name,
                    probability=math.floor(1000 * self.probability[i]) / 10,
                ),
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


def _by_point(arrays: list[Numbers]) -> Iterator[tuple[float, ...]]:
    """An array of one value stands for every point, and all of them share its float."""
    count = max(map(len, arrays))
    return zip(*(array.tolist() * (count // len(array)) for array in arrays), strict=True)
