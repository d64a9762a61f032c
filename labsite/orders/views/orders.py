"""The lists, an order's page, and its papers."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Run
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import form_page, posted
from labsite.equipment.filters import InstrumentFilter
from labsite.orders import papers, sequence, services
from labsite.orders.filters import OrderFilter
from labsite.orders.forms import OrderForm, ReturnForm
from labsite.orders.models import Order
from labsite.orders.recall import NOTICE, TO_RECALL
from labsite.orders.selectors import ORDERS, on_other_orders, statuses_of, valid_certificates
from labsite.runs.views.entry import where_to_measure


def _state(order: Any) -> tuple[str, str]:
    """In words, and as a tone."""
    if not order.is_open:
        return str(_("Closed")), "plain"
    return (
        (str(_("Late")), "bad") if order.promised_on < timezone.localdate() else (str(_("In hand")), "busy")
    )


ORDER_COLUMNS = [
    ListColumn(_("Order"), lambda order: order.pk, link=own_page, order="pk"),
    ListColumn(_("Customer"), lambda order: order.customer.name, link=own_page, order="customer__name"),
    ListColumn(_("Customer’s order number"), lambda order: order.order_number, order="order_number"),
    ListColumn(_("Contact"), lambda order: order.contact_name, order="contact_name"),
    ListColumn(_("Date of receipt or visit"), lambda order: order.received_on, order="received_on"),
    ListColumn(_("Promised by"), lambda order: order.promised_on, order="promised_on"),
    ListColumn(
        _("State"),
        lambda order: _state(order)[0],
        badge=lambda order: _state(order)[1],
        order="is_open promised_on",
    ),
]
_RECALL_COLUMNS = [
    ListColumn(_("Customer"), lambda due: due.customer.name, link=lambda due: own_page(due.customer)),
    ListColumn(_("Street address"), lambda due: due.customer.address, export_only=True),
    ListColumn(_("City"), lambda due: due.customer.city, export_only=True),
    ListColumn(_("Contact"), lambda due: due.contact_name or ""),
    ListColumn(_("Email"), lambda due: due.contact_email or due.customer.email),
    ListColumn(_("Phone"), lambda due: due.contact_phone or due.customer.phone),
    ListColumn(_("Instrument"), lambda due: due.name, link=own_page),
    ListColumn(_("Serial number"), lambda due: due.serial_number),
    ListColumn(_("Customer's asset number"), lambda due: due.asset_number, export_only=True),
    ListColumn(_("Certificate"), lambda due: due.last_certificate or ""),
    ListColumn(_("Next calibration due"), lambda due: due.due_on),
]
_REMIND = ListColumn(
    _("Mail"),
    lambda due: str(_("Remind")),
    link=lambda due: reverse("customer-remind", args=[due.customer_id]),
    order="customer__name",
)


def order_list(request: HttpRequest) -> HttpResponse:
    """List or export the orders."""
    filters = OrderFilter(request.GET, ORDERS.all())
    return list_page(request, "orders/order_list.html", filters, ORDER_COLUMNS, name="orders")


def recall_list(request: HttpRequest) -> HttpResponse:
    """List or export the instruments that are due, by default within 60 days."""
    asked = request.GET.copy()
    asked.setdefault("due_by", (timezone.localdate() + NOTICE).isoformat())
    filters = InstrumentFilter(asked, TO_RECALL.all())
    can_mail = settings.SMTP_URL and actor_of(request).can_measure and "export" not in asked
    columns = [*_RECALL_COLUMNS, _REMIND] if can_mail else _RECALL_COLUMNS
    return list_page(request, "orders/recall_list.html", filters, columns, name="recall")


def order_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an order, and how far each item has come."""
    order = get_object_or_404(ORDERS, pk=pk)
    statuses = statuses_of(order)
    actor = actor_of(request)
    own = [run for each in statuses for run in each.runs if run.measured_by_id == actor.pk]
    drafts = [run for run in own if run.state == Run.State.DRAFT and not run.supersedes_id]
    unfinished = next(filter(sequence.lacks_readings, drafts), None)
    context = {
        "may_tick": actor.can_measure and any(each.awaits_a_run for each in statuses),
        "to_measure": unfinished and where_to_measure(unfinished),
        "order": order,
        "state": _state(order),
        "elsewhere": on_other_orders(order),
        "statuses": statuses,
        "certificates": valid_certificates(order),
        "has_items_here": any(not (each.item.returned_on or each.item.is_removed) for each in statuses),
    }
    return render(request, "orders/order_detail.html", context)


@needs(Role.TECHNICIAN)
def order_edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form for an order's details."""
    order = get_object_or_404(Order, pk=pk)
    return form_page(
        request,
        OrderForm(**posted(request), instance=order),
        lambda form: services.save_order(actor=actor_of(request), order=order),
        title=f"{order}: {order.customer}",
        back=order.get_absolute_url(),
    )


@needs(Role.TECHNICIAN)
def order_return(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form that records which items went back."""
    order = get_object_or_404(Order, pk=pk)
    here = [each for each in statuses_of(order) if not (each.item.returned_on or each.item.is_removed)]
    if not here:
        return redirect(order)

    def save(form: ReturnForm) -> Order:
        given = form.cleaned_data
        services.record_return(
            actor=actor_of(request),
            order=order,
            numbers=given["items"],
            day=given["returned_on"],
            note=given.get("note", ""),
        )
        return order

    return form_page(
        request,
        ReturnForm(order, here, **posted(request)),
        save,
        template="orders/order_return.html",
        title=f"{order}: {order.customer}",
        intro=_("The certified items are ticked. The others stay on the order, unless you tick them too."),
        action=_("Close the visit") if order.is_visit else _("Record the return"),
        back=reverse("order-detail", args=[pk]),
    )


def order_receipt(request: HttpRequest, pk: int) -> HttpResponse:
    """Send an order's receipt."""
    return papers.receipt(get_object_or_404(Order, pk=pk))


def order_labels(request: HttpRequest, pk: int) -> HttpResponse:
    """Send the labels for an order's items."""
    return papers.labels(get_object_or_404(Order, pk=pk), request.build_absolute_uri("/"))


def order_certificates(request: HttpRequest, pk: int) -> HttpResponse:
    """Send an order's valid certificates as one ZIP file."""
    return papers.certificates(get_object_or_404(Order, pk=pk))
