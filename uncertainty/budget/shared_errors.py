"""Errors of a reference standard that reach several inputs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from uncertainty.budget.components import InputTerm
from uncertainty.budget.points import Points
from uncertainty.budget.schema import BudgetDocument
from uncertainty.messages import Message, say
from uncertainty.units.measures import NOISE, rescale, same_kind
from uncertainty.work_limit import spend

SHARED_REFERENCE = "shared_reference"
"""The code of the warning, and of the obstacle, that a correlation has to be stated."""

# Converting a unit moves the last digits of a value.
_SAME_VALUE = 1e-13
_ROUNDING_OF_R = 0.01


@dataclass(frozen=True)
class SharedUse:
    """What follows from several inputs resting on one reference."""

    errors: list[list[int]]
    """For each error that several inputs have, where its components are among the points' terms."""
    notices: list[Message]
    """One for each reference whose other shared use has no stated correlation."""


def shared_use(document: BudgetDocument, points: Points) -> SharedUse:
    """Find the components that are one error: of one reference, with the same value and amount at every point.

    A stated correlation is between two inputs as wholes, so it takes the place of this rule. A stated 0
    does not: it was meant for other uses of the reference. Nor may a correlation leave out part of one error.
    """
    by_reference = defaultdict(list)
    for index, term in enumerate(points.terms):
        if term.reference:
            by_reference[term.reference].append(index)
    stated = {frozenset(correlation.between) for correlation in document.correlations}
    stated_r = {frozenset(each.between): each.r for each in document.correlations if each.r}
    errors: list[list[int]] = []
    notices: list[Message] = []
    for reference, indexes in by_reference.items():
        found, replaced = [], []
        for alike in _alike(document, points, indexes):
            pairs = combinations([points.terms[index].input for index in alike], 2)
            if len(alike) > 1 and stated_r.keys().isdisjoint(map(frozenset, pairs)):
                found.append(alike)
            elif len(alike) > 1:
                replaced.append(alike)
        notices += _too_low(points, replaced, stated_r, reference)
        errors += found
        if names := list(dict.fromkeys(_unsettled(points, indexes, found, stated))):
            notices.append(_notice(names, reference))
    return SharedUse(errors, notices)


def _alike(document: BudgetDocument, points: Points, indexes: list[int]) -> list[list[int]]:
    groups: list[list[int]] = []
    for index in indexes:
        term = points.terms[index]
        for group in groups:
            members = [points.terms[each] for each in group]
            is_another_input = all(member.input != term.input for member in members)
            if is_another_input and _is_one_error(document, points, members[0], term):
                group.append(index)
                break
        else:
            groups.append([index])
    return groups


def _is_one_error(document: BudgetDocument, points: Points, one: InputTerm, other: InputTerm) -> bool:
    spend(20 + len(points) / 100)
    if one.deviations is not None or other.deviations is not None:
        return False
    if (one.distribution, one.beta) != (other.distribution, other.beta) or (one.dof != other.dof).any():
        return False
    # Two members of a set may have the same figures, and yet each has its own error.
    if _members(document, one.input) != _members(document, other.input):
        return False
    unit, its_unit = document.inputs[one.input].unit, document.inputs[other.input].unit
    if not same_kind(unit, its_unit):
        return False
    values = rescale(points.estimates[other.input], its_unit, unit)
    u = rescale(other.u, its_unit, unit, difference=True)
    # The rounding of an offset, as between °C and K, is not relative to the value.
    noise = NOISE * float(one.u.min())
    is_same_value = np.allclose(points.estimates[one.input], values, rtol=_SAME_VALUE, atol=noise)
    return is_same_value and np.allclose(one.u, u, rtol=NOISE, atol=0)


def _members(document: BudgetDocument, name: str) -> list[set[str]]:
    use = document.calibration.references.get(name) if document.calibration else None
    return [set(names.split(" + ")) for names in use.members] if use else []


def _unsettled(
    points: Points, indexes: list[int], errors: list[list[int]], stated: set[frozenset[str]]
) -> Iterator[str]:
    """The inputs of each pair that has no stated correlation, and not all of the reference's errors in common."""
    error_of = {index: error[0] for error in errors for index in error}
    carried = defaultdict(set)
    for index in indexes:
        carried[points.terms[index].input].add(error_of.get(index, index))
    for one, other in combinations(carried, 2):
        if carried[one] != carried[other] and frozenset((one, other)) not in stated:
            yield from (one, other)


def _too_low(
    points: Points, errors: list[list[int]], stated: dict[frozenset[str], float], reference: str
) -> Iterator[Message]:
    """A notice for each stated correlation that is below what the inputs' common errors alone give them."""
    for pair, r in stated.items():
        covariance = np.zeros(1)
        for error in errors:
            terms = [points.terms[index] for index in error if points.terms[index].input in pair]
            if len(terms) == 2:
                covariance = covariance + terms[0].u * terms[1].u
        if not covariance.any():
            continue
        one, other = (sum(term.u**2 for term in points.terms if term.input == name) for name in pair)
        least = float(np.nanmax(covariance / np.sqrt(one * other)))
        if r < least - _ROUNDING_OF_R:
            yield say(
                "{names} have the same error of {reference}, so their correlation is at least {least}. "
                "Remove the stated one from the procedure, or raise it.",
                names=", ".join(sorted(pair)),
                reference=reference,
                least=round(least, 2),
            ).coded(SHARED_REFERENCE)


def _notice(names: list[str], reference: str) -> Message:
    return say(
        "{names} rest on the same reference, {reference}, but not with the same value and uncertainty, so it is "
        "not known how their errors go together. State their correlation in the procedure, which may be 0.",
        names=", ".join(names),
        reference=reference,
    ).coded(SHARED_REFERENCE)
