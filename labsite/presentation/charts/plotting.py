"""A plot of the engine's as SVG."""

from dataclasses import replace

from labsite.presentation.wording import language, one_line
from uncertainty.stated.charts import Plot


def plot_svg(plot: Plot) -> str:
    """Its labels are put into words first, so that equal drawings are found in the cache."""
    from labsite.presentation.charts.drawing import draw

    worded = Plot(
        replace(plot.x, name=one_line(plot.x.name)),
        replace(plot.y, name=one_line(plot.y.name)),
        tuple(replace(series, label=one_line(series.label)) for series in plot.series),
        tuple(replace(rules, label=one_line(rules.label)) for rules in plot.rules),
    )
    return draw(worded, language())
