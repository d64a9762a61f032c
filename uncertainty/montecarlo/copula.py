"""Inputs with stated correlations: each keeps its own distribution, and a Gaussian copula joins them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import hermite_e, polynomial
from scipy import special

from uncertainty.model.functions import Numbers
from uncertainty.montecarlo.variates import Buffers, RandomSource, Shape, Source, draw, from_score

_HERMITE_TERMS = 24
_REFERENCE_TRIALS = 2**16
_BISECTIONS = 45
_ZERO_EIGENVALUE = 1e-12


class ComponentShape(NamedTuple):
    """One component of an input."""

    shape: Shape
    u: float


def draw_sum(parts: Sequence[ComponentShape], source: Source) -> Numbers:
    """The sum of independent components' errors. There must be at least one."""
    total = draw(*parts[0], source)
    for shape, u in parts[1:]:
        error = draw(shape, u, source)
        total += error
        source.buffers.give(error)
    return total


def square_root(matrix: Numbers) -> Numbers:
    """The symmetric root, which is unique and exists also where r = ±1. Negative eigenvalues become 0."""
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    roots = np.sqrt(np.where(eigenvalues > _ZERO_EIGENVALUE, eigenvalues, 0.0))
    return (eigenvectors * roots) @ eigenvectors.T


class Copula:
    """A Gaussian copula whose scores are so correlated that the inputs get the stated correlations."""

    def __init__(self, inputs: Sequence[Sequence[ComponentShape]], correlations: Numbers) -> None:
        self.inputs = [_merged(parts) for parts in inputs]
        series = np.array([_hermite_series(parts) for parts in self.inputs]).T
        # Mehler's formula: two inputs' correlation as a polynomial in that of their normal scores.
        curves = series[:, :, None] * series[:, None, :]
        self.mixing = square_root(_solved(curves, correlations))
        self.mixing /= np.linalg.norm(self.mixing, axis=1)[:, None]
        self.achieved = polynomial.polyval(self.mixing @ self.mixing.T, curves, tensor=False)
        """The inputs' correlations as drawn. Unlike shapes cannot reach r = ±1."""

    def draw(self, source: Source) -> list[Numbers]:
        """Each input's errors."""
        buffers = source.buffers
        independent = [source.normal() for _ in self.inputs]
        scores = self.mixing @ np.array(independent)
        seed = int(source.generator.integers(2**63))
        for parts, own_scores, errors in zip(self.inputs, scores, independent, strict=True):
            if len(parts) == 1:
                np.multiply(from_score(parts[0].shape, own_scores, buffers), parts[0].u, out=errors)
            else:
                # A sum has no simple quantiles, so a sample of it is put in the order of the scores.
                # Sums share a seed, so that two alike with r = 1 cancel exactly.
                sample = draw_sum(parts, RandomSource(seed, buffers))
                sample.sort()
                errors[np.argsort(own_scores)] = sample
                buffers.give(sample)
        return independent


def _merged(parts: Sequence[ComponentShape]) -> list[ComponentShape]:
    """Normal components add up to one. The order is fixed, so that alike inputs are drawn alike."""
    gaussian = math.hypot(*(u for shape, u in parts if shape.is_gaussian))
    others = sorted(part for part in parts if not part.shape.is_gaussian)
    return [*others, ComponentShape(Shape("normal"), gaussian)] if gaussian else others


def _hermite_series(parts: Sequence[ComponentShape]) -> Numbers:
    """An input as a function of its normal score, in orthonormal Hermite polynomials, with variance 1."""
    if any(shape.dof <= 2 for shape, _ in parts):
        return np.eye(_HERMITE_TERMS)[1]  # With no variance it has no correlation, so r is its score's.
    nodes, weights = hermite_e.hermegauss(_HERMITE_TERMS)
    if len(parts) == 1:
        values = from_score(parts[0].shape, nodes.copy(), Buffers(len(nodes)))
    else:
        sample = np.sort(draw_sum(parts, RandomSource(0, Buffers(_REFERENCE_TRIALS))))
        values = np.interp(nodes, special.ndtri((np.arange(len(sample)) + 0.5) / len(sample)), sample)
    # Every shape is symmetric, so only odd terms are real.
    series = (weights * (values - values[::-1])) @ hermite_e.hermevander(nodes, _HERMITE_TERMS - 1)
    series /= np.sqrt(special.factorial(np.arange(_HERMITE_TERMS)))
    series /= np.abs(series).max()  # Its squares must not underflow.
    return series / np.linalg.norm(series)


def _solved(curves: Numbers, wanted: Numbers) -> Numbers:
    """The scores' correlations that give the wanted ones, or come nearest."""
    pairs = np.nonzero((wanted != 0) & (np.abs(wanted) < 1))
    low, high = np.full(len(pairs[0]), -1.0), np.full(len(pairs[0]), 1.0)
    own_curves = curves[:, pairs[0], pairs[1]]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        short = polynomial.polyval(middle, own_curves, tensor=False) < wanted[pairs]
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    scores = wanted.copy()
    scores[pairs] = (low + high) / 2
    return scores
