"""Which procedures the lines of the accredited scope hold for."""

from django import template

from labsite.calibrations.runs.procedures import blank_runs
from labsite.equipment.models import ScopeLine
from uncertainty.calibration.scope import Place, cmc_at

register = template.Library()


@register.simple_tag
def procedures_by_quantity() -> dict[str, list[str]]:
    titles: dict[str, list[str]] = {}
    for run in blank_runs():
        if quantity := run.calibration.quantity:
            titles.setdefault(quantity, []).append(run.procedure_title)
    return dict(sorted(titles.items()))


@register.filter
def covered_by(known: dict[str, list[str]], line: ScopeLine) -> list[str]:
    """Matched as a result would be, so in either language."""
    return [
        title
        for quantity, titles in known.items()
        if cmc_at(Place(quantity, line.range_high, line.unit, line.unit), [line.data()]) is not None
        for title in titles
    ]
