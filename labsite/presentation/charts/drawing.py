"""A plot to SVG, by Matplotlib's object API. Import this late: Matplotlib takes half a second."""

import math
import textwrap
import threading
from functools import lru_cache
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from labsite.presentation.charts.svg import cleaned, marked_symbol
from labsite.presentation.figures import power_of_ten
from uncertainty.messages import printed_unit, with_decimal_mark
from uncertainty.stated.charts import Axis, Plot, Rules, Series

_INK, _GRID = "#1b2430", "#e4e8ed"
_COLOURS = ("#0f5c8c", "#b45309", "#2f7d4f", "#a32a2a", "#7b8594")
_MARKERS = "osD^v"
_SIZE = (6.8, 3.0)  # inches: the width of the text on A4
_SVG_DPI = 72
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "labsite",
    "text.parse_math": False,
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "text.color": _INK,
    "axes.labelcolor": _INK,
    "axes.edgecolor": _COLOURS[4],
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": _COLOURS[4],
    "ytick.color": _COLOURS[4],
    "xtick.labelcolor": _INK,
    "ytick.labelcolor": _INK,
}
# Matplotlib's settings and font cache are shared by all threads.
_one_at_a_time = threading.Lock()


@lru_cache(maxsize=128)
def draw(plot: Plot, language: str) -> str:
    """Return a plot as SVG, with the language's decimal mark."""
    with _one_at_a_time, matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=_SIZE, dpi=_SVG_DPI)
        canvas = FigureCanvasSVG(figure)
        axes = figure.add_subplot()
        for series in plot.series:
            _draw_series(axes, series)
        for rules in plot.rules:
            _draw_rules(axes, rules)
        _scale(axes, plot)
        _label(axes.xaxis, plot.x, language, width=100)
        _label(axes.yaxis, plot.y, language, width=30)
        axes.grid(color=_GRID, linewidth=0.5)
        handles, labels = axes.get_legend_handles_labels()
        if labels:
            fit_in_a_row = sum(len(label) + 8 for label in labels) <= 110
            columns = len(labels) if fit_in_a_row else max(1, 110 // (max(map(len, labels)) + 8))
            figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
        svg = BytesIO()
        # With a layout engine of its own, the figure would be drawn twice.
        ConstrainedLayoutEngine().execute(figure)
        canvas.print_figure(svg, format="svg")
    return cleaned(svg.getvalue())


def _draw_series(axes: Axes, series: Series) -> None:
    x, y = [mark.x for mark in series.marks], [mark.y for mark in series.marks]
    colour = _COLOURS[series.colour]
    if series.look == "steps":
        axes.stairs(y[:-1], x, fill=True, color="#b7d0e0", label=series.label)
        return
    if series.look == "band":
        lows, highs = [mark.low or 0.0 for mark in series.marks], [mark.high or 0.0 for mark in series.marks]
        axes.fill_between(x, lows, highs, color="#f3dcc3", linewidth=0, zorder=0.4, label=series.label)
        return
    crowded = len(x) > 40
    bars = [(m.x, m.low, m.high) for m in series.marks if m.low is not None and m.high is not None]
    if bars:
        # From end to end, since a Monte Carlo interval need not hold the value.
        axes.errorbar(
            [at for at, _, _ in bars],
            [(low + high) / 2 for _, low, high in bars],
            [abs(high - low) / 2 for _, low, high in bars],
            fmt="none",
            ecolor=colour,
            elinewidth=0.5 if crowded else 0.9,
            capsize=0 if crowded else 2.5,
        )
    axes.plot(
        x,
        y,
        color=colour,
        label=series.label,
        linestyle="solid" if series.look in ("joined", "line") else "none",
        linewidth=1.1,
        marker="" if series.look == "line" else _MARKERS[0 if series.look == "faint" else series.colour],
        markersize=2 if crowded or series.look == "faint" else 3.8,
        zorder=1.5 if series.look == "faint" else 3,
    )


def _draw_rules(axes: Axes, rules: Rules) -> None:
    rule = axes.axvline if rules.vertical else axes.axhline
    for index, position in enumerate(rules.positions):
        rule(
            position,
            color=_COLOURS[rules.colour],
            linestyle=rules.dashes,
            linewidth=1.0 if rules.label else 0.6,
            label="" if index else rules.label,
        )


def _scale(axes: Axes, plot: Plot) -> None:
    if not any(series.look == "steps" for series in plot.series):
        axes.margins(y=0.08)
    if plot.x.scale == "log":
        axes.set(xscale="log", xlim=_whole_decades([m.x for s in plot.series for m in s.marks]))
    if plot.y.scale == "log":
        axes.set(yscale="log", ylim=_whole_decades([m.y for s in plot.series for m in s.marks]))
    if plot.x.scale in ("date", "day"):
        days = [mark.x for series in plot.series for mark in series.marks]
        margin = max(120 if plot.x.scale == "date" else 3, (max(days) - min(days)) / 20)
        axes.set_xlim(min(days) - margin, max(days) + margin)


def _whole_decades(values: list[float]) -> tuple[float, float]:
    low, high = math.log10(min(values) * 0.95), math.log10(max(values) * 1.05)
    return 10.0 ** math.floor(low), 10.0 ** math.ceil(high)


def _label(drawn: DrawnAxis, axis: Axis, language: str, *, width: int) -> None:
    name = textwrap.fill(str(axis.name), width, max_lines=2, placeholder="…")
    parts = [name, axis.symbol and marked_symbol(axis.symbol), axis.unit and f"({printed_unit(axis.unit)})"]
    drawn.set_label_text(" ".join(filter(None, parts)))
    if axis.scale == "log":
        drawn.set_major_formatter(lambda value, _: power_of_ten(round(math.log10(value))))
        drawn.set_minor_formatter(ticker.NullFormatter())
    elif axis.scale in ("date", "day"):
        form, most = ("%Y-%m", 8) if axis.scale == "date" else ("%Y-%m-%d", 7)
        drawn.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=most))  # type: ignore[no-untyped-call]
        drawn.set_major_formatter(dates.DateFormatter(form))  # type: ignore[no-untyped-call]
    else:
        whole = axis.scale == "count"
        drawn.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10], integer=whole))
        drawn.set_major_formatter(_Ticks(language))


class _Ticks(ticker.ScalarFormatter):
    """Whole values, never an offset, with the language's decimal mark."""

    def __init__(self, language: str) -> None:
        super().__init__(useOffset=False)
        self.set_powerlimits((-5, 8))
        self._language = language

    def __call__(self, x: float, pos: int | None = None) -> str:
        return with_decimal_mark(super().__call__(x, pos), self._language)

    def get_offset(self) -> str:
        exponent = super().get_offset().partition("e")[2].replace("−", "-")
        return f"× {power_of_ten(int(exponent))}" if exponent else ""
