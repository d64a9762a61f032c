"""The lines of the scope that a run takes."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.models import Budget, Section
from labsite.calibrations.models.runs import procedure_choices
from labsite.common.errors import Conflict
from labsite.equipment.models import ScopeLine
from uncertainty.calibration.types import ScopeLineData


def scope_of(section: Section) -> list[ScopeLineData]:
    """The lines that name the section's procedure, and held on the day of calibration."""
    return [
        line.data() for line in _lines_of_the_day(section) if section.procedure_identity in line.procedures
    ]


def undecided_lines(section: Section) -> Iterator[Conflict]:
    """An obstacle for each line that may or may not hold for the section's procedure."""
    for line in _lines_of_the_day(section):
        if section.procedure_identity in line.undecided:
            message = _(
                "It is not decided whether the line “{line}” of the accredited scope holds for “{procedure}”. "
                "A quality manager opens that line under Lab, and names its procedures."
            )
            yield Conflict(
                message.format(line=line, procedure=section.procedure_title), code="scope_undecided"
            )


def lines_to_decide_on() -> list[ScopeLine]:
    """Those of an upgraded lab whose procedures a manager has still to name."""
    return [line for line in ScopeLine.objects.filter(in_force=True) if line.undecided or not line.procedures]


def procedure_titles() -> dict[str, str]:
    """By identity, of every procedure that a line can name."""
    titles = {key: str(title) for key, title in procedure_choices()}
    return titles | {str(budget.pk): str(budget) for budget in Budget.objects.all()}


def describe_procedures(line: Mapping[str, Any]) -> dict[str, str]:
    """The procedures of a line's snapshot, for its history."""
    return {_("Procedures"): _listed(line.get("procedures", ()))}


def _listed(identities: Iterable[str]) -> str:
    titles = procedure_titles()
    return "; ".join(titles[identity] for identity in identities)


def _lines_of_the_day(section: Section) -> list[ScopeLine]:
    run = section.run
    lines = [line for line in ScopeLine.objects.all() if line.holds_on(run.calibrated_on)]
    return [line for line in lines if not line.site or line.holds_at(on_site=run.is_on_site)]
