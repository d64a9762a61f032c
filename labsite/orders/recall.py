"""The customers' instruments that fall due, and whom to tell."""

from datetime import timedelta
from typing import Any

from django.db.models import CharField, Exists, F, OuterRef, Subquery, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact

from certificates.models import Certificate
from labsite.equipment.models import Contact, Customer, EarlierCalibration, Instrument
from labsite.orders.models import Order
from labsite.orders.selectors import OPEN_ITEMS

NOTICE = timedelta(days=60)


def _contact(customer: str) -> dict[str, Any]:
    """Annotations that name whom to tell, for records whose field `customer` holds the customer's key.

    That is the main contact, or else the contact of the latest order, where possible one with an email address.
    """
    contacts = Contact.objects.filter(customer=OuterRef(customer), is_current=True)
    orders = Order.objects.filter(customer=OuterRef(customer))
    orders = orders.exclude(contact_name="", contact_email="", contact_phone="")
    orders = orders.order_by(Exact(F("contact_email"), ""), "-pk")
    return {
        f"contact_{name}": Coalesce(
            Subquery(contacts.values(name)[:1]),
            Subquery(orders.values(f"contact_{name}")[:1]),
            Value(""),
            output_field=CharField(),
        )
        for name in ("name", "email", "phone")
    }


def contact_of(customer: Customer) -> tuple[str, str]:
    """Return the name and the email address that the recall list gives for a customer."""
    customers: Any = Customer.objects.annotate(**_contact("pk"))
    name, address = customers.values_list("contact_name", "contact_email").get(pk=customer.pk)
    return name, address or customer.email


_LAST_CERTIFICATE = Certificate.objects.filter(
    run__instrument=OuterRef("pk"), customer=OuterRef("customer"), status=Certificate.Status.VALID
)
_LAST_BROUGHT_IN = EarlierCalibration.objects.filter(instrument=OuterRef("pk"), is_void=False)

NOT_ON_ORDER = Instrument.objects.select_related("customer").filter(
    ~Exists(OPEN_ITEMS.filter(instrument=OuterRef("pk"))), due_on__isnull=False, state=Instrument.State.IN_USE
)
"""The instruments in use that have a due date and are on no open order."""

TO_RECALL = NOT_ON_ORDER.annotate(
    **_contact("customer"),
    last_certificate=Coalesce(
        Subquery(_LAST_CERTIFICATE.order_by("-calibrated_on", "-pk").values("number")[:1]),
        Subquery(_LAST_BROUGHT_IN.order_by("-calibrated_on", "-pk").values("number")[:1]),
    ),
).order_by("customer__name", "customer_id", "due_on", "pk")
"""The same, by customer, with the contact and the last certificate, or else the last that was brought in."""
