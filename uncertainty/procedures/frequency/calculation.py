"""A frequency standard's offset, and its Allan deviations (NIST SP 1065, 5.2.2, 5.2.4 and 5.2.5)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.calibration.certifying import USUAL_COVERAGE
from uncertainty.calibration.terms import ROOT_3, Term, budget_rows, certificate_label, combined, drift_label
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import round_result
from uncertainty.messages import Message, say
from uncertainty.procedures.frequency.result import (
    FrequencyResult,
    OffsetUncertainty,
    PhaseTrace,
    Stability,
)
from uncertainty.procedures.frequency.schema import FrequencyDocument, Reference
from uncertainty.tables.faults import check_filled, check_finite, check_no_overload
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units.wraps import phase_jumps
from uncertainty.work_limit import spend

_STRETCHES = 6
Floats = NDArray[np.float64]
_COLUMNS = {
    kind: Column(kind, unit, description, any_header=True, is_evenly_spaced=True)
    for kind, unit, description in [
        ("phase", "s", say("Phase (time difference)")),
        ("frequency", "Hz", say("Frequency")),
        ("fractional", "", say("Fractional frequency")),
    ]
}
_NEGLIGIBLE = 1e-12
_PLOTTED_POINTS = 1000
_IMPLAUSIBLE_OFFSET = 0.01


def largest_factor(count: int) -> int:
    """The longest averaging for which `count` phase values give one second difference."""
    return (count - 1) // 2


def octave_factors(count: int) -> list[int]:
    """Powers of two, as long as each deviation rests on more than one difference."""
    return [2**power for power in range(max(1, (count - 1) // 3).bit_length())]


def stability(phase: NDArray[np.float64], interval: float, factor: int) -> Stability:
    """Return the plain, overlapping and modified Allan deviations at τ = `factor` × `interval`.

    All come from second differences of the phase, which is in s (NIST SP 1065, 5.2.2, 5.2.4 and 5.2.5).
    """
    tau = factor * interval
    second = (phase[2 * factor :] - 2 * phase[factor:-factor] + phase[: -2 * factor]) / tau
    mdev = None
    if len(second) >= factor:
        running = np.concatenate([[0.0], np.cumsum(second)])
        mdev = _deviation((running[factor:] - running[:-factor]) / factor)
    return Stability(tau=tau, adev=_deviation(second[::factor]), oadev=_deviation(second), mdev=mdev)


def _deviation(differences: NDArray[np.float64]) -> float:
    variance = float(np.mean(np.square(differences))) / 2
    check_finite(variance)
    return math.sqrt(variance)


def offset_scatter(phase: NDArray[np.float64], interval: float, *, is_fitted: bool) -> tuple[float, int]:
    """The standard uncertainty that noise gives the offset, and its degrees of freedom.

    The stability over a sixth of the record is carried to the whole as white frequency noise would be.
    White phase noise falls faster, so it is covered too. `is_fitted`: the offset is a least-squares slope.
    """
    steps = len(phase) - 1
    factor = max(1, steps // _STRETCHES)
    found = stability(phase, interval, factor)
    variance = found.oadev**2
    if is_fitted and found.mdev is not None:
        # AVAR is MVAR times 2n²/(n² + 1), and a slope's variance is 6/5 of a mean's.
        variance = found.mdev**2 * 2.4 * factor**2 / (factor**2 + 1)
    return math.sqrt(variance * factor / steps), max(1, steps // factor - 2)


def columns(document: Mapping[str, Any]) -> list[Column]:
    """Return the one column of readings: phase, frequency or fractional frequency."""
    kind = document.get("kind")
    if not isinstance(kind, str) or kind not in _COLUMNS:
        raise DocumentError(say("Set kind to phase, frequency or fractional."), field="kind")
    interval = document.get("interval")
    is_given = isinstance(interval, int | float) and 0 < interval < 1e300
    return [replace(_COLUMNS[kind], interval=interval if is_given else None)]


def evaluate(document: Mapping[str, Any]) -> FrequencyResult:
    """Return the fractional frequency offset, its stability and, with a reference, its uncertainty."""
    study = parse(FrequencyDocument, document)
    values = _values(study)
    if study.start == "reference":
        if study.kind != "phase":
            raise DocumentError(say("Only phase readings have a start signal. Remove it."), field="start")
        values = 0.0 - values
    # An overflow is refused by `check_finite`.
    with np.errstate(all="ignore"):
        times = np.arange(len(values) + (study.kind != "phase"), dtype=np.float64) * study.interval
        measured, residuals = _offset_and_residuals(study, values)
        phase = values if study.kind == "phase" else residuals + measured * times
        offset = measured + (study.reference.offset if study.reference else 0.0)
        bound = float(np.abs(residuals).max() / times[-1])
        check_finite(offset, bound, times[-1], phase)
        factors = list(dict.fromkeys(study.factors or octave_factors(len(times))))
        longest = largest_factor(len(times))
        spend(len(times) * len(factors) / 50)
        deviations = [stability(residuals, study.interval, factor) for factor in factors if factor <= longest]
        uncertainty = _uncertainty(study, study.reference, offset, residuals) if study.reference else None
    jumps = phase_jumps(values) if study.kind == "phase" else ()
    return FrequencyResult(
        title=study.title,
        notices=[*jumps, *_notices(study, measured, factors, longest)],
        kind=study.kind,
        start=study.start if study.kind == "phase" else None,
        nominal=study.nominal,
        n=len(values),
        duration=float(times[-1]),
        offset=offset,
        offset_bound=bound,
        uncertainty=uncertainty,
        stability=deviations,
        phase=_thinned(times, phase),
    )


def _values(study: FrequencyDocument) -> Floats:
    if (study.values is None) == (study.readings is None):
        raise DocumentError(say("Give the readings either as values or as a table."), field="values")
    if study.values is None:
        values: Floats = read_rows(study.readings, [_COLUMNS[study.kind]])[study.kind]
        check_filled(values, study.kind)
    else:
        values = np.array(study.values, dtype=float)
        check_no_overload(values, study.kind)
    needed = 3 if study.kind == "phase" else 2
    if len(values) < needed:
        raise DocumentError(
            say("There are too few readings: an Allan deviation needs at least {n}.", n=needed),
            field="readings" if study.values is None else "values",
        )
    return values


def _offset_and_residuals(study: FrequencyDocument, values: Floats) -> tuple[float, Floats]:
    """The fractional offset, and the phase in s that is left once the offset is taken out."""
    if study.kind == "phase":
        index = np.arange(len(values)) - (len(values) - 1) / 2
        centred = values - values.mean()
        slope = np.sum(index * centred) / np.sum(index * index)
        return float(slope / study.interval), centred - slope * index
    if study.kind == "frequency":
        if study.nominal is None:
            raise DocumentError(
                say("Readings in Hz need the nominal frequency. Add nominal."), field="nominal"
            )
        # The subtraction is exact; dividing first would lose a counter's last digits.
        values = (values - study.nominal) / study.nominal
    mean = values.mean()
    return float(mean), np.concatenate([[0.0], np.cumsum(values - mean)]) * study.interval


def _notices(study: FrequencyDocument, offset: float, factors: list[int], longest: int) -> Iterator[Message]:
    if too_long := [str(factor) for factor in factors if factor > longest]:
        yield say(
            "These averaging factors were left out, as the readings allow at most {longest}: {factors}.",
            longest=longest,
            factors=", ".join(too_long),
        )
    if study.kind != "fractional" and abs(offset) > _IMPLAUSIBLE_OFFSET:
        yield say(
            "The frequency is {percent} % from its nominal value. Check the readings' kind and unit.",
            percent=float(f"{100 * offset:.3g}"),
        )


def _uncertainty(
    study: FrequencyDocument, reference: Reference, offset: float, residuals: Floats
) -> OffsetUncertainty:
    """Combine the reference, the noise and the resolution. k is Student's t for 95.45 % (JCGM 100, G.4)."""
    # SciPy is slow to import.
    from uncertainty.figures.coverage import coverage_factor, truncated

    scatter, dof = offset_scatter(residuals, study.interval, is_fitted=study.kind == "phase")
    terms = [
        Term("cal", certificate_label(reference.name), reference.expanded, reference.k, "normal"),
        Term("drift", drift_label(reference.name), reference.drift, ROOT_3),
        Term("noise", say("Noise, from the stability"), scatter, 1.0, "t", dof),
    ]
    if study.resolution:
        terms.append(_resolution_term(study, study.resolution, (len(residuals) - 1) * study.interval))
    u = combined(terms)
    check_finite(u)
    share = (scatter / u) ** 4 if u else 0.0
    effective = dof / share if share > _NEGLIGIBLE else math.inf
    k = float(coverage_factor(USUAL_COVERAGE, truncated(effective)))
    check_finite(k * u)
    return OffsetUncertainty(
        standard_uncertainty=u,
        dof=effective if math.isfinite(effective) else None,
        coverage_factor=k,
        expanded_uncertainty=k * u,
        rounded=round_result(offset, k * u),
        budget=budget_rows(terms, ""),
    )


def _resolution_term(study: FrequencyDocument, resolution: float, duration: float) -> Term:
    """It is not averaged away: a steady source rounds every reading in the same direction."""
    label = say("Resolution of the counter")
    if study.kind == "phase":
        return Term("resolution", label, resolution / duration, math.sqrt(6), "triangular")
    step = resolution / study.nominal if study.kind == "frequency" and study.nominal else resolution
    return Term("resolution", label, step, 2 * ROOT_3)


def _thinned(times: Floats, phase: Floats) -> PhaseTrace:
    kept = list(range(min(len(phase), _PLOTTED_POINTS)))
    if len(phase) > _PLOTTED_POINTS:
        extremes, start = {0, len(phase) - 1}, 0
        for part in np.array_split(phase, _PLOTTED_POINTS // 2 - 1):
            extremes |= {start + int(part.argmin()), start + int(part.argmax())}
            start += len(part)
        kept = sorted(extremes)
    return PhaseTrace(times=times[kept].tolist(), phases=phase[kept].tolist())
