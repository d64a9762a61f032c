"""Sources of random and quasi-random numbers, and the distributions of JCGM 101, 6.4.

A shape's variate has a centre of 0 and a scale of 1: times u, it is a component's error.
"""

import math
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from uncertainty.model.functions import Numbers

_SOBOL_BITS = 30
_LARGEST_SCORE = 8.0
_TABLE_STEPS = 8192


class Shape(NamedTuple):
    """A distribution without its scale. `beta` is a trapezoid's ratio of top to base."""

    distribution: str
    dof: float = math.inf
    """Finite only for a normal component, which it makes a t distribution (6.4.9)."""
    beta: float = 0.0

    @property
    def is_gaussian(self) -> bool:
        """Whether it is normal with infinite degrees of freedom."""
        return self.distribution == "normal" and self.dof == math.inf


class Buffers:
    """Arrays of one length for one thread to reuse. Fresh memory costs more than the arithmetic on it."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._all: list[Numbers] = []
        self._free: list[Numbers] = []

    def take(self) -> Numbers:
        """Return an array that is not in use. Its content is arbitrary."""
        if self._free:
            return self._free.pop()
        self._all.append(np.empty(self.size))
        return self._all[-1]

    def give(self, *arrays: Numbers) -> None:
        """Take back arrays that are no longer needed."""
        self._free += arrays

    def reset(self) -> None:
        """Take back all arrays, for the next batch."""
        self._free = list(self._all)


class Source(Protocol):
    """Each call gives an independent variable, in an array from `buffers` that the caller may change."""

    buffers: Buffers
    generator: np.random.Generator

    def uniform(self, width: float) -> Numbers:
        """Centred on 0."""

    def normal(self) -> Numbers:
        """Draw from the standard normal distribution."""

    def student(self, dof: float) -> Numbers:
        """Draw from Student's t distribution."""

    def chi_square(self, dof: float) -> Numbers:
        """Draw from the χ² distribution."""


class RandomSource:
    """Normal and t variates are made from uniform ones by whole-array arithmetic.

    With vector instructions that is two to three times as fast as NumPy's own, one at a time.
    """

    def __init__(self, seed: np.random.SeedSequence | int, buffers: Buffers) -> None:
        self.buffers = buffers
        self.generator = np.random.Generator(np.random.SFC64(seed))
        self._spare: Numbers = None

    def uniform(self, width: float) -> Numbers:
        """Each 64-bit word gives two. A bounded shape, or an angle, needs no finer step than 2⁻³²."""
        size = self.buffers.size
        halves = self.generator.bit_generator.random_raw((size + 1) // 2).view(np.int32)[:size]
        return np.multiply(halves, width * 2.0**-32, out=self.buffers.take())

    def normal(self) -> Numbers:
        """Box and Muller's pair. With t = tan(θ/2), sin θ = 2t/(1 + t²) and cos θ = 2/(1 + t²) − 1."""
        if self._spare is not None:
            spare, self._spare = self._spare, None
            return spare
        radius = self._log_uniform()
        radius *= -8
        np.sqrt(radius, out=radius)  # Twice the radius.
        sine, cosine = self.uniform(math.pi), self.buffers.take()
        np.tan(sine, out=sine)
        np.multiply(sine, sine, out=cosine)
        cosine += 1
        np.divide(radius, cosine, out=cosine)
        sine *= cosine
        radius *= 0.5
        cosine -= radius
        self.buffers.give(radius)
        self._spare = cosine
        return sine

    def student(self, dof: float) -> Numbers:
        """One coordinate of a two-dimensional t variate, whose radius is √(ν (U^(−2/ν) − 1))."""
        radius = self._log_uniform()
        radius *= -2 / dof
        np.expm1(radius, out=radius)
        radius *= 4 * dof
        np.sqrt(radius, out=radius)
        half_sine = _half_sine(self.uniform(math.pi), self.buffers)
        radius *= half_sine
        self.buffers.give(half_sine)
        return radius

    def chi_square(self, dof: float) -> Numbers:
        """Draw χ² as twice a gamma variate."""
        return 2 * self.generator.standard_gamma(dof / 2, self.buffers.size)

    def _log_uniform(self) -> Numbers:
        """With all 53 bits, since the tails come from it."""
        uniform: Numbers = self.generator.random(out=self.buffers.take())
        np.subtract(1, uniform, out=uniform)  # Never 0.
        return np.log(uniform, out=uniform)


class SobolSource:
    """An independently scrambled Sobol sequence. Each variable takes one dimension, through its quantiles."""

    def __init__(self, seed: np.random.SeedSequence, buffers: Buffers, dimensions: int) -> None:
        from scipy.stats import qmc  # It takes a second to import.

        self.buffers = buffers
        self.generator = np.random.Generator(np.random.SFC64(seed))
        engine = qmc.Sobol(max(dimensions, 1), bits=_SOBOL_BITS, rng=self.generator)
        self._columns = iter(engine.random_base2(math.ceil(math.log2(buffers.size)))[: buffers.size].T)

    def uniform(self, width: float) -> Numbers:
        """Draw from a rectangular distribution of this width, centred on 0."""
        uniform = self._probability(-0.5)
        uniform *= width
        return uniform

    def normal(self) -> Numbers:
        """Draw from the standard normal distribution."""
        uniform = self._probability()
        return special.ndtri(uniform, out=uniform)

    def student(self, dof: float) -> Numbers:
        """Draw Student's t, as its quantile at a normal score."""
        return from_score(Shape("normal", dof), self.normal(), self.buffers)

    def chi_square(self, dof: float) -> Numbers:
        """Draw from the χ² distribution."""
        uniform = self._probability()
        return special.chdtri(dof, uniform, out=uniform)

    def _probability(self, shift: float = 0.0) -> Numbers:
        # The middle of its cell, so never 0.
        return np.add(next(self._columns), shift + 0.5 ** (_SOBOL_BITS + 1), out=self.buffers.take())


def draw(shape: Shape, u: float, source: Source) -> Numbers:
    """A component's errors."""
    if shape.distribution == "rectangular":
        return source.uniform(math.sqrt(12) * u)
    if shape.distribution != "normal":
        errors = _from_uniform(shape, source.uniform(1), source.buffers)
    else:
        errors = source.normal() if shape.is_gaussian else source.student(shape.dof)
    errors *= u
    return errors


def from_score(shape: Shape, scores: Numbers, buffers: Buffers) -> Numbers:
    """The shape's quantiles at the probabilities of standard normal scores, in place."""
    if shape.distribution != "normal":
        special.ndtr(scores, out=scores)
        scores -= 0.5
        return _from_uniform(shape, scores, buffers)
    if shape.is_gaussian:
        return scores
    table, slopes = _student_table(shape.dof)
    places = np.minimum(np.abs(scores), _LARGEST_SCORE) * (_TABLE_STEPS / _LARGEST_SCORE)
    cells = places.astype(np.intp)
    return np.copysign(np.sinh(table[cells] + (places - cells) * slopes[cells]), scores, out=scores)


@lru_cache(maxsize=64)
def _student_table(dof: float) -> tuple[Numbers, Numbers]:
    """asinh of t's quantiles, which is so smooth in the score that interpolation is good to 10⁻⁶."""
    scores = np.linspace(0, _LARGEST_SCORE, _TABLE_STEPS + 1)
    table = np.arcsinh(np.abs(special.stdtrit(dof, special.ndtr(-scores))))
    return table, np.append(np.diff(table), 0.0)


def _from_uniform(shape: Shape, uniform: Numbers, buffers: Buffers) -> Numbers:
    """The quantiles of a bounded shape at probabilities less ½, in place."""
    if shape.distribution == "rectangular":
        uniform *= math.sqrt(12)
    elif shape.distribution == "arcsine":
        uniform *= math.pi / 2
        _half_sine(uniform, buffers)
        uniform *= math.sqrt(8)
    else:
        beta, within = shape.beta, 2 * np.abs(uniform)
        on_top = within * (1 + beta) / 2
        size = np.where(on_top <= beta, on_top, 1 - np.sqrt((1 - within) * (1 - beta**2)))
        np.copysign(size * math.sqrt(6 / (1 + beta**2)), uniform, out=uniform)
    return uniform


def _half_sine(angles: Numbers, buffers: Buffers) -> Numbers:
    """sin(2 × angles)/2, in place, through the tangent, which NumPy computes several times as fast."""
    np.tan(angles, out=angles)
    squares = np.multiply(angles, angles, out=buffers.take())
    squares += 1
    angles /= squares
    buffers.give(squares)
    return angles
