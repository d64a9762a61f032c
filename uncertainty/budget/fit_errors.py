"""The errors of a fit's points: those that each has alone, and those that all share."""

from dataclasses import dataclass

import numpy as np

from uncertainty.budget.correlations import Correlations
from uncertainty.budget.document import refusal
from uncertainty.budget.problem import Problem
from uncertainty.budget.schema import FitSettings
from uncertainty.messages import say
from uncertainty.model.functions import Numbers
from uncertainty.work_limit import spend


@dataclass(frozen=True)
class PointErrors:
    """What one standard uncertainty of each source moves: by axis (x, y), then source, then point."""

    own: Numbers
    shared: Numbers
    correlations: Numbers
    """Between some inputs, or terms that are one error, with zeros on the diagonal."""
    mixes: Numbers
    """Each of those as a mix of the shared sources."""

    def own_variances(self, slope: Numbers) -> Numbers:
        """Of each point's height above a curve with this slope."""
        return np.square(self.own[1] - slope * self.own[0]).sum(axis=0)


def point_errors(problem: Problem, settings: FitSettings, sensitivities: Numbers) -> PointErrors:
    """Split what moves a fit's x and y into errors that each point has alone, and those that all share."""
    points, correlations = problem.points, problem.correlations
    inputs, outputs = list(problem.model.inputs), list(problem.model.outputs)
    owners = np.array([term.input for term in points.terms], dtype=str)
    places = [inputs.index(name) for name in owners]
    u = points.spread([term.u for term in points.terms])
    moves = np.array(
        [
            np.nan_to_num(sensitivities[outputs.index(name)][places]) * u
            if name in outputs
            else (owners == name)[:, None] * u
            for name in (settings.x, settings.y)
        ]
    )
    once = _read_once(problem)
    is_own = np.array([term.is_scatter and term.input not in once for term in points.terms], dtype=bool)
    matters = moves.any(axis=(0, 2))

    for group in correlations.groups:
        spend(len(points) * (40 + len(group.terms) ** 3 / 1000))
        # The same covariances, from independent sources.
        is_own[group.terms] = group.names[0] in points.tabled
        for point in range(len(points)):
            root = np.linalg.qr(group.pattern(point), mode="r")
            padded = np.pad(root, [(0, len(group.terms) - len(root)), (0, 0)])
            moves[:, group.terms, point] = moves[:, group.terms, point] @ padded.T

    members = np.array([owners == name for name in correlations.names]).reshape(-1, len(owners) or 1)
    members = members.astype(bool)[:, : len(owners)] & matters
    is_tangled = is_own.copy()
    is_tangled[[term for group in correlations.groups for term in group.terms]] = True
    partnered = np.abs(correlations.stated) @ members.any(axis=1) > 0
    for name, row in zip(np.array(correlations.names)[partnered], members[partnered], strict=True):
        if settings.weights != "none" and (row & is_tangled).any():
            fault = say(
                "{name} has a stated correlation and also scatters, so a weighted fit cannot tell what the "
                "points share. Make the shared effect an input of its own.",
                name=str(name),
            )
            raise refusal("fit.weights", fault)
    mixes = members * np.linalg.norm(u, axis=1)
    lengths = np.linalg.norm(mixes, axis=1, keepdims=True)
    mixes = mixes / np.where(lengths > 0, lengths, 1) * ~is_tangled
    mixes, between = _with_shared_errors(mixes, correlations, is_own)
    # An error that each point has anew is simply one source there.
    own = correlations.merged(moves * is_own[:, None])
    is_shared = ~is_own & moves.any(axis=(0, 2))
    return PointErrors(own[:, is_own], moves[:, is_shared], between, mixes[:, is_shared])


def _with_shared_errors(
    mixes: Numbers, correlations: Correlations, is_own: Numbers
) -> tuple[Numbers, Numbers]:
    """Add a row for each term of an error that inputs share, with a correlation of 1 to its other terms."""
    between = correlations.stated
    for error in correlations.shared:
        terms = [term for term in error if not is_own[term]]
        rows = np.zeros((len(terms), len(is_own)))
        rows[range(len(terms)), terms] = 1
        mixes, start = np.vstack([mixes, rows]), len(between)
        between = np.pad(between, (0, len(terms)))
        between[start:, start:] = 1 - np.eye(len(terms))
    return mixes, between


def _read_once(problem: Problem) -> set[str]:
    """One measurement serves all points, so its scatter and its rounding are the same error at each."""
    document = problem.document
    averaged = {name for name, given in document.inputs.items() if given.value is None}
    planned = document.calibration.read_once if document.calibration else []
    return {*averaged, *planned} - problem.points.tabled.keys()
