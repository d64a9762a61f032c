"""The half-width of a mean of repeated readings, by t, by the range and by z (UME 95-014)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import erfc, ndtr, ndtri, stdtrit

from uncertainty.budget.anova import anova_of, disagreement
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.figures.rounding import round_result, statement
from uncertainty.messages import Message, say
from uncertainty.procedures.repeatability.result import HalfWidths, RepeatabilityResult
from uncertainty.procedures.repeatability.schema import RepeatabilityDocument, Summary
from uncertainty.results.base import Anova
from uncertainty.tables.faults import check_filled, check_finite, check_no_overload, empty_cell
from uncertainty.tables.rows import read_rows
from uncertainty.tables.types import Column
from uncertainty.units.wraps import angle_wrap, full_turn, straddles
from uncertainty.work_limit import spend


@lru_cache(maxsize=256)
def range_factor(n: int, probability: float) -> float:
    """τ, for which P(|mean − μ| ≤ τ × range) is `probability` in n normal readings (Lord, 1947).

    Mean and range are independent, so P is the normal probability averaged over the range's density.
    """
    # Even steps in ln(range) resolve both the tiny ranges of n = 2 and the narrow peak of a large n.
    ranges = np.exp(np.arange(-35, 3, 0.02))
    lowest = np.arange(-9, 9, 0.04)[:, np.newaxis]
    highest = lowest + ranges
    between = np.clip(ndtr(highest) - ndtr(lowest), 0, 1)
    weights = ranges * (np.exp(-(lowest**2 + highest**2) / 2) * between ** (n - 2)).sum(axis=0)
    weights /= weights.sum()

    low, high = -45.0, 45.0
    for _ in range(60):
        middle = (low + high) / 2
        if weights @ erfc(math.exp(middle) * math.sqrt(n / 2) * ranges) > 1 - probability:
            low = middle
        else:
            high = middle
    return math.exp(high)


class _Pooled(NamedTuple):
    s: float
    dof: int


def columns(document: Mapping[str, Any]) -> list[Column]:
    """Return the columns of a study's table: a reading, and the series that it belongs to."""
    unit = document.get("unit")
    return [
        Column("series", description=say("Series"), required=False, is_text=True),
        Column("value", unit if isinstance(unit, str) else "", say("Reading"), any_header=True),
    ]


def evaluate(document: Mapping[str, Any]) -> RepeatabilityResult:
    """Return the mean, and its half-width by each method that the data allow: t, the range and z."""
    study = parse(RepeatabilityDocument, document)
    summaries, wraps = _summaries(study)
    n = sum(summary.n for summary in summaries)
    first = summaries[0].mean
    mean = first + sum((summary.mean - first) * (summary.n / n) for summary in summaries)
    pooled = _pooled(summaries)
    tail = (1 - study.probability) / 2

    widths, anova = {}, None
    if pooled is not None:
        counts, means = np.array([each.n for each in summaries]), np.array([each.mean for each in summaries])
        anova = anova_of(counts, means, pooled.s)
        widths["t"] = abs(float(stdtrit(pooled.dof, tail))) * pooled.s / math.sqrt(n)
    ranges = [summary.range for summary in summaries if summary.range is not None]
    if len(ranges) == len(summaries) and _equally_long(summaries) and summaries[0].n > 1:
        factor = range_factor(summaries[0].n, study.probability)
        widths["range"] = factor * (sum(ranges) / len(ranges)) / math.sqrt(len(ranges))
    if study.sigma is not None:
        widths["z"] = abs(float(ndtri(tail))) * study.sigma / math.sqrt(n)
    if not widths:
        raise DocumentError(
            say(
                "The scatter cannot be estimated. Give a series of two or more readings, "
                "s for every series, the range of equally long series, or sigma."
            ),
            field="series" if study.summaries is None else "summaries",
        )
    if anova:
        between = {"between": abs(float(stdtrit(anova.dof, tail))) * anova.standard_uncertainty}
        widths = between | widths if anova.is_significant else widths | between
    check_finite(mean, *widths.values())
    return RepeatabilityResult(
        title=study.title,
        notices=[*wraps, *_notices(summaries, widths, anova)],
        anova=anova,
        unit=study.unit,
        probability=study.probability,
        n=n,
        mean=mean,
        s=pooled.s if pooled else None,
        dof=pooled.dof if pooled else None,
        half_widths=HalfWidths(**widths),
        statements={key: statement("x", round_result(mean, U), study.unit) for key, U in widths.items()},
    )


def _summaries(study: RepeatabilityDocument) -> tuple[list[Summary], list[Message]]:
    if sum(given is not None for given in (study.series, study.summaries, study.readings)) != 1:
        raise DocumentError(say("Give exactly one of series, summaries and readings."), field="series")
    if study.summaries:
        return study.summaries, []
    series = study.series or _table_series(study)
    spend(25 * len(series))
    readings, turn = np.concatenate(series), full_turn(study.unit)
    check_no_overload(readings, "value")
    wraps = [angle_wrap("x", turn, study.unit)] if turn and straddles(readings, turn) else []
    return list(map(_summarise, series)), wraps


def _table_series(study: RepeatabilityDocument) -> list[list[float]]:
    table = read_rows(study.readings, columns({"unit": study.unit}), convert_units=False)
    check_filled(table["value"], "value")
    labels = table.get("series", [""] * len(table["value"]))
    if any(labels) and not all(labels):
        raise empty_cell(labels.index("") + 1, "series")
    series = defaultdict(list)
    for label, value in zip(labels, table["value"].tolist(), strict=True):
        series[label].append(value)
    return list(series.values())


def _summarise(readings: list[float]) -> Summary:
    if len(readings) == 1:
        return Summary(n=1, mean=readings[0])
    with np.errstate(all="ignore"):
        # Counted from the first reading, equal readings scatter by exactly zero.
        shifted = np.array(readings) - readings[0]
        mean, s, spread = readings[0] + shifted.mean(), shifted.std(ddof=1), np.ptp(shifted)
    check_finite(mean, s, spread)
    return Summary(n=len(readings), mean=float(mean), s=float(s), range=float(spread))


def _pooled(summaries: list[Summary]) -> _Pooled | None:
    """The pooled standard deviation, √(Σ (nᵢ − 1) sᵢ² / Σ (nᵢ − 1)). None unless each series has its s."""
    repeated = [summary for summary in summaries if summary.n > 1]
    parts = [summary.s * math.sqrt(summary.n - 1) for summary in repeated if summary.s is not None]
    if not repeated or len(parts) < len(repeated):
        return None
    dof = sum(summary.n - 1 for summary in repeated)
    return _Pooled(math.hypot(*parts) / math.sqrt(dof), dof)


def _equally_long(summaries: list[Summary]) -> bool:
    return len({summary.n for summary in summaries}) == 1


def _notices(summaries: list[Summary], widths: dict[str, float], anova: Anova | None) -> Iterator[Message]:
    if anova and anova.is_significant:
        yield say(
            "{fault} Only the interval with the scatter between the series holds. The others are too narrow.",
            fault=disagreement(anova),
        ).coded("series_disagree")
    if "t" not in widths and any(summary.s is not None for summary in summaries):
        yield say("There is no half-width by t: it needs s for every series of two or more readings.")
    if "range" not in widths and any(summary.range is not None for summary in summaries):
        yield say("There is no half-width by the range: it needs the ranges of equally long series.")
    if 0 in widths.values():
        yield say("The readings show no scatter, so the resolution sets the uncertainty. Add it in a budget.")
