"""Whether a line of the scope is in a unit that its procedures measure."""

from django.utils.translation import gettext as _

from labsite.calibrations.models import Section
from labsite.common.errors import Refusal
from labsite.equipment.models import ScopeLine
from labsite.procedures.offer import procedures_in_use
from uncertainty.budget.plan import plan_of
from uncertainty.messages import printed_unit
from uncertainty.units.measures import same_kind


def check_unit_fits(line: ScopeLine, stored: ScopeLine | None) -> None:
    """Refuse a line that could accredit no result of a procedure that it names. What is stored already may stay."""
    accepted = stored.procedures if stored and stored.unit == line.unit else []
    added = [identity for identity in line.procedures if identity not in accepted]
    offered = procedures_in_use() if added and line.in_force else {}
    for section in (offered[identity] for identity in added if identity in offered):
        wanted = _level_unit(section)
        if wanted is not None and not same_kind(line.unit, wanted):
            message = _(
                "“{procedure}” measures in {wanted}, and {unit} cannot be converted to that. "
                "Correct the unit, or untick the procedure."
            )
            units = {"wanted": printed_unit(wanted) or "1", "unit": printed_unit(line.unit) or "1"}
            raise Refusal(
                message.format(procedure=section.procedure_title, **units), code="unit", field="unit"
            )


def _level_unit(section: Section) -> str | None:
    """Return a unit of the level by which its results are looked up in the scope, if it declares one."""
    if section.budget_version is None:
        return section.calibration.item_unit or section.calibration.roles({})[0].unit
    document = section.budget_version.document
    name = plan_of(document).level_name
    if name in document.get("inputs", {}):
        return str(document["inputs"][name].get("unit", ""))
    unit: str | None = document["outputs"][name].get("unit")
    return unit
