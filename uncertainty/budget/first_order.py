"""The first-order result: each output's figures, budget, statement and warnings at each point."""

import math
from collections.abc import Iterator

import numpy as np

from uncertainty.budget.components import InputTerm
from uncertainty.budget.criteria import Criteria, single_readings
from uncertainty.budget.expansion import expand
from uncertainty.budget.fit import fit_of
from uncertainty.budget.gum import Combination, combine
from uncertainty.budget.outputs import OutputFigures
from uncertainty.budget.point_limits import NO_LIMITS, Ends, PointLimits, without_noise
from uncertainty.budget.problem import Problem
from uncertainty.budget.target import allowed_uncertainties
from uncertainty.figures.conformity import judge
from uncertainty.figures.rounding import round_result, statement
from uncertainty.model.functions import Numbers
from uncertainty.results.base import BudgetRow
from uncertainty.results.budget import BiasPrecision, BudgetResult, InputResult, OutputResult, PointResult
from uncertainty.work_limit import spend


@np.errstate(all="ignore")
def first_order(problem: Problem) -> BudgetResult:
    """Return a budget's result by the law of propagation of uncertainty (JCGM 100, 5), without a simulation."""
    points = problem.points
    expansion = expand(problem)
    combination = combine(problem, expansion.sensitivities, slice(0, len(points)))
    outputs = [_Output(problem, index, expansion, combination) for index in range(len(problem.model.outputs))]
    fit, fit_notices = fit_of(problem, expansion.values, expansion.sensitivities)
    notices = [notice for output in outputs for notice in output.notices()]
    names = list(problem.model.outputs)
    point_limits, readings = PointLimits(problem, expansion.values), single_readings(problem)
    columns = []
    for output in outputs:
        limits = point_limits.of_output(output.name)
        notices += point_limits.notices(output.name, limits)
        columns.append(output.results(limits, readings.get(output.name)))
    criteria = Criteria(problem, point_limits, readings)
    results = zip(*columns, strict=True)
    return BudgetResult(
        title=problem.document.title,
        notices=[*problem.notices, *expansion.notices, *notices, *criteria.notices, *fit_notices],
        deviations=[notice for notice in fit_notices if notice.code == "low_correlation"],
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
        criteria=criteria.results,
    )


def _inputs(problem: Problem) -> Iterator[dict[str, InputResult]]:
    columns = {}
    for (name, given), u in zip(problem.document.inputs.items(), problem.input_u, strict=True):
        estimates = problem.points.estimates[name]
        is_constant = len(estimates) == 1 and (len(u) == 1 or (u == u[0]).all())
        columns[name] = [
            InputResult(value=value, unit=given.unit, standard_uncertainty=standard)
            for value, standard in _by_point([estimates, u[:1] if is_constant else u])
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


class _Output(OutputFigures):
    """One output's figures as results, point by point."""

    def results(self, limits: list[Ends], readings: list[list[float]] | None) -> Iterator[OutputResult]:
        """`limits` and `readings` have an entry for each point."""
        document = self.problem.document
        declared, rule, rounding = document.outputs[self.name], document.decision_rule, document.rounding
        figures = np.array([self.values, self.u, self.dof, self.k, self.probability, self.second_variance])
        for point, rows in enumerate(self._budgets()):
            spend()
            value, u, dof, k, probability, second_variance = figures[:, point].tolist()
            expanded = without_noise(k * u)
            rounded = round_result(value, expanded, digits=rounding.digits, mode=rounding.mode)
            sensitivities = zip(document.inputs, self.sensitivities[:, point].tolist(), strict=True)
            conformity = None
            if limits[point] != NO_LIMITS:
                conformity = judge(
                    value,
                    u,
                    expanded,
                    _finite(dof),
                    *limits[point],
                    rule.kind,
                    rule.guard_band,
                    rule.least_tur,
                    rule.in_tolerance_probability,
                )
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
                target=declared.target,
                readings=readings[point] if readings else None,
            )

    def _covariance_share(self, rows: list[BudgetRow], u: float) -> float:
        return round(1 - sum(row.share for row in rows), 12) + 0.0 if u and self.problem.correlations else 0.0

    def _bias_precision(self, point: int) -> BiasPrecision | None:
        if self.bias_precision is None:
            return None
        bias, s, additive, squares = self.bias_precision[point].tolist()
        return BiasPrecision(bias=bias, precision_index=s, additive=additive, root_sum_square=squares)

    def _budgets(self) -> Iterator[list[BudgetRow]]:
        sensitivities = dict(
            zip(self.problem.document.inputs, np.nan_to_num(self.sensitivities), strict=True)
        )
        shares = np.where(self.u > 0, np.square(self.contributions / self.u), 0.0)
        target = self.problem.document.outputs[self.name].target
        allowed = allowed_uncertainties(self, target) if target else np.full((len(shares), 1), np.nan)
        columns = [
            self._rows(
                term, sensitivities[term.input], self.contributions[index], shares[index], allowed[index]
            )
            for index, term in enumerate(self.problem.points.terms)
            if term.input in self.inputs
        ]
        for _ in self.values:
            yield [row for column in columns if (row := next(column)) is not None]

    def _rows(
        self,
        term: InputTerm,
        sensitivities: Numbers,
        contributions: Numbers,
        shares: Numbers,
        allowed: Numbers,
    ) -> Iterator[BudgetRow | None]:
        """One term's row at each point."""
        points, inputs = self.problem.points, self.problem.document.inputs
        figures = [
            points.estimates[term.input],
            term.amount,
            term.divisor,
            term.u,
            term.dof,
            sensitivities,
            contributions,
            shares,
            allowed,
            np.ones(1) if term.present is None else term.present,
        ]
        for estimate, amount, divisor, u, dof, c, contribution, share, most, present in _by_point(figures):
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
                allowed=_finite(most),
            )
            yield row if present else None


def _by_point(arrays: list[Numbers]) -> Iterator[tuple[float, ...]]:
    """An array of one value stands for every point, and all of them share its float."""
    count = max(map(len, arrays))
    return zip(*[array.tolist() * (count // len(array)) for array in arrays], strict=True)
