from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit.forms import RecordForm
from labsite.common.views import form_page, posted
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.instrument_ranges.services import save_range
from labsite.equipment.models import Instrument


class RangeForm(RecordForm):
    class Meta:
        model = InstrumentRange
        fields = ["name", "unit", "capacity", "resolution", "in_service"]


@needs(Role.TECHNICIAN)
def range_edit(request: HttpRequest, pk: int, range_pk: int | None = None) -> HttpResponse:
    """Show and save the form for an instrument's range."""
    instrument = get_object_or_404(Instrument, pk=pk)
    if range_pk is None:
        edited, title = InstrumentRange(instrument=instrument, unit=instrument.unit), _("Add a range")
    else:
        edited, title = get_object_or_404(instrument.ranges, pk=range_pk), _("Edit the range")
    form = RangeForm(**posted(request), instance=edited)
    if range_pk is None:
        del form.fields["in_service"]
    return form_page(
        request,
        form,
        lambda form: save_range(actor=actor_of(request), instrument_range=edited),
        title=f"{title}: {instrument}",
        back=instrument.get_absolute_url(),
    )
