"""An item's page, and the start of its runs."""

from functools import partial
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Run, Section
from labsite.common.errors import BAD_INPUT
from labsite.common.forms import show_error
from labsite.common.views import form_page, posted, whole_number
from labsite.equipment.services import save_instrument
from labsite.orders import agreement, inheritance, runs, services
from labsite.orders.forms import FiguresForm, ItemForm
from labsite.orders.models import Item
from labsite.orders.selectors import item_at, statuses
from labsite.runs.forms import BY_SPECIFICATION, StartForm
from labsite.runs.views.actions import new_run_page, offer_usual
from labsite.runs.views.specified import specified_run_page


def item_detail(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show an order's item, with its runs and attachments."""
    item = item_at(pk, number)
    return render(request, "orders/item_detail.html", {"item": item, "status": statuses([item])[0]})


@needs(Role.TECHNICIAN)
def item_edit(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show and save the form for an item's terms."""
    item = item_at(pk, number)
    return form_page(
        request,
        ItemForm(**posted(request), instance=item),
        lambda form: services.save_item(actor=actor_of(request), item=item).order,
        title=str(item),
        back=item.get_absolute_url(),
    )


@needs(Role.TECHNICIAN)
def item_start(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """First the procedure, and once the address names it, the details."""
    item = item_at(pk, number)
    instrument, key = item.instrument, request.GET.get("procedure") or request.POST.get("procedure")
    named = {"instrument": str(instrument.pk)}
    choice = StartForm({**named, "procedure": key} if key or request.POST else None, initial=named)
    if choice.specification and not (key or request.POST or "choose" in request.GET):
        key = BY_SPECIFICATION
    if choice.specification and key == BY_SPECIFICATION:
        return _by_specification(request, item)
    earlier = instrument.runs.filter(state=Run.State.APPROVED).order_by("-calibrated_on", "-pk").first()
    is_new = not (instrument.unit or instrument.runs.exists() or "procedure" in request.GET)
    figures = FiguresForm(**posted(request), instance=instrument) if is_new else None
    if choice.is_valid() and (figures is None or figures.is_valid()):
        section = choice.new_section()
        try:
            agreement.check_procedure(item, section)
            if figures:
                save_instrument(actor=actor_of(request), instrument=instrument)
        except BAD_INPUT as error:
            show_error(choice, error)
        else:
            if "procedure" in request.GET:
                return _details(request, item, section)
            return redirect(f"{request.path}?{urlencode({'procedure': key})}")
    context = {"item": item, "form": choice, "figures": figures, "earlier": earlier}
    return render(request, "orders/item_start.html", context)


def _by_specification(request: HttpRequest, item: Item) -> HttpResponse:
    if "procedure" not in request.GET:
        return redirect(f"{request.path}?{urlencode({'procedure': BY_SPECIFICATION})}")
    start, details = partial(runs.start_specified_for, item=item), inheritance.inherited_details(item)
    return specified_run_page(
        request, item.instrument, start, details, back=item.order.get_absolute_url(), item=item
    )


def _details(request: HttpRequest, item: Item, section: Section) -> HttpResponse:
    earlier = offer_usual(section)
    for name, value in inheritance.inherited_details(item).items():
        setattr(section.run, name, value)
    section.settings = agreement.with_agreed_rule(item, section)
    create = partial(runs.start_run, item=item)
    return new_run_page(request, section, earlier, create, back=item.order.get_absolute_url(), item=item)


@require_POST
@needs(Role.TECHNICIAN)
def item_take_run(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Repeats an earlier run for the item, or gives it a draft that was started without the order."""
    item, actor = item_at(pk, number), actor_of(request)
    run = get_object_or_404(Run, pk=whole_number(request.POST.get("repeat") or request.POST.get("run")) or 0)
    if "repeat" not in request.POST:
        return redirect(runs.add_run(actor=actor, item=item, run=run))
    run = runs.repeat_for(actor=actor, item=item, earlier=run)
    messages.success(
        request,
        _("The new run has the same sections, steps, limits and references. Enter today's conditions."),
    )
    return redirect("run-edit", run.pk)
