"""Changes to the accredited scope."""

from datetime import date, timedelta

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.errors import Refusal
from labsite.equipment.models import ScopeLine
from labsite.procedures.scope.units import check_unit_fits


@trail.service
def save_scope_line(
    *, actor: User, line: ScopeLine, changed_on: date | None = None, is_correction: bool = False
) -> ScopeLine:
    """Save a line. A change of what it claims is a correction, which holds for all its days, or has a day.

    From that day a new line takes over, and earlier calibrations keep the line as it was.
    """
    require(actor, Role.MANAGER)
    if line.in_force and not line.procedures:
        raise Refusal(_("Tick the procedures that this line holds for."), code="required", field="procedures")
    line.undecided = []
    stored = ScopeLine.objects.filter(pk=line.pk).first()
    check_unit_fits(line, stored)
    if stored is None or not _claims_differ(stored, line) or (is_correction and not changed_on):
        return trail.save(actor, line)
    if is_correction or not changed_on:
        message = _("Either give the day from which this change holds, or tick that it corrects a mistake.")
        raise Refusal(message, code="required", field="changed_on")
    if not (stored.valid_from or date.min) < changed_on <= (line.valid_until or date.max):
        message = _("Give a day after the line's first valid day, and not after its last.")
        raise Refusal(message, field="changed_on")
    stored.edited_from = line.edited_from
    stored.valid_until = min(changed_on - timedelta(days=1), stored.valid_until or date.max)
    trail.save(actor, stored)
    line.pk, line._state.adding, line.edited_from, line.valid_from = None, True, "", changed_on
    return trail.save(actor, line)


def _claims_differ(stored: ScopeLine, edited: ScopeLine) -> bool:
    """Whether the range, the CMC or the procedures change. To answer an upgrade's question is no change."""
    if (
        stored.data().model_copy(update={"quantity": edited.quantity}) != edited.data()
        or stored.site != edited.site
    ):
        return True
    return bool(stored.procedures and not stored.undecided) and {*stored.procedures} != {*edited.procedures}
