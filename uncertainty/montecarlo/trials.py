"""One batch of trials at one point: the inputs drawn, and the model evaluated on them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from uncertainty.budget.problem import Problem
from uncertainty.messages import Message, say
from uncertainty.model.evaluation import Values, value_at
from uncertainty.model.functions import UFUNCS, Numbers
from uncertainty.model.graph import Step
from uncertainty.montecarlo.copula import ComponentShape, Copula, draw_sum, square_root
from uncertainty.montecarlo.variates import Buffers, RandomSource, Shape, SobolSource, Source, draw

_CORRELATION_TOLERANCE = 0.005
_TRIALS_DIAGNOSED = 50


class _Simultaneous(NamedTuple):
    """The means of readings taken together: a multivariate t distribution (JCGM 102, 6.5.3)."""

    names: list[str]
    mixing: Numbers
    dof: float


class Trials:
    """Draws one point's inputs and evaluates the model on them. A batch always gives the same trials."""

    def __init__(
        self,
        problem: Problem,
        point: int,
        nominal: Values,
        seed: int,
        sampler: str,
        *,
        as_normal: bool = False,
    ) -> None:
        """`as_normal` draws every t distribution as a normal one."""
        self.problem, self.point, self.seed, self.sampler = problem, point, seed, sampler
        self.model, self.evaluator = problem.model, problem.evaluator
        self.estimates = {name: value_at(values, point) for name, values in problem.points.estimates.items()}
        self.start = np.array([nominal[node] for node in self.evaluator.system.unknowns])
        self.slope = None
        """Of the only implicit equation, at the nominal solution."""
        if len(self.start) == 1:
            feeds = {node: nominal.floats(node) for node in self.evaluator.system.feeds}
            self.slope = float(1 / self.evaluator.system.linearise(feeds, self.start)[1].flat[0])
        self.parts: dict[int, ComponentShape] = {}
        """By their place among the terms."""
        for index, term in enumerate(problem.points.terms):
            dof = value_at(term.dof, point) if term.distribution == "normal" and not as_normal else math.inf
            if size := value_at(term.u, point):
                self.parts[index] = ComponentShape(Shape(term.distribution, dof, term.beta), size)

        correlations = problem.correlations
        self.groups: list[_Simultaneous] = []
        grouped: set[int] = set()
        for group in correlations.groups:
            u = np.array([self.parts[index].u if index in self.parts else 0.0 for index in group.terms])
            if u.any() and group.names[0] not in correlations.names:
                pattern = group.pattern(point)
                dof = min(value_at(problem.points.terms[index].dof, point) for index in group.terms)
                mixing = u[:, None] * square_root(pattern.T @ pattern)
                self.groups.append(_Simultaneous(group.names, mixing, math.inf if as_normal else dof))
                grouped.update(group.terms)
        self.shared: list[dict[str, ComponentShape]] = []
        """Each error that several inputs have, by input. The copula joins those of correlated inputs."""
        for error in correlations.shared:
            if error[0] in self.parts and error not in correlations.linked_errors(problem.points):
                self.shared.append({problem.points.terms[index].input: self.parts[index] for index in error})
                grouped.update(error)
        by_input: dict[str, list[ComponentShape]] = {}
        for index, part in self.parts.items():
            if index not in grouped:
                by_input.setdefault(problem.points.terms[index].input, []).append(part)

        self.joined = [name for name in correlations.names if name in by_input]
        self.copula = None
        if self.joined:
            places = [correlations.names.index(name) for name in self.joined]
            self.wanted = correlations.matrix(problem.points, point)[np.ix_(places, places)]
            self.copula = Copula([by_input.pop(name) for name in self.joined], self.wanted)
        used = (name for name in sorted(by_input) if self.model.inputs[name] in self.evaluator.needed)
        self.independent = {name: by_input[name] for name in used}
        self.dimensions = (
            sum(map(len, self.independent.values()))
            + sum(len(group.names) + 1 for group in self.groups)
            + len(self.joined)
            + len(self.shared)
        )

    @property
    def width(self) -> int:
        """About how many arrays a batch holds at once."""
        unknowns = len(self.model.unknowns)
        solver = (unknowns + 1) * (self.evaluator.width + 5 * unknowns) if unknowns else 0
        return (
            2 * self.dimensions
            + sum(map(len, self.shared))
            + len(self.model.outputs)
            + self.evaluator.width
            + solver
        )

    @property
    def draws_t(self) -> bool:
        """Whether any component is drawn from a t distribution."""
        return any(part.shape.dof < math.inf for part in self.parts.values())

    def heavy_tailed(self) -> set[str]:
        """The inputs that have no variance."""
        terms = self.problem.points.terms
        return {terms[index].input for index, part in self.parts.items() if part.shape.dof <= 2}

    def notices(self) -> list[Message]:
        """Warn of a stated correlation that the inputs' distributions cannot reach."""
        if self.copula is None:
            return []
        errors = np.abs(self.copula.achieved - self.wanted)
        a, b = np.unravel_index(errors.argmax(), errors.shape)
        if errors[a, b] <= _CORRELATION_TOLERANCE:
            return []
        message = say(
            "With their distributions, {a} and {b} cannot be drawn with a correlation of {wanted}. "
            "The simulation uses {achieved}.",
            a=self.joined[min(a, b)],
            b=self.joined[max(a, b)],
            wanted=float(self.wanted[a, b]),
            achieved=round(float(self.copula.achieved[a, b]), 3),
        )
        return [message]

    def outputs(self, batch: int, buffers: Buffers) -> list[Numbers]:
        """Each output's values, in an array of its own from `buffers`."""
        values = self._inputs(batch, buffers)
        _run(self.evaluator.before, values, buffers)
        for node, solution in zip(self.evaluator.system.unknowns, self._solve(values, buffers), strict=True):
            values[node] = _copied(solution, buffers)
        _run(self.evaluator.after, values, buffers)
        nodes = [output.node for output in self.model.outputs.values()]
        return [
            _copied(values[node], buffers) if not values[node].ndim or node in nodes[:place] else values[node]
            for place, node in enumerate(nodes)
        ]

    def causes(self, batch: int, size: int, output: str) -> list[Message]:
        """Why this batch had invalid trials: one example for each equation at fault."""
        buffers = Buffers(size)
        invalid = ~np.isfinite(self.outputs(batch, buffers)[list(self.model.outputs).index(output)])
        columns = np.flatnonzero(invalid)[:_TRIALS_DIAGNOSED]
        drawn = self._inputs(batch, buffers)
        values = Values({node: value[columns] if value.ndim else value for node, value in drawn.items()})
        self.evaluator.run(self.evaluator.before, values)
        values.update(
            zip(self.evaluator.system.unknowns, self._solve(values, Buffers(len(columns))), strict=True)
        )
        self.evaluator.run(self.evaluator.after, values)
        failed = np.flatnonzero(~np.isfinite(values[self.model.outputs[output].node]))
        causes = {
            field: cause for cause, field in (self.evaluator.cause(values, output, int(i)) for i in failed)
        }
        return [causes[field] for field in sorted(causes)]

    def _inputs(self, batch: int, buffers: Buffers) -> dict[int, Numbers]:
        buffers.reset()
        seed = np.random.SeedSequence(self.seed, spawn_key=(self.point, batch))
        source: Source = (
            SobolSource(seed, buffers, self.dimensions)
            if self.sampler == "sobol"
            else RandomSource(seed, buffers)
        )
        errors = {name: draw_sum(parts, source) for name, parts in self.independent.items()}
        if self.copula is not None:
            errors.update(zip(self.joined, self.copula.draw(source), strict=True))
        for names, mixing, dof in self.groups:
            normals = [source.normal() for _ in names]
            means = mixing @ np.array(normals)
            if dof < math.inf:
                means *= np.sqrt(dof / source.chi_square(dof))
            buffers.give(*normals)
            for name, error in zip(names, means, strict=True):
                _add(errors, name, error, buffers)
        for parts in self.shared:
            variate = draw(next(iter(parts.values())).shape, 1.0, source)
            for name, part in parts.items():
                _add(errors, name, part.u * variate, buffers)
            buffers.give(variate)

        values: dict[int, Numbers] = dict(self.evaluator.numbers)
        for name, node in self.model.inputs.items():
            estimate = np.float64(self.estimates[name])
            values[node] = errors.get(name, estimate)
            if name in errors and estimate:
                values[node] += estimate
        return values

    def _solve(self, values: dict[int, Numbers], buffers: Buffers) -> Numbers:
        if not self.model.unknowns:
            return []
        start = np.broadcast_to(self.start, (len(self.start), buffers.size))
        return self.evaluator.system.solve_near(values, start, self.slope)


def _run(steps: Iterable[Step], values: dict[int, Numbers], buffers: Buffers) -> None:
    """Each result overwrites an argument that is no longer needed, where there is one."""
    for node, operation, arguments, spent in steps:
        operands = [values[argument] for argument in arguments]
        if operands[0].ndim or operands[-1].ndim:
            buffers.give(*(values[argument] for argument in spent if values[argument].ndim))
            values[node] = UFUNCS[operation](*operands, out=buffers.take())
        else:
            values[node] = UFUNCS[operation](*operands)


def _add(errors: dict[str, Numbers], name: str, error: Numbers, buffers: Buffers) -> None:
    if name in errors:
        errors[name] += error
    else:
        errors[name] = _copied(error, buffers)


def _copied(values: Numbers, buffers: Buffers) -> Numbers:
    copy = buffers.take()
    copy[:] = values
    return copy
