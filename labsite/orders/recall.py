"""The customers' instruments that fall due, and whom to tell."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, Subquery

from certificates.models import Certificate
from labsite.equipment.models import Instrument
from labsite.orders.models import Order
from labsite.orders.selectors import OPEN_ITEMS

NOTICE = timedelta(days=60)

_LAST_CONTACT = (
    Order.objects.filter(customer=OuterRef("customer"))
    .exclude(contact_name="", contact_email="", contact_phone="")
    .order_by("-pk")
)
_LAST_CERTIFICATE = Certificate.objects.filter(
    run__instrument=OuterRef("pk"), customer=OuterRef("customer"), status=Certificate.Status.VALID
)

TO_RECALL = (
    Instrument.objects.filter(~Exists(OPEN_ITEMS.filter(instrument=OuterRef("pk"))), due_on__isnull=False)
    .filter(state=Instrument.State.IN_USE)
    .select_related("customer")
    .annotate(
        contact_name=Subquery(_LAST_CONTACT.values("contact_name")[:1]),
        contact_email=Subquery(_LAST_CONTACT.values("contact_email")[:1]),
        contact_phone=Subquery(_LAST_CONTACT.values("contact_phone")[:1]),
        last_certificate=Subquery(_LAST_CERTIFICATE.order_by("-calibrated_on", "-pk").values("number")[:1]),
    )
    .order_by("customer__name", "customer_id", "due_on", "pk")
)
"""Those in use with a due date that are on no open order, with the contact of their customer's latest order."""
