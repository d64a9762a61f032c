"""Which procedures the lines of the accredited scope hold for."""

from django import template

from labsite.calibrations.runs.procedures import blank_runs
from labsite.equipment.models import ScopeLine
from labsite.equipment.selectors import scope_in_force
from uncertainty.calibration.scope import lines_for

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
    scope = scope_in_force()
    return [
        title
        for quantity, titles in known.items()
        if line.data() in lines_for(quantity, [*scope, line.data()])
        for title in titles
    ]
