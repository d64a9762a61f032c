"""Implicit equations, solved for many points or trials at once: by a damped Newton method, or by secants."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from uncertainty.model import jets
from uncertainty.model.functions import Numbers
from uncertainty.model.graph import Model
from uncertainty.model.jets import Jet
from uncertainty.work_limit import spend

_SMALLEST_DAMPING = 1e-12
_NOISY_DAMPING = 1e-3
_ITERATIONS = 300
_NUDGE = 0.01
_SECANT_STEPS = 7
_SHRINKING = 0.75
_TRIAL_PRECISION = 1e-5
"""The error that a last Newton step of this size leaves is about its square."""
_TRIAL_ITERATIONS = 80
_NOISE = 1e-9
"""A step that no damping makes useful is rounding noise, if it is this small against the unknown."""


class System:
    """Implicit equations and their unknowns.

    An array of unknowns has a row for each unknown, and a column for each point or trial.
    """

    def __init__(self, model: Model, names: Sequence[str] = (), residuals: Sequence[int] = ()) -> None:
        """Of all the equations, or of those that fix `names` once the other unknowns in them are known."""
        graph = model.graph
        self.model, self.names = model, list(names or model.unknowns)
        self.unknowns = [model.unknowns[name].node for name in self.names]
        self.residuals = list(residuals or model.residuals)
        others = {unknown.node for unknown in model.unknowns.values()} - set(self.unknowns)
        self.dependent = graph.descendants([*self.unknowns, *others]) - others
        self.steps = graph.schedule(self.dependent & graph.ancestors(self.residuals), self.residuals)
        self.feeds = {argument for step in self.steps for argument in step.arguments} - self.dependent
        """The nodes that the equations need, and that do not change while they are solved."""

    def from_guesses(self, feeds: Mapping[int, Numbers], count: int) -> Numbers:
        """Solve from the document's guesses: all together and, where that fails, one part after another.

        Together comes first, because that decides which of several roots a stored document has.
        """
        solution = self._together(feeds, count)
        failed = ~np.isfinite(solution).all(axis=0)
        if failed.any():
            known = dict(feeds)
            for part in self._parts():
                known.update(zip(part.unknowns, part._together(known, count), strict=True))
            in_turn = np.array([known[node] for node in self.unknowns])
            solution = np.where(failed & np.isfinite(in_turn).all(axis=0), in_turn, solution)
        return solution

    def at_fault(self, feeds: Mapping[int, Numbers]) -> "System":
        """The first part that has no solution at one point, or else the whole."""
        known = dict(feeds)
        for part in self._parts():
            solution = part._together(known, 1)
            if not np.isfinite(solution).all():
                return part
            known.update(zip(part.unknowns, solution, strict=True))
        return self

    def _together(self, feeds: Mapping[int, Numbers], count: int) -> Numbers:
        guesses = np.array([np.full(count, self.model.unknowns[name].guess) for name in self.names])
        # Newton's method cannot start where there is no slope, as at a guess of 0 for y³ = x.
        stuck = ~np.isfinite(self.linearise(feeds, guesses)[1]).all(axis=(0, 1))
        nudges = _NUDGE * np.where(guesses == 0, 1.0, guesses)
        return self.solve(feeds, guesses + stuck * nudges, 0.0, _ITERATIONS)

    def _parts(self) -> Iterator["System"]:
        """The smallest sets of equations that must be solved together, each after those that it needs."""
        from scipy.sparse import csgraph, csr_array  # SciPy is slow to import.

        sources = [self.model.graph.ancestors([residual]) for residual in self.residuals]
        contains = np.array([[node in nodes for node in self.unknowns] for nodes in sources])
        fixed_by = csgraph.maximum_bipartite_matching(csr_array(contains), perm_type="row")
        if (fixed_by < 0).any():
            yield self
            return
        needs = np.linalg.matrix_power(contains[fixed_by], len(contains))
        for row in sorted(np.unique(needs, axis=0), key=np.count_nonzero):
            own = np.flatnonzero((needs == row).all(axis=1))
            residuals = [self.residuals[index] for index in sorted(fixed_by[own])]
            yield System(self.model, [self.names[index] for index in own], residuals)

    def solve(
        self, values: Mapping[int, Numbers], start: Numbers, precision: float, iterations: int
    ) -> Numbers:
        """Solve by damped Newton steps. The result is NaN where no solution is found.

        The last step is `precision` times the way from the start, or less.
        """
        solution = np.full(start.shape, np.nan)
        feeds = {node: values[node] for node in self.feeds}
        active = np.arange(start.shape[1])
        typical = np.where(start == 0, 1.0, np.abs(start))
        here, damping = start, np.ones(len(active))
        residuals, inverse = self.linearise(feeds, here)
        step = _times(inverse, residuals)
        noisy = np.zeros(len(active), dtype=bool)
        for _ in range(iterations):
            size, tolerance = np.abs(step), precision * np.abs(here - start)
            # Steps also shrink towards the edge of a function's domain, but there they are damped.
            done = (damping == 1) & (size <= tolerance + 1e-15 * np.abs(here)).all(axis=0)
            if noisy.any():
                done |= noisy & (size <= tolerance + _NOISE * np.maximum(typical, np.abs(here))).all(axis=0)
            going = ~done & (damping > _SMALLEST_DAMPING) & np.isfinite(size).all(axis=0)
            if not going.all():
                solution[:, active[done]] = (here - step)[:, done]
                if not going.any():
                    break
                kept = np.flatnonzero(going)
                active, start, here, step, inverse, damping, typical = (
                    array[..., kept] for array in (active, start, here, step, inverse, damping, typical)
                )
                feeds = _columns(feeds, kept)
            there = here - damping * step
            residuals, next_inverse = self.linearise(feeds, there)
            next_step = _times(next_inverse, residuals)
            # Progress is measured with the old Jacobian, so that the equations' own scales do not matter.
            scale = np.maximum(typical, np.abs(here))
            closer = _length(_times(inverse, residuals) / scale) < (1 - damping / 8) * _length(step / scale)
            defined = np.isfinite(next_step).all(axis=0)
            stalled = ~(closer & defined)
            noisy = defined & ~closer & (damping < _NOISY_DAMPING)
            here, step = np.where(stalled, here, there), np.where(stalled, step, next_step)
            inverse = np.where(stalled, inverse, next_inverse)
            damping = np.where(stalled, damping / 2, np.minimum(1.0, 4 * damping))
        return solution

    def by_secants(
        self, values: Mapping[int, Numbers], start: Numbers, slope: float, error: float
    ) -> Numbers:
        """Solve for one unknown without derivatives, from a start near the solution and the slope about there.

        The error that is left is about `error` times the way from the start. It is NaN where the steps
        do not shrink quickly, since only Newton's damped steps keep to the nearest root there.
        """
        solution, active = np.full(start.shape, np.nan), np.arange(len(start))
        feeds = {node: values[node] for node in self.feeds}
        # The last three places, the latest last, and the residuals at them.
        places, residuals = [start], [self._residual(feeds, start)]
        step = earlier = residuals[0] / slope
        for _ in range(_SECANT_STEPS):
            places = [*places[-2:], places[-1] - step]
            residuals = [*residuals[-2:], self._residual(feeds, places[-1])]
            last, step = step, np.where(residuals[-1] == 0, 0.0, residuals[-1] / _slope(places, residuals))
            here = places[-1] - step
            # An error is at most proportional to the product of the two before it.
            left = np.abs(step) * np.fmin(1.0, np.abs(step / earlier))
            is_closing_in = np.abs(step) <= _SHRINKING * np.abs(last)
            done = is_closing_in & (left <= error * np.abs(here - start))
            solution[active[done]] = here[done]
            kept = np.flatnonzero(is_closing_in & ~done)
            if not len(kept):
                break
            active, start, step, earlier = (array[kept] for array in (active, start, step, last))
            places, residuals = [each[kept] for each in places], [each[kept] for each in residuals]
            feeds = _columns(feeds, kept)
        return solution

    def _residual(self, feeds: Mapping[int, Numbers], unknown: Numbers) -> Numbers:
        known = {node: Jet(value) for node, value in feeds.items()} | {self.unknowns[0]: Jet(unknown)}
        jets.run(self.steps, known, higher=False)
        return known[self.residuals[0]].value

    def solve_near(self, values: Mapping[int, Numbers], start: Numbers, slope: float | None) -> Numbers:
        """Solve each trial of a simulation from the nominal solution. `slope` is that of a single equation there."""
        if slope is None:
            return self.solve(values, start, _TRIAL_PRECISION, _TRIAL_ITERATIONS)
        solution = self.by_secants(values, start[0], slope, _TRIAL_PRECISION**2)[None]
        if len(left := np.flatnonzero(np.isnan(solution[0]))):
            feeds = _columns({node: values[node] for node in self.feeds}, left)
            solution[:, left] = self.solve(feeds, start[:, left], _TRIAL_PRECISION, _TRIAL_ITERATIONS)
        return solution

    def linearise(self, values: Mapping[int, Numbers], unknowns: Numbers) -> tuple[Numbers, Numbers]:
        """The residuals, and the inverse of their Jacobian: not finite where it is singular."""
        count, columns = unknowns.shape
        spend(100 + columns * count**2 / 20)
        known = {node: Jet(values[node]) for node in self.feeds}
        for node, value, direction in zip(self.unknowns, unknowns, np.eye(count), strict=True):
            known[node] = Jet(value, direction[:, None])
        jets.run(self.steps, known, higher=False)
        residuals = np.array([known[node].value for node in self.residuals])
        jacobian = np.array([np.broadcast_to(known[node].first, (count, columns)) for node in self.residuals])
        return residuals, _inverted(jacobian)

    def differentiate(self, known: dict[int, Jet], solution: Numbers, *, higher: bool) -> None:
        """Add the unknowns' jets to `known`, by the implicit function theorem.

        Each Newton step at the solution makes one more order of derivatives exact.
        """
        _, inverse = self.linearise({node: known[node].value for node in self.feeds}, solution)
        known.update({node: Jet(value) for node, value in zip(self.unknowns, solution, strict=True)})
        for order in ("first", "second", "third") if higher else ("first",):
            working = {node: known[node] for node in (*self.feeds, *self.unknowns)}
            jets.run(self.steps, working, higher=higher)
            errors = [getattr(working[node], order) for node in self.residuals]
            for node, weights in zip(self.unknowns, inverse, strict=True):
                terms = [w * error for w, error in zip(weights, errors, strict=True) if error is not None]
                known[node] = known[node]._replace(**{order: -sum(terms) if terms else None})


def _slope(x: Sequence[Numbers], y: Sequence[Numbers]) -> Numbers:
    """The slope of the secant from the last of two or three points to the root of a curve through them.

    Through three, the curve is a ratio of two straight lines.
    """
    secant = (y[-1] - y[-2]) / (x[-1] - x[-2])
    if len(x) == 2:
        return secant
    wider = (y[2] - y[0]) / (x[2] - x[0])
    return (wider * y[1] - secant * y[0]) / (y[1] - y[0])


def _columns(feeds: Mapping[int, Numbers], kept: Numbers) -> dict[int, Numbers]:
    return {node: value[kept] if np.size(value) > 1 else value for node, value in feeds.items()}


def _inverted(jacobian: Numbers) -> Numbers:
    if len(jacobian) == 1:
        return np.where(np.isfinite(jacobian), 1 / jacobian, np.nan)
    matrices = np.moveaxis(jacobian, -1, 0)
    usable = np.isfinite(np.linalg.slogdet(matrices).logabsdet)
    inverse = np.full(matrices.shape, np.nan)
    inverse[usable] = np.linalg.inv(matrices[usable])
    return np.moveaxis(inverse, 0, -1)


def _times(matrices: Numbers, vectors: Numbers) -> Numbers:
    return (matrices * vectors).sum(axis=1)


def _length(vectors: Numbers) -> Numbers:
    return np.abs(vectors).max(axis=0)
