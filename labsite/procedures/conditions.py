"""Each procedure's limits on the room, and the lab's changes to those of the built-in ones."""

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Section
from labsite.common.errors import Refusal
from labsite.common.forms import show_number
from labsite.equipment.models import RoomLimits
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.procedures.registry import calibration_named, calibrations


def limits_of(section: Section) -> ConditionLimits:
    """Return the limits of the section's procedure: the lab's own for a built-in one, if it has set any."""
    own = None if section.budget_version else RoomLimits.objects.filter(procedure=section.procedure).first()
    return own.limits() if own else section.calibration.conditions


def built_in_limits() -> dict[str, RoomLimits]:
    """Return those of each built-in procedure by its key. Until the lab changes them, they are unsaved."""
    stored = {limits.procedure: limits for limits in RoomLimits.objects.all()}
    found = {}
    for key, procedure in calibrations().items():
        if not procedure.is_written_by_the_lab:
            usual = procedure().conditions.model_dump(exclude_none=True)
            found[key] = stored.get(key) or RoomLimits(procedure=key, **usual)
    return found


@trail.service
def save_room_limits(*, actor: User, limits: RoomLimits) -> RoomLimits:
    """Save a built-in procedure's limits. They must lie within those of its standard."""
    require(actor, Role.MANAGER)
    limits.clean()
    standard = calibration_named(limits.procedure).prescribed_conditions
    if standard.temperature:
        low, high = standard.temperature
        if not (limits.temperature and low <= limits.temperature[0] and limits.temperature[1] <= high):
            message = _("The standard asks for {low} °C to {high} °C. Stay within that.")
            raise Refusal(message.format(low=show_number(low), high=show_number(high)), field="temperature")
    if (most := standard.temperature_change) and not 0 < (limits.temperature_change or 0) <= most:
        message = _("The standard allows a change of {limit} °C. Stay within that.")
        raise Refusal(message.format(limit=show_number(most)), field="temperature_change")
    return trail.save(actor, limits)
