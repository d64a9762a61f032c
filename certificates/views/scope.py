"""A line of the scope, against the U that the lab's runs really had."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from certificates.capability import MOST_CERTIFICATES, capability_plot, real_uncertainties
from labsite.equipment.models import ScopeLine


def scope_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the chart of a line, and lead to the budget of the smallest U (ILAC P14)."""
    line = get_object_or_404(ScopeLine, pk=pk)
    found = real_uncertainties(line)
    smallest = min(found, key=lambda each: each.share, default=None)
    context = {
        "line": line,
        "plot": capability_plot(line, found),
        "most": MOST_CERTIFICATES,
        "count": len(found),
        "below": sum(each.is_below for each in found),
        "smallest": smallest,
    }
    if smallest:
        figures = {"U": smallest.expanded, "cmc": smallest.cmc, "share": smallest.share}
        context["rounded"] = {name: float(f"{value:.3g}") for name, value in figures.items()}
        context["level"] = float(f"{smallest.level:.6g}")
    return render(request, "scope/detail.html", context)
