"""When an instrument is next due: the agreed interval after its latest calibration.

That is its latest valid certificate, or a calibration that was brought in. The date is worked out anew whenever
that or the interval changes. A date that is typed in between stands.
"""

from datetime import date

from dateutil.relativedelta import relativedelta
from django.db.models import Max
from django.utils import timezone

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.equipment.models import EarlierCalibration, Instrument

_MET_BY_A_CALIBRATION = relativedelta(months=2)
"""A calibration this long before the due date is the one that was due."""


def last_calibrated_on(instrument: Instrument) -> date | None:
    """Return the day of its latest calibration, whether certified here or brought in."""
    return _latest(instrument)[0]


def _latest(instrument: Instrument) -> tuple[date | None, EarlierCalibration | None]:
    """Return that day, and the record if it was brought in."""
    certified = instrument.runs.filter(certificate__status="valid")
    day: date | None = certified.aggregate(day=Max("certificate__calibrated_on"))["day"]
    earlier = instrument.earlier_calibrations.filter(is_void=False).first()
    if earlier and (day is None or earlier.calibrated_on > day):
        return earlier.calibrated_on, earlier
    return day, None


def last_days_of_calibration() -> dict[int, date]:
    """Return `last_calibrated_on` for every instrument that has one, by its key."""
    certified = Instrument.objects.filter(runs__certificate__status="valid").order_by().values_list("pk")
    days: dict[int, date] = dict(certified.annotate(Max("runs__certificate__calibrated_on")))
    earlier = EarlierCalibration.objects.filter(is_void=False).order_by().values_list("instrument")
    for key, day in earlier.annotate(Max("calibrated_on")):
        days[key] = max(day, days.get(key, day))
    return days


def is_met(due_on: date, calibrated_on: date) -> bool:
    """Tell whether a calibration was the one that fell due on that day, or a later one."""
    return bool(due_on <= calibrated_on + _MET_BY_A_CALIBRATION)


def due_after(instrument: Instrument, calibrated_on: date, stated: date | None = None) -> date | None:
    """Return the due date that a calibration gives it. `stated` is the one on a list of earlier calibrations."""
    if stated:
        return stated
    if instrument.interval_months:
        due_on: date = calibrated_on + relativedelta(months=instrument.interval_months)
        return due_on
    if instrument.due_on and is_met(instrument.due_on, calibrated_on):
        return None
    return instrument.due_on


def follow_certificates(actor: User, instrument: Instrument) -> None:
    """Set the due date after the latest calibration has become another. Only inside a service."""
    instrument.refresh_from_db()
    calibrated_on, earlier = _latest(instrument)
    if calibrated_on:
        instrument.due_on = due_after(instrument, calibrated_on, earlier.due_on if earlier else None)
    elif instrument.interval_months:
        # Its only certificate was withdrawn, so it is due at once.
        instrument.due_on = timezone.localdate()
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
