"""A reference's state, as its page and the lists show it."""

from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.equipment.jumps import unreported_jumps
from labsite.equipment.models import Reference


def state_of(reference: Reference) -> tuple[str, str]:
    """Return today's state in words, and its tone."""
    today = timezone.localdate()
    present = reference.present_certificates(today)
    lapsed = [certificate for certificate in present if certificate.valid_until < today]
    if reference.present_hold:
        return (_("Held") if reference.in_service else _("Held, and out of service")), "bad"
    if not reference.in_service:
        return _("Out of service"), "plain"
    if any(unreported_jumps(reference)):
        return _("Jump"), "bad"
    if not present:
        needs_none = reference.is_other_equipment and not reference.certificates_by(date.max)
        return (_("In service"), "good") if needs_none else (_("No certificate"), "bad")
    if lapsed == present:
        return _("Out of calibration"), "bad"
    if any(certificate.outdated_on(today) for certificate in present):
        return _("Needs a new certificate"), "bad"
    if lapsed and lapsed[0].direction:
        return f"{_('Out of calibration')}: {lapsed[0].get_direction_display()}", "bad"
    return _("In calibration"), "good"
