"""Changes to authorisations."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Authorisation
from labsite.common.errors import Conflict, required_reason
from labsite.lab.models import Lab


@trail.service
def authorise(*, actor: User, authorisations: Sequence[Authorisation]) -> None:
    """All of them, or none."""
    require(actor, Role.MANAGER)
    for authorisation in authorisations:
        _save(actor, authorisation)


@trail.service
def change_authorisation(*, actor: User, authorisation: Authorisation, reason: str) -> Authorisation:
    """Change, end or void an authorisation, for a reason that the trail keeps."""
    require(actor, Role.MANAGER)
    return _save(actor, authorisation, required_reason(reason))


def _save(actor: User, new: Authorisation, reason: str = "") -> Authorisation:
    new.full_clean()
    if new.person_id == actor.pk and _grants_more(new) and not Lab.current().allows_self_approval:
        message = _(
            "Nobody authorises themselves. Another quality manager or an administrator records yours. "
            "A one-person lab lifts this rule under Lab."
        )
        raise Conflict(message, code="own_authorisation")
    # With two for the same day, ending one would end nothing.
    overlapping = (
        Authorisation.objects.filter(
            person=new.person, procedure=new.procedure, budget=new.budget, activity=new.activity
        )
        .filter(is_void=False, valid_from__lte=new.valid_until or date.max)
        .exclude(valid_until__lt=new.valid_from)
        .exclude(pk=new.pk)
    )
    if not new.is_void and overlapping.exists():
        message = _("{person} already has “{authorisation}” on some of those days. Edit that one.")
        raise Conflict(message.format(person=new.person, authorisation=new), code="duplicate")
    return trail.save(actor, new, reason=reason)


def _grants_more(new: Authorisation) -> bool:
    """Whether it holds on a day on which the stored one did not. People may end or void their own."""
    stored = Authorisation.objects.filter(pk=new.pk).first()
    ends = (new.valid_from, new.valid_until or date.max)
    return not new.is_void and not (stored and all(stored.holds_on(day) for day in ends))
