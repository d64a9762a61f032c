"""What is printed or downloaded for a whole order."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from django.http import HttpResponse
from django.utils.translation import gettext as _

from certificates.models import Certificate
from certificates.review_warnings import public_address
from certificates.selectors import picture_address
from labsite.audit.trail import intact
from labsite.common.errors import Conflict
from labsite.common.pdf import render_pdf
from labsite.common.views import download
from labsite.lab.models import PRINTED_LANGUAGES, Lab
from labsite.orders.models import Item, Order
from labsite.orders.selectors import valid_certificates
from labsite.presentation.wording import printed_in


def receipt(order: Order) -> HttpResponse:
    """Return the PDF that confirms what the lab received, and on what terms."""
    return _pdf("receipt", order, {"items": _items(order), "logo": picture_address(Lab.current().logo)})


def labels(order: Order, site_url: str) -> HttpResponse:
    """One 62 mm × 29 mm page for each item, whose QR code leads the lab's people to it."""
    from certificates.pdf import qr_svg  # The charts are slow to import.

    address = public_address(site_url)
    coded = [(item, qr_svg(address + item.get_absolute_url())) for item in _items(order)]
    return _pdf("labels", order, {"labels": coded})


def certificates(order: Order) -> HttpResponse:
    """The valid ones, as they were issued."""
    valid = valid_certificates(order)
    if not valid:
        raise Conflict(_("This order has no valid certificate."), code="no_certificate")
    return zipped(valid, f"order-{order.pk}-certificates.zip")


def zipped(certificates: Iterable[Certificate], name: str) -> HttpResponse:
    """Return a download with each certificate's PDF and XML, as they were issued."""
    content = BytesIO()
    with ZipFile(content, "w") as package:
        for certificate in certificates:
            for file in (certificate.pdf, certificate.dcc):
                package.writestr(file.name.replace("\\", "-"), intact(file))
    return download(content.getvalue(), name, "application/zip")


def _items(order: Order) -> list[Item]:
    items = list(order.items.filter(is_removed=False).select_related("instrument"))
    if not items:
        raise Conflict(_("This order has no items. Add one first."), code="no_items")
    return items


def _pdf(name: str, order: Order, context: dict[str, Any]) -> HttpResponse:
    with printed_in(*PRINTED_LANGUAGES[order.language]):
        pdf = render_pdf(f"orders/{name}.html", {"order": order, "lab": Lab.current(), **context})
    return download(pdf, f"order-{order.pk}-{name}.pdf", "application/pdf", inline=True)
