"""Which procedures the lines of the accredited scope hold for."""

from django import template

from labsite.calibrations.budgets.selectors import available_procedures
from labsite.calibrations.models import Run
from labsite.common.errors import authored
from labsite.equipment.models import ScopeLine
from uncertainty.calibration.plan import plan_of
from uncertainty.calibration.scope import Place, cmc_at

register = template.Library()


@register.simple_tag
def procedures_by_quantity() -> dict[str, list[str]]:
    titles = {"force": [str(Run.Procedure.ISO7500.label)], "frequency": [str(Run.Procedure.FREQUENCY.label)]}
    for version in available_procedures():
        if quantity := plan_of(version.document).quantity:
            titles.setdefault(quantity, []).append(authored(version.title))
    return dict(sorted(titles.items()))


@register.filter
def covered_by(known: dict[str, list[str]], line: ScopeLine) -> list[str]:
    """Matched as a result would be, so in either language."""
    return [
        title
        for quantity, titles in known.items()
        if cmc_at(Place(quantity, line.range_high, line.unit, line.unit), [line.capability()]) is not None
        for title in titles
    ]
