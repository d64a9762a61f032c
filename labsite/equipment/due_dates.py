"""When an instrument is next due: the agreed interval after its latest valid certificate.

The date is worked out anew whenever one of those two changes. A date that is typed in between stands.
"""

from datetime import date

from dateutil.relativedelta import relativedelta
from django.db.models import Max
from django.utils import timezone

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.equipment.models import Instrument

_MET_BY_A_CALIBRATION = relativedelta(months=2)
"""Without an interval, a calibration this long before the due date is the one that was due."""


def last_calibrated_on(instrument: Instrument) -> date | None:
    """The day of calibration on its latest valid certificate."""
    certified = instrument.runs.filter(certificate__status="valid")
    day: date | None = certified.aggregate(day=Max("certificate__calibrated_on"))["day"]
    return day


def follow_certificates(actor: User, instrument: Instrument) -> None:
    """Set the due date after the latest valid certificate has become another. Only inside a service."""
    instrument.refresh_from_db()
    calibrated_on = last_calibrated_on(instrument)
    if instrument.interval_months and calibrated_on:
        instrument.due_on = calibrated_on + relativedelta(months=instrument.interval_months)
    elif instrument.interval_months:
        # Its only certificate was withdrawn, so it is due at once.
        instrument.due_on = timezone.localdate()
    elif calibrated_on and instrument.due_on and instrument.due_on <= calibrated_on + _MET_BY_A_CALIBRATION:
        instrument.due_on = None
    trail.save(actor, instrument)


def follow_interval(edited: Instrument) -> None:
    """Give an edited record the due date of its new interval, unless the same edit types a date."""
    stored = Instrument.objects.filter(pk=edited.pk).first()
    if not stored or stored.interval_months == edited.interval_months or stored.due_on != edited.due_on:
        return
    calibrated_on = last_calibrated_on(stored)
    if calibrated_on is None:
        return
    if edited.interval_months:
        edited.due_on = calibrated_on + relativedelta(months=edited.interval_months)
    elif stored.due_on == calibrated_on + relativedelta(months=stored.interval_months or 0):
        edited.due_on = None
