"""What one customer may see. The page reads no record in another way."""

from typing import Any

from django.db.models import BooleanField, Case, CharField, F, OuterRef, Q, QuerySet, Subquery, Value, When

from certificates.models import Certificate
from labsite.equipment.models import Customer, Instrument
from labsite.orders.models import Item, Order
from labsite.orders.selectors import ORDERS, ItemStatus, statuses


def instruments_of(customer: Customer) -> QuerySet[Any]:
    """Return the instruments that the customer has now, with `own_asset_number` and `own_due_on`.

    An instrument that changed hands keeps its last owner's asset number and due date. Those are left out
    until it has a certificate in this customer's name.
    """
    latest = Certificate.objects.filter(run__instrument=OuterRef("pk")).order_by("-calibrated_on", "-pk")
    is_own = Q(last_certified_for=None) | Q(last_certified_for=customer.pk)
    return customer.instruments.alias(last_certified_for=Subquery(latest.values("customer")[:1])).annotate(
        is_own=Case(When(is_own, then=True), default=False, output_field=BooleanField()),
        own_asset_number=Case(
            When(is_own, then=F("asset_number")), default=Value(""), output_field=CharField()
        ),
        own_due_on=Case(When(is_own & Q(state=Instrument.State.IN_USE), then=F("due_on"))),
    )


def certificates_of(customer: Customer) -> QuerySet[Certificate]:
    """Return the certificates that were issued in the customer's name, whoever has the instrument now."""
    return customer.certificates.select_related("replaced_by__replaced_by")


def was_misaddressed(certificate: Certificate) -> bool:
    """Return whether a replacement names another customer, whose results this certificate then holds."""
    return certificate.latest.customer_id != certificate.customer_id


def orders_of(customer: Customer) -> QuerySet[Any]:
    """Return the customer's open orders, the one that was promised first at the top."""
    return ORDERS.filter(customer=customer, is_open=True).order_by("promised_on", "pk")


def items_by_order(customer: Customer) -> dict[Order, list[ItemStatus]]:
    """Return the open orders with their items, less those whose instruments are now another customer's."""
    orders: dict[Order, list[ItemStatus]] = {order: [] for order in orders_of(customer)}
    items = Item.objects.filter(order__in=orders, is_removed=False, instrument__customer=customer)
    for status in statuses(items.select_related("order", "instrument").order_by("number")):
        orders[status.item.order].append(status)
    return orders
