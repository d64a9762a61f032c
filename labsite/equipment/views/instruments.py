from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import form_page, posted
from labsite.equipment import services
from labsite.equipment.filters import InstrumentFilter
from labsite.equipment.forms import InstrumentForm
from labsite.equipment.models import Customer, Instrument

INSTRUMENT_COLUMNS = [
    ListColumn(_("Name"), lambda instrument: instrument.name, link=own_page, order="name"),
    ListColumn(_("Maker"), lambda instrument: instrument.maker, order="maker"),
    ListColumn(_("Model"), lambda instrument: instrument.model, order="model"),
    ListColumn(_("Serial number"), lambda instrument: instrument.serial_number, order="serial_number"),
    ListColumn(
        _("Customer's asset number"), lambda instrument: instrument.asset_number, order="asset_number"
    ),
    ListColumn(_("Location"), lambda instrument: instrument.location, export_only=True),
    ListColumn(_("Unit"), lambda instrument: instrument.unit, export_only=True),
    ListColumn(_("Range from"), lambda instrument: instrument.range_low, export_only=True),
    ListColumn(_("Range to"), lambda instrument: instrument.range_high, export_only=True),
    ListColumn(_("Capacity"), lambda instrument: instrument.capacity, export_only=True),
    ListColumn(_("Resolution"), lambda instrument: instrument.resolution, export_only=True),
    ListColumn(
        _("Agreed interval in months"), lambda instrument: instrument.interval_months, export_only=True
    ),
    ListColumn(_("Next calibration due"), lambda instrument: instrument.due_on, order="due_on"),
    ListColumn(_("State"), lambda instrument: instrument.get_state_display(), order="state"),
    ListColumn(_("Customer number"), lambda instrument: instrument.customer.number, export_only=True),
    ListColumn(
        capfirst(Instrument._meta.get_field("specification").verbose_name),
        lambda instrument: instrument.specification.title if instrument.specification else "",
        export_only=True,
    ),
    ListColumn(_("Notes"), lambda instrument: instrument.notes, export_only=True),
    ListColumn(
        _("Customer"),
        lambda instrument: instrument.customer.name,
        link=lambda instrument: own_page(instrument.customer),
        order="customer__name",
    ),
]


def instrument_list(request: HttpRequest) -> HttpResponse:
    """List or export the instruments."""
    filters = InstrumentFilter(request.GET, Instrument.objects.select_related("customer", "specification"))
    return list_page(
        request, "equipment/instrument_list.html", filters, INSTRUMENT_COLUMNS, name="instruments"
    )


def instrument_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an instrument, with its calibrations."""
    instrument = get_object_or_404(Instrument.objects.select_related("customer"), pk=pk)
    return render(request, "equipment/instrument_detail.html", {"instrument": instrument})


@needs(Role.TECHNICIAN)
def instrument_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show and save the form for a new or an existing instrument."""
    if not Customer.objects.exists():
        messages.info(request, _("An instrument belongs to a customer. Add the customer first."))
        return redirect("customer-create")
    instrument = get_object_or_404(Instrument, pk=pk) if pk else Instrument()
    initial = {} if pk else {"customer": request.GET.get("customer")}
    return form_page(
        request,
        InstrumentForm(**posted(request), instance=instrument, initial=initial),
        lambda form: services.save_instrument(actor=actor_of(request), instrument=instrument),
        title=_("Edit instrument") if pk else _("Add an instrument"),
        back=instrument.get_absolute_url() if pk else reverse("instrument-list"),
    )
