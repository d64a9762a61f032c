"""An instrument's results over the years."""

from collections.abc import Sequence
from datetime import date

from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.presentation.charts.plotting import plot_svg
from labsite.calibrations.presentation.wording import one_line
from uncertainty.calibration.types import CertifiedResults
from uncertainty.stated.charts import Axis, Mark, Plot, Series, line_mark, thinned
from uncertainty.units import compatible, convert, is_temperature_point

_EPOCH = date(1970, 1, 1)


def history_chart(series: Sequence[tuple[date, CertifiedResults]]) -> str:
    """An instrument's error over the years, as markup for a page; empty where there is no result.

    Results of another quantity than the latest certificate's are left out.
    """
    if not series:
        return ""
    ordered = sorted(series, key=lambda entry: entry[0])
    latest = ordered[-1][1]
    largest, others = [], []
    for day, certified in ordered:
        if _is_comparable(certified, latest):
            marks = [line_mark((day - _EPOCH).days, line) for line in certified.lines]
            marks = [_converted(mark, certified.unit, latest.unit) for mark in marks]
            marks.sort(key=lambda mark: abs(mark.y))
            largest.append(marks.pop())
            others += [Mark(mark.x, mark.y) for mark in marks]
    label = (
        _("Largest result, with its coverage interval") if others else _("Result, with its coverage interval")
    )
    plotted = [Series(tuple(largest), one_line(label), "joined")]
    if others:
        plotted.append(Series(thinned(others), one_line(_("Other points")), "faint", colour=4))
    along = Axis(one_line(_("Date of calibration")), scale="date")
    svg = plot_svg(Plot(along, Axis(latest.description, latest.symbol, latest.unit), tuple(plotted)))
    opening = format_html(
        '<svg class="history-chart" role="img" aria-label="{}"', _("Results over the years")
    )
    return mark_safe(opening + svg.removeprefix("<svg"))


def _is_comparable(one: CertifiedResults, other: CertifiedResults) -> bool:
    if one.symbol != other.symbol:
        return False
    if one.unit == other.unit:
        return True
    # A figure in °C may be a temperature or an error, and the two convert differently.
    return compatible(one.unit, other.unit) and not any(map(is_temperature_point, (one.unit, other.unit)))


def _converted(mark: Mark, unit: str, to_unit: str) -> Mark:
    if unit == to_unit:
        return mark
    y, low, high = (float(convert(value or 0.0, unit, to_unit)) for value in mark[1:])
    return Mark(mark.x, y, low, high)
