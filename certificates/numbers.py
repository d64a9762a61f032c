"""The numbers that are used up: those of certificates, and those that a restore lost."""

from collections.abc import Iterator
from heapq import merge

from django.db.models import Max
from django.utils.translation import gettext as _

from certificates.models import Certificate
from labsite.lab.models import LostNumbers


def last_sequence(series: str) -> int:
    """The last place in a series that is used up, or 0."""
    issued = Certificate.objects.filter(series=series).aggregate(last=Max("sequence", default=0))
    lost = LostNumbers.objects.filter(series=series).aggregate(last=Max("last_sequence", default=0))
    return int(max(issued["last"], lost["last"]))


def sequence_faults() -> Iterator[str]:
    """Each place in a series, up to its last, belongs to one certificate or is recorded as lost."""
    issued = Certificate.objects.values_list("series", "sequence", "sequence", "number")
    lost = LostNumbers.objects.values_list("series", "first_sequence", "last_sequence", "first_number")
    last: dict[str, int] = {}
    places = merge(
        issued.order_by("sequence").iterator(), lost.order_by("first_sequence"), key=lambda row: row[1]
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
