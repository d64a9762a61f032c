"""The one page on which an order and all its items are entered."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import actor_of, needs
from labsite.audit import trail
from labsite.common.errors import BAD_INPUT, Refusal, explain
from labsite.common.forms import show_error
from labsite.common.views import posted, whole_number
from labsite.equipment.models import Customer, Instrument
from labsite.lab.models import Lab
from labsite.orders import services
from labsite.orders.alike import AlikeForm, Kinds
from labsite.orders.forms import OrderForm, RowForm, Rows, TermsForm
from labsite.orders.models import Item, Order
from labsite.procedures.specifications.selectors import offered_specification


class _FaultyRows(Exception):
    """Each fault is on its row by now."""


@needs(Role.TECHNICIAN)
def order_enter(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """A new order with its items, or further items for an order."""
    if not Customer.objects.exists():
        messages.info(request, _("An order belongs to a customer. Add the customer first."))
        return redirect("customer-create")
    order = get_object_or_404(Order, pk=pk) if pk else Order(language=Lab.current().certificate_language)
    initial = {"customer": request.GET.get("customer")}
    head = None if pk else OrderForm(**posted(request), instance=order, initial=initial)
    terms, rows, fault = TermsForm(**posted(request), prefix="all"), Rows(**posted(request), prefix="row"), ""
    # A form that lacks this part has no items in it.
    kinds = Kinds(**(posted(request) if "kind-TOTAL_FORMS" in request.POST else {}), prefix="kind")
    are_kinds_valid = not kinds.is_bound or kinds.is_valid()
    if all([head is None or head.is_valid(), terms.is_valid(), rows.is_valid(), are_kinds_valid]):
        try:
            return redirect(_store(actor_of(request), order, terms, rows, kinds))
        except _FaultyRows:
            pass
        except BAD_INPUT as error:
            if head is None or getattr(error, "field", "") == "items":
                fault = str(error)
            else:
                show_error(head, error)
    context = {
        "order": order if pk else None,
        "head": head,
        "terms": terms,
        "rows": rows,
        "kinds": kinds,
        "has_kinds": kinds.is_bound and kinds.has_changed(),
        "fault": fault,
    }
    return render(request, "orders/order_enter.html", context)


@trail.service
def _store(actor: User, order: Order, terms: TermsForm, rows: Any, kinds: Any) -> Order:
    """All or nothing, and every faulty row is marked at once."""
    filled = [row for row in rows if row.has_changed()]
    filled_kinds = [kind for kind in kinds if kind.is_bound and kind.has_changed()]
    if not (filled or filled_kinds):
        raise Refusal(_("Enter at least one item."), code="required", field="items")
    if order.pk is None:
        services.save_order(actor=actor, order=order)
    for row in filled:
        try:
            identity = {name: row.cleaned_data[name] for name in RowForm.IDENTITY}
            instrument = services.instrument_for(order.customer, **identity)
            item = Item(order=order, instrument=instrument, **row.terms(terms.cleaned_data))
            services.save_item(actor=actor, item=item)
        except BAD_INPUT as error:
            show_error(row, error)
    for kind in filled_kinds:
        _store_kind(actor, order, kind, terms.cleaned_data)
    if any(form.errors for form in [*filled, *filled_kinds]):
        raise _FaultyRows
    return order


def _store_kind(actor: User, order: Order, kind: AlikeForm, terms: dict[str, str]) -> None:
    identity = {name: kind.cleaned_data[name] for name in ("name", "maker", "model")}
    numbers_by_fault: dict[str, list[str]] = {}
    for number in kind.cleaned_data["serial_numbers"]:
        try:
            instrument = services.instrument_for(order.customer, serial_number=number, **identity)
            item = Item(order=order, instrument=kind.complete(actor, instrument), **terms)
            services.save_item(actor=actor, item=item)
        except BAD_INPUT as error:
            numbers_by_fault.setdefault(explain(error), []).append(number)
    for fault, numbers in numbers_by_fault.items():
        kind.add_error("serial_numbers", f"{', '.join(numbers)}: {fault}")


def order_known(request: HttpRequest) -> HttpResponse:
    """What the page offers once the customer is chosen, or a maker and model are typed."""
    if "model" in request.GET:
        typed = Instrument(maker=request.GET.get("maker", ""), model=request.GET["model"])
        typed.customer_id = whole_number(request.GET.get("customer")) or 0
        return JsonResponse({"specification": str(offered_specification(typed) or "")})
    customer = get_object_or_404(Customer, pk=whole_number(request.GET.get("customer")) or 0)
    last = customer.orders.values("contact_name", "contact_email", "contact_phone", "language").first()
    details: dict[str, Any] = {
        "contact_email": customer.email,
        "contact_phone": customer.phone,
        **(last or {}),
    }
    if contact := customer.main_contact:
        details |= {
            "contact_name": contact.name,
            "contact_email": contact.email,
            "contact_phone": contact.phone,
        }
    if customer.language:
        details["language"] = customer.language
    in_use = customer.instruments.filter(state=Instrument.State.IN_USE)
    return JsonResponse(
        {
            "details": details,
            "instruments": list(in_use.values(*RowForm.IDENTITY)),
        }
    )
