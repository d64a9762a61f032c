"""A plot within a page."""

from django import template
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from labsite.presentation.charts.plotting import plot_svg
from uncertainty.stated.charts import Plot

register = template.Library()


@register.simple_tag
def inline_plot(plot: Plot, description: str) -> str:
    """Draw a plot, with a description for those who cannot see it."""
    opening = format_html('<svg class="history-chart" role="img" aria-label="{}"', description)
    return mark_safe(opening + plot_svg(plot).removeprefix("<svg"))
