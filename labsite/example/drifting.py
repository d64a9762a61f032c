"""A made-up standard weight that gains mass year by year."""

from datetime import timedelta

from django.utils import timezone

from labsite.accounts.models import User
from labsite.equipment import services
from labsite.equipment.models import Reference, ReferenceCertificate, ReferenceEvent

_YEARLY_GRAMS = (1000.0, 1000.00035, 1000.00085, 1000.00115, 1000.00165, 1000.00195)
_YEAR = timedelta(days=365)


def add_drifting_weight(*, manager: User) -> Reference:
    """Add it with six yearly certificates, its own limit and an entry in its log."""
    weight = Reference(
        name="Standard weight 1 kg",
        maker="Example Standards",
        serial_number="W-1000",
        unit="g",
        location="Mass room, cabinet 2",
        nominal=1000.0,
        own_limit=0.003,
    )
    services.save_reference(actor=manager, reference=weight)
    day = timezone.localdate() - timedelta(days=200) - len(_YEARLY_GRAMS) * _YEAR
    for grams in _YEARLY_GRAMS:
        day += _YEAR
        certificate = ReferenceCertificate(
            reference=weight,
            number=f"NMI-{day.year}-W",
            issuer="Example Metrology Institute",
            calibrated_on=day,
            valid_until=day + _YEAR,
            value=grams,
            expanded=0.00016,
        )
        services.save_reference_certificate(actor=manager, certificate=certificate)
    event = ReferenceEvent(
        reference=weight, kind="maintenance", day=day, description="New lining in its case."
    )
    services.save_reference_event(actor=manager, event=event)
    return weight
