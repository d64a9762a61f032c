"""Correlations between inputs: those that a document states, those of simultaneous readings, and shared errors."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from uncertainty.budget.components import InputTerm
from uncertainty.budget.document import check_input, refusal
from uncertainty.budget.points import Points
from uncertainty.budget.schema import BudgetDocument
from uncertainty.messages import say
from uncertainty.model.functions import Numbers
from uncertainty.work_limit import spend

_ROUNDING = 1e-10


@dataclass(frozen=True)
class Group:
    """Inputs that were read together."""

    names: list[str]
    terms: list[int]
    """Where their readings' components are among the points' terms."""
    patterns: list[Numbers]
    """For each point, or one for all: a matrix P with a column for each input, and PᵀP their correlations."""

    def pattern(self, point: int) -> Numbers:
        """Return the matrix P of `patterns` at this point."""
        return self.patterns[point if len(self.patterns) > 1 else 0]


@dataclass(frozen=True)
class Correlations:
    """All that ties a budget's inputs together. It is false where they are independent."""

    names: list[str]
    """The inputs in stated correlations, and all that were read together or share an error with one of them."""
    stated: Numbers
    """Their stated coefficients, with zeros on the diagonal."""
    groups: list[Group]
    linked: list[tuple[Group, list[int], list[list[InputTerm]]]]
    """The groups among `names`, each with its inputs' places there and all their terms."""
    shared: list[list[int]]
    """For each error of a reference that several inputs have, the places of its terms."""

    def __bool__(self) -> bool:
        return bool(self.names or self.groups or self.shared)

    def merged(self, moves: Numbers) -> Numbers:
        """Return `moves`, whose second axis runs over the terms, with each shared error whole in its first term."""
        if not self.shared:
            return moves
        merged = moves.copy()
        for first, *others in self.shared:
            merged[:, first] += merged[:, others].sum(axis=1)
            merged[:, others] = 0
        return merged

    def linked_errors(self, points: Points) -> list[list[int]]:
        """The shared errors of the inputs among `names`."""
        return [error for error in self.shared if points.terms[error[0]].input in self.names]

    def matrix(self, points: Points, point: int) -> Numbers:
        """The whole correlation matrix of `names` at one point."""
        matrix = self.stated.copy()
        for places, block in self.blocks(points, point):
            matrix[np.ix_(places, places)] = block
        for error in self.linked_errors(points):
            shares = {}
            for term in (points.terms[index] for index in error):
                whole = np.sqrt(
                    sum(_at(each, point) ** 2 for each in points.terms if each.input == term.input)
                )
                shares[self.names.index(term.input)] = _at(term, point) / whole if whole else 0.0
            for one, other in permutations(shares, 2):
                matrix[one, other] += shares[one] * shares[other]
        np.fill_diagonal(matrix, 1)
        return matrix

    def blocks(self, points: Points, point: int) -> Iterator[tuple[list[int], Numbers]]:
        """The parts of that matrix that change from point to point, with their places in `names`."""
        for group, places, owned in self.linked:
            whole = np.sqrt([sum(_at(term, point) ** 2 for term in terms) for terms in owned])
            u = [_at(points.terms[term], point) for term in group.terms]
            scaled = group.pattern(point) * u / np.where(whole > 0, whole, 1)
            yield places, scaled.T @ scaled


def read_correlations(document: BudgetDocument, points: Points, shared: list[list[int]]) -> Correlations:
    """Return a document's correlations. Those that cannot all hold at some point are refused."""
    groups = _groups(document, points)
    pairs = _pairs(document, points)
    together = [group.names for group in groups]
    together += [[points.terms[index].input for index in error] for error in shared]
    names = sorted(_reached({name for pair in pairs for name in pair}, together))
    linked = [group for group in groups if group.names[0] in names]
    places = {name: place for place, name in enumerate(names)}
    stated = np.zeros((len(places), len(places)))
    for (a, b), r in pairs.items():
        stated[places[a], places[b]] = stated[places[b], places[a]] = r
    owned = defaultdict(list)
    for term in points.terms:
        owned[term.input].append(term)
    members = [(g, [places[name] for name in g.names], [owned[name] for name in g.names]) for g in linked]
    correlations = Correlations(names, stated, groups, members, shared)
    if names:
        _check_possible(correlations.matrix(points, 0), names)
    suspects: Iterable[int] = _suspect_points(correlations, points) if linked else ()
    if correlations.linked_errors(points):
        spend(len(points) * len(points.terms) * sum(map(len, shared)) / 10)
        suspects = range(1, len(points))
    for point in suspects:
        _check_possible(correlations.matrix(points, point), names)
    return correlations


def coefficients_at(correlations: Correlations, points: Points, point: int) -> dict[tuple[str, str], float]:
    """Return r of each correlated pair of inputs as wholes, whatever ties them (JCGM 100, 5.2.2)."""
    u = [float(_at(term, point)) for term in points.terms]
    whole: dict[str, float] = defaultdict(float)
    for term, own in zip(points.terms, u, strict=True):
        whole[term.input] = float(np.hypot(whole[term.input], own))
    found: dict[tuple[str, str], float] = defaultdict(float)

    def add(one: int, other: int, r: float) -> None:
        first, second = sorted(points.terms[index].input for index in (one, other))
        if u[one] and u[other]:
            found[first, second] += r * u[one] * u[other] / (whole[first] * whole[second])

    for row, column in zip(*np.nonzero(np.triu(correlations.stated)), strict=True):
        found[correlations.names[row], correlations.names[column]] = float(correlations.stated[row, column])
    for group in correlations.groups:
        matrix = group.pattern(point).T @ group.pattern(point)
        for row, column in combinations(range(len(group.terms)), 2):
            add(group.terms[row], group.terms[column], float(matrix[row, column]))
    for error in correlations.shared:
        for one, other in combinations(error, 2):
            add(one, other, 1.0)
    return {pair: r for pair, r in sorted(found.items()) if r}


def _reached(names: set[str], together: list[list[str]]) -> set[str]:
    """These names, and all that belong together with one of them, directly or through others."""
    while joining := [some for some in together if names.intersection(some) and not names.issuperset(some)]:
        names = names.union(*joining)
    return names


def _at(term: InputTerm, point: int) -> Numbers:
    return term.u[point % len(term.u)]


def _suspect_points(correlations: Correlations, points: Points) -> Iterator[int]:
    """Where the matrix may be impossible. The rows that never change are eliminated once (Schur's complement)."""
    varying = [place for _group, places, _terms in correlations.linked for place in places]
    fixed = np.setdiff1d(np.arange(len(correlations.names)), varying)
    matrix = correlations.stated + (1 + _ROUNDING) * np.eye(len(correlations.names))
    between = matrix[np.ix_(fixed, np.array(varying))]
    solved = np.linalg.lstsq(matrix[np.ix_(fixed, fixed)], between)[0] if len(fixed) else between
    complement = matrix[np.ix_(varying, varying)] - between.T @ solved
    spend((len(points) - 1) * (25 * len(correlations.linked) + 5 * len(varying) + len(varying) ** 3 / 5000))
    for point in range(1, len(points)):
        reduced, start = complement.copy(), 0
        for places, block in correlations.blocks(points, point):
            own = slice(start, start + len(places))
            start = own.stop
            reduced[own, own] += block - np.diag(block.diagonal())
        if np.isfinite(reduced).all() and np.linalg.eigvalsh(reduced)[0] < 0:
            yield point


def _pairs(document: BudgetDocument, points: Points) -> dict[tuple[str, str], float]:
    group_of = {name: index for index, names in enumerate(document.simultaneous) for name in names}
    uncertain = {term.input for term in points.terms}
    pairs: dict[tuple[str, str], float] = {}
    for index, correlation in enumerate(document.correlations):
        field = f"correlations.{index}.between"
        a, b = sorted(correlation.between)
        check_input(a, document, field)
        check_input(b, document, field)
        if a == b:
            raise refusal(field, say("A correlation needs two different inputs, not {name} twice.", name=a))
        if (a, b) in pairs or (a in group_of and group_of[a] == group_of.get(b)):
            fault = say(
                "The correlation of {a} and {b} is already stated, or comes from their simultaneous "
                "readings. Remove one.",
                a=a,
                b=b,
            )
            raise refusal(field, fault)
        pairs[a, b] = correlation.r
    return {pair: r for pair, r in pairs.items() if r and uncertain.issuperset(pair)}


def _check_possible(matrix: Numbers, names: list[str]) -> None:
    if not np.isfinite(matrix).all():
        return
    spend(len(matrix) ** 3 / 3000)
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < -_ROUNDING:
        involved = [
            name for name, weight in zip(names, eigenvectors[:, 0], strict=True) if abs(weight) > 1e-6
        ]
        fault = say(
            "The correlations between {names} cannot all hold: their matrix is not positive semi-definite. "
            "Check their signs and sizes, and that no pair is missing.",
            names=", ".join(involved),
        )
        raise refusal("correlations", fault)


def _groups(document: BudgetDocument, points: Points) -> list[Group]:
    groups = []
    seen: set[str] = set()
    for index, names in enumerate(document.simultaneous):
        field = f"simultaneous.{index}"
        if len(names) < 2:
            raise refusal(field, say("A group of simultaneous inputs needs at least two."))
        for name in names:
            check_input(name, document, field)
            if name in seen:
                raise refusal(field, say("{name} is listed twice. Put it in one group, once.", name=name))
            seen.add(name)
        tabled = [name in points.tabled for name in names]
        if all(tabled) and not any(points.tabled[name] for name in names):
            continue  # Read once at each point, so there is no scatter to correlate.
        terms = [_readings_term(name, points, field) for name in sorted(names)]
        deviations = [points.terms[term].deviations for term in terms]
        if any(tabled) != all(tabled) or len({len(readings) for readings in deviations}) > 1:
            fault = say(
                "{names} were read together, so they need the same number of readings, "
                "all in the table or all in their components.",
                names=", ".join(names),
            )
            raise refusal(field, fault)
        matrix = np.array(deviations).T
        if all(tabled):
            spend(15 * len(points))
            patterns = [_pattern(_whole_rows(matrix, rows, sorted(names))) for rows in points.rows]
        else:
            patterns = [_pattern(matrix)]
        groups.append(Group(sorted(names), terms, patterns))
    return sorted(groups, key=lambda group: group.names)


def _readings_term(name: str, points: Points, field: str) -> int:
    found = [
        index
        for index, term in enumerate(points.terms)
        if term.input == name and term.deviations is not None and points.tabled.get(name, term) is term
    ]
    if len(found) != 1:
        fault = say(
            "{name} is simultaneous, so it needs one component with readings, or repeated rows in the table.",
            name=name,
        )
        raise refusal(field, fault)
    return found[0]


def _whole_rows(matrix: Numbers, rows: list[int], names: list[str]) -> Numbers:
    deviations = matrix[rows]
    empty = np.isnan(deviations)
    if not empty.any():
        return deviations
    for row, gaps in zip(rows, empty, strict=True):
        if gaps.any() and not gaps.all():
            column = names[int(gaps.argmax())]
            fault = say(
                "Row {row}, column {column} is empty, but {names} are read together. Fill it in.",
                row=row + 1,
                column=column,
                names=", ".join(names),
            )
            error = refusal("readings", fault)
            error.row, error.column = row + 1, column
            raise error
    return deviations[~empty[:, 0]]


def _pattern(deviations: Numbers) -> Numbers:
    lengths = np.sqrt(np.square(deviations).sum(axis=0))
    pattern = deviations / np.where(lengths > 0, lengths, 1)
    return np.linalg.qr(pattern, mode="r") if len(pattern) > 4 * len(lengths) else pattern
