"""The law of propagation of uncertainty (JCGM 100, 5.1, 5.2 and G.4)."""

from dataclasses import dataclass

import numpy as np

from uncertainty.budget.problem import Problem
from uncertainty.figures.coverage import coverage_factor, truncated
from uncertainty.model.functions import Numbers
from uncertainty.work_limit import spend

_CANCELLED = 1e-15
"""What correlations leave of a variance, as a fraction, when they cancel it but for rounding."""


@dataclass(frozen=True)
class Combination:
    """The first axis runs over outputs and the last over points."""

    contributions: Numbers
    """Sensitivity × standard uncertainty, of each term."""
    covariances: Numbers
    u: Numbers
    dof: Numbers
    dof_is_assumed: Numbers
    """Where correlated inputs have finite degrees of freedom, so that Welch–Satterthwaite does not hold."""
    type_a_u: Numbers
    type_a_dof: Numbers


def combine(problem: Problem, sensitivities: Numbers, part: slice) -> Combination:
    """`sensitivities` are those at the points of `part`."""
    points, correlations = problem.points, problem.correlations
    places = {name: place for place, name in enumerate(problem.model.inputs)}
    owners = [places[term.input] for term in points.terms]
    sensitivities = np.nan_to_num(sensitivities)
    contributions = sensitivities[:, owners] * points.spread([term.u for term in points.terms])[:, part] + 0.0
    dofs = points.spread([term.dof for term in points.terms])[:, part]

    # A simultaneous group is one independent source. It takes the place of its first term.
    alone = np.ones(len(owners), dtype=bool)
    for group in correlations.groups:
        alone[group.terms] = False
    sources = correlations.merged(contributions)
    covariances = np.einsum("atp,btp->abp", sources[:, alone], sources[:, alone])
    variances = np.where(alone[:, None], sources**2, 0.0)
    for group in correlations.groups:
        spend(5 * (part.stop - part.start))
        dofs[group.terms[0]] = dofs[group.terms].min(axis=0)
        members = contributions[:, group.terms]
        for column, point in enumerate(range(part.start, part.stop)):
            projected = members[..., column] @ group.pattern(point).T
            covariance = projected @ projected.T
            covariances[..., column] += covariance
            variances[:, group.terms[0], column] = covariance.diagonal()

    rows = [places[name] for name in correlations.names]
    wholes = sensitivities[:, rows] * problem.input_u[rows, part]
    cross = np.einsum("aip,bip->abp", wholes, correlations.stated @ wholes)
    covariances += cross
    variance = np.einsum("aap->ap", covariances)
    cancelled = variance < _CANCELLED * (contributions**2).sum(axis=1)
    variance = np.where(cancelled, 0.0, variance)

    dof = effective_dof(variance, variances, dofs)
    assumed = np.zeros(dof.shape, dtype=bool)
    if rows:
        input_dofs = np.array([_input_dof(problem, name, part) for name in correlations.names])
        partnered = (wholes != 0) & (np.abs(correlations.stated) @ np.abs(wholes) > 0)
        assumed = (partnered & np.isfinite(input_dofs)).any(axis=1)
        joint = np.isin(owners, rows)
        joint_variance = variances[:, joint].sum(axis=1) + np.einsum("aap->ap", cross)
        joint_dof = np.where(wholes != 0, input_dofs, np.inf).min(axis=1)
        shares = np.concatenate([variances[:, ~joint], joint_variance[:, None]], axis=1)
        rest = np.broadcast_to(dofs[~joint], variances[:, ~joint].shape)
        cautious = effective_dof(variance, shares, np.concatenate([rest, joint_dof[:, None]], axis=1))
        dof = np.where(assumed, cautious, dof)

    type_a = np.array([term.type == "A" for term in points.terms], dtype=bool)
    type_a_variance = variances[:, type_a].sum(axis=1)
    type_a_dof = effective_dof(type_a_variance, variances[:, type_a], dofs[type_a])
    return Combination(
        contributions, covariances, np.sqrt(variance), dof, assumed, np.sqrt(type_a_variance), type_a_dof
    )


def effective_dof(variance: Numbers, variances: Numbers, dofs: Numbers) -> Numbers:
    """Welch–Satterthwaite (JCGM 100, G.4.1), over the last axis but one. Holds for independent terms only."""
    shares = variances / variance[..., None, :]
    return np.where(variance > 0, 1 / (shares**2 / dofs).sum(axis=-2), np.inf)


def bias_and_precision(bias: Numbers, s: Numbers, dof: Numbers) -> Numbers:
    """B, s, and the additive and root-sum-square uncertainties (UME 95-014, 5.4 and 5.5)."""
    random = coverage_factor(0.95, truncated(dof)) * s
    return np.stack([bias, s, bias + random, np.hypot(bias, random)], axis=-1)


def _input_dof(problem: Problem, name: str, part: slice) -> Numbers:
    terms = [term for term in problem.points.terms if term.input == name]
    variances = problem.points.spread([term.u**2 for term in terms])[:, part]
    return effective_dof(
        variances.sum(axis=0), variances, problem.points.spread([t.dof for t in terms])[:, part]
    )
