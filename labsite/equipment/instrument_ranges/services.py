from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.errors import Conflict
from labsite.common.search import fold
from labsite.equipment.instrument_ranges.models import InstrumentRange


@trail.service
def save_range(*, actor: User, instrument_range: InstrumentRange) -> InstrumentRange:
    """Create or change one of an instrument's ranges. No two have the same name."""
    require(actor, Role.TECHNICIAN)
    others = instrument_range.instrument.ranges.exclude(pk=instrument_range.pk)
    if any(fold(other.name) == fold(instrument_range.name) for other in others):
        message = _("The instrument already has a range of that name. Edit that one, or choose another name.")
        raise Conflict(message, code="duplicate", field="name")
    return trail.save(actor, instrument_range)
