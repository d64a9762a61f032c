"""The numbers that are used up: those of certificates, those that a restore lost, and those from before Labsite."""

from collections.abc import Iterator
from heapq import merge

from django.db.models import F, Max
from django.utils.translation import gettext as _

from certificates.models import Certificate
from labsite.common.errors import Conflict
from labsite.equipment.models import EarlierCalibration
from labsite.lab.models import EarlierNumbers, Lab, LostNumbers


def last_sequence(series: str) -> int:
    """The last place in a series that is used up, or 0."""
    issued = Certificate.objects.filter(series=series).aggregate(last=Max("sequence", default=0))
    lost = LostNumbers.objects.filter(series=series).aggregate(last=Max("last_sequence", default=0))
    earlier = EarlierNumbers.objects.filter(series=series).aggregate(last=Max("last_sequence", default=0))
    return int(max(issued["last"], lost["last"], earlier["last"]))


def refuse_if_brought_in(number: str) -> None:
    """Refuse a number that one of the lab's own earlier certificates has."""
    own = EarlierCalibration.objects.filter(is_void=False, issuer__in=["", Lab.current().name])
    if own.filter(number=number).exists():
        message = _(
            "The next number is {number}, which an earlier calibration has. "
            "An administrator continues the lab's numbering under Lab, Moving in."
        )
        raise Conflict(message.format(number=number), code="number_taken")


def sequence_faults() -> Iterator[str]:
    """Each place in a series, up to its last, belongs to one certificate or is recorded as lost or earlier."""
    issued = Certificate.objects.annotate(end=F("sequence")).values_list(
        "series", "sequence", "end", "number"
    )
    lost = LostNumbers.objects.values_list("series", "first_sequence", "last_sequence", "first_number")
    earlier = EarlierNumbers.objects.filter(last_sequence__gte=F("first_sequence")).order_by("first_sequence")
    last: dict[str, int] = {}
    places = merge(
        issued.order_by("sequence").iterator(),
        lost.order_by("first_sequence"),
        earlier.values_list("series", "first_sequence", "last_sequence", "last_number"),
        key=lambda row: row[1],
    )
    for series, first, end, number in places:
        expected = last.get(series, 0) + 1
        if first > expected:
            yield _("The numbering has a gap before certificate {number}.").format(number=number)
        elif first < expected:
            yield _("Certificate {number} is in the register, and is also recorded as lost.").format(
                number=number
            )
        last[series] = max(end, expected - 1)
