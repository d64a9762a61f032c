"""The correlations of a budget's inputs, as a table from which u_c can be worked out."""

import math
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

from uncertainty.budget.correlations import coefficients_at
from uncertainty.budget.problem import Problem, prepare
from uncertainty.messages import say
from uncertainty.results.budget import BudgetResult
from uncertainty.stated import digits
from uncertainty.stated.tables import Label, Number, StatedColumn, StatedTable, numbers


class CorrelationTables:
    """Makes the table for any output and point of one result."""

    def __init__(self, document: Mapping[str, Any], result: BudgetResult) -> None:
        self.document, self.result = document, result

    @cached_property
    def _problem(self) -> Problem:
        return prepare(self.document)

    def table(self, name: str, point: int, unit: str) -> StatedTable:
        """Return each correlated pair of inputs with its two contributions and r (JCGM 100, 5.2.2)."""
        output = self.result.points[point].outputs[name]
        u_c = output.standard_uncertainty
        contributions: dict[str, float] = {}
        for row in output.budget:
            whole = math.hypot(contributions.get(row.input, 0.0), row.contribution)
            contributions[row.input] = math.copysign(whole, row.sensitivity)
        pairs, coefficients = [], []
        for (one, other), r in coefficients_at(
            self._problem.correlations, self._problem.points, point
        ).items():
            if contributions.get(one) and contributions.get(other):
                # Where large contributions cancel, u_c rests on further places of r.
                weight = abs(2 * contributions[one] / u_c * contributions[other] / u_c)
                places = 3 + min(math.ceil(math.log10(max(weight, 1))), 9)
                pairs.append((one, other))
                coefficients.append(Number(r, digits.fixed(r, places)))
        style = partial(digits.beside, uncertainty=u_c, digits=3)
        firsts = numbers((contributions[one] for one, _ in pairs), style)
        seconds = numbers((contributions[other] for _, other in pairs), style)
        columns = [
            StatedColumn(say("Quantities"), [Label(", ".join(pair)) for pair in pairs]),
            StatedColumn(say("Contribution of the first"), firsts, "u_i(y)", unit),
            StatedColumn(say("Contribution of the second"), seconds, "u_j(y)", unit),
            StatedColumn(say("Correlation coefficient"), coefficients, "r"),
        ]
        note = say(
            "A quantity’s contribution is the root sum of squares of its rows in the budget. The combined variance "
            "is the sum of the squared contributions, plus, for each pair, 2 r times its two contributions."
        )
        return StatedTable(say("Correlations between inputs"), columns, [note])
