"""An instrument's results over the years."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.calculation import StageCalculation
from labsite.presentation.charts.plotting import plot_svg
from labsite.presentation.wording import one_line
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.messages import Message, say, verbatim
from uncertainty.stated.charts import (
    Axis,
    Mark,
    Plot,
    Rules,
    Series,
    days_since_1970,
    errors_plot,
    line_mark,
    thinned,
)
from uncertainty.stated.tables import quantity
from uncertainty.units import compatible, convert, is_temperature_point

_COLOURS = 3

Results = list[tuple[date, CertifiedResults]]
"""The latest first."""


def history_chart(history: Sequence[tuple[date, StageCalculation]]) -> str:
    """One section's results over the years, as markup for a page."""
    opening = format_html(
        '<svg class="history-chart" role="img" aria-label="{}"', _("Results over the years")
    )
    return mark_safe(opening + plot_svg(history_plot(history)).removeprefix("<svg"))


def history_plot(history: Sequence[tuple[date, StageCalculation]]) -> Plot:
    """Results of another quantity than the latest are left out. The limits are the latest's."""
    ordered = sorted(history, key=lambda entry: entry[0], reverse=True)
    latest = ordered[0][1].certified
    results = [(day, stage.certified) for day, stage in ordered if _is_comparable(stage.certified, latest)]
    y = Axis(latest.description, latest.symbol, latest.unit)
    levels = {line.level for line in latest.lines}
    plot = _by_level(results, y) if len(levels) > 1 and None not in levels else _by_date(results, y)
    return replace(plot, rules=(*plot.rules, *_class_limits(ordered[0][1])))


def _by_level(results: Results, y: Axis) -> Plot:
    """A curve for each calibration, so that each point stands above itself."""
    latest = results[0][1]
    plot = errors_plot(Axis("", latest.level_symbol, latest.level_unit), y, latest.lines)
    curves = []
    for day, certified in results:
        levels = ((_level(line, certified, latest), line) for line in certified.lines)
        marks = [_mark(level, line, certified, latest) for level, line in levels if level is not None]
        # Bars on every curve would hide each other.
        curves.append(
            (day.isoformat(), marks if certified is latest else [Mark(*mark[:2]) for mark in marks])
        )
    return replace(plot, series=(*_coloured(curves, say("Earlier calibrations")), *plot.series[1:]))


def _by_date(results: Results, y: Axis) -> Plot:
    """A curve for each point."""
    latest = results[0][1]
    points: dict[str, tuple[str, list[Mark]]] = {}
    for day, certified in results:
        for line in certified.lines:
            level = _level(line, certified, latest)
            name = line.point if level is None else f"{level:.9g} {latest.level_unit}"
            label = one_line(verbatim(name) if level is None else quantity(f"{level:.9g}", latest.level_unit))
            points.setdefault(name, (label, []))[1].append(
                _mark(days_since_1970(day), line, certified, latest)
            )
    series = _coloured(list(points.values()), say("Other points"))
    judged = [line.conformity for line in latest.lines if line.conformity]
    limits = sorted({limit for each in judged for limit in (each.lower, each.upper) if limit is not None})
    rules = (Rules(tuple(limits), say("Specification limits")),) if limits else ()
    return Plot(Axis(say("Date of calibration"), scale="date"), y, tuple(series), rules)


def _coloured(curves: list[tuple[str, list[Mark]]], others: Message) -> list[Series]:
    named = enumerate(curves[:_COLOURS])
    series = [Series(thinned(marks), label, "joined", colour) for colour, (label, marks) in named if marks]
    if rest := [Mark(*mark[:2]) for _label, marks in curves[_COLOURS:] for mark in marks]:
        series.append(Series(thinned(rest), others, "faint", colour=4))
    return series


def _class_limits(stage: StageCalculation) -> list[Rules]:
    """Those that the procedure's own chart of the same figure draws."""
    for plot in (chart.plot() for chart in stage.statement().charts):
        if (plot.y.symbol, plot.y.unit) == (stage.certified.symbol, stage.certified.unit):
            return [rules for rules in plot.rules if rules.label and not rules.vertical]
    return []


def _level(line: CertifiedLine, certified: CertifiedResults, latest: CertifiedResults) -> float | None:
    if line.level is None or certified.level_unit == latest.level_unit:
        return line.level
    if not compatible(certified.level_unit, latest.level_unit):
        return None
    return float(convert(line.level, certified.level_unit, latest.level_unit))


def _is_comparable(one: CertifiedResults, other: CertifiedResults) -> bool:
    if one.symbol != other.symbol:
        return False
    if one.unit == other.unit:
        return True
    # A figure in °C may be a temperature or an error, and the two convert differently.
    return compatible(one.unit, other.unit) and not any(map(is_temperature_point, (one.unit, other.unit)))


def _mark(x: float, line: CertifiedLine, certified: CertifiedResults, latest: CertifiedResults) -> Mark:
    mark = line_mark(x, line)
    if certified.unit == latest.unit:
        return mark
    y, low, high = (float(convert(value or 0.0, certified.unit, latest.unit)) for value in mark[1:])
    return Mark(x, y, low, high)
