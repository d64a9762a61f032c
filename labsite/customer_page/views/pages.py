"""The customer's three lists, and their certificates' files."""

from operator import attrgetter
from typing import Any

import django_filters
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates import register
from certificates.models import Certificate
from labsite.audit.trail import intact
from labsite.common.errors import Conflict
from labsite.common.filters import DayFilter, SearchFilterSet
from labsite.common.lists import ListColumn, list_page
from labsite.common.views import download
from labsite.customer_page import selectors
from labsite.customer_page.views.entry import for_the_links_customer
from labsite.equipment.models import Customer
from labsite.lab.models import Lab
from labsite.orders import papers

_MOST_IN_A_ZIP = 200


class _InstrumentFilter(SearchFilterSet):
    def matches(self, word: str) -> Q:
        """A match in a hidden asset number would give it away."""
        return Q(is_own=True, search_text__contains=word) | Q(serial_number__icontains=word)


class _CertificateFilter(SearchFilterSet):
    status = django_filters.ChoiceFilter(
        label=_("State"), choices=Certificate.Status.choices, empty_label=_("All")
    )
    issued_from = DayFilter("issued_at", "gte", label=_("Issued from"))
    issued_to = DayFilter("issued_at", "lte", label=_("Issued to"))


def _state(instrument: Any) -> tuple[str, str]:
    if instrument.own_due_on and instrument.own_due_on < timezone.localdate():
        return gettext("Overdue"), "bad"
    return instrument.get_state_display(), "plain"


def _replacement(certificate: Certificate) -> str:
    if certificate.replaced_by is None or selectors.was_misaddressed(certificate):
        return ""
    return certificate.latest.number


def _verdict(certificate: Certificate) -> tuple[str, str]:
    """Its words and their tone, lest “Valid” be read as a pass. Only a valid certificate's verdict holds."""
    if not (certificate.is_valid and hasattr(certificate, "line")):
        return "", ""
    line = certificate.line
    return register.verdict_in_words(line.verdict_words), register.TONES.get(line.verdict, "")


def _file_column(title: str, extension: str) -> ListColumn:
    def address(certificate: Certificate) -> str:
        if selectors.was_misaddressed(certificate):
            return ""
        return reverse("own-certificate-file", args=[certificate.pk, extension])

    return ListColumn(title, lambda each: title if address(each) else "", link=address, order="number")


def _column(title: Any, name: str) -> ListColumn:
    return ListColumn(title, attrgetter(name), order=name)


_INSTRUMENT_COLUMNS = [
    _column(_("Name"), "name"),
    _column(_("Maker"), "maker"),
    _column(_("Model"), "model"),
    _column(_("Serial number"), "serial_number"),
    _column(_("Asset number"), "own_asset_number"),
    _column(_("Next calibration due"), "own_due_on"),
    ListColumn(
        _("State"), lambda each: _state(each)[0], badge=lambda each: _state(each)[1], order="state own_due_on"
    ),
]
_CERTIFICATE_COLUMNS = [
    _column(_("Number"), "number"),
    _column(_("Instrument"), "instrument_name"),
    _column(_("Serial number"), "serial_number"),
    _column(_("Date of calibration"), "calibrated_on"),
    ListColumn(
        _("State"), lambda each: each.get_status_display(), badge=lambda each: each.tone, order="status"
    ),
    ListColumn(_("Verdict"), lambda each: _verdict(each)[0], badge=lambda each: _verdict(each)[1]),
    ListColumn(_("Replaced by"), _replacement),
    _file_column("PDF", "pdf"),
    _file_column("XML", "xml"),
]


def _context(customer: Customer, tab: str) -> dict[str, Any]:
    return {"customer": customer, "lab": Lab.current(), "tab": tab}


@for_the_links_customer
def instruments(request: HttpRequest, customer: Customer) -> HttpResponse:
    """List the customer's instruments, those that are due first at the top."""
    filters = _InstrumentFilter(request.GET, selectors.instruments_of(customer))
    return list_page(
        request,
        "customer_page/instruments.html",
        filters,
        _INSTRUMENT_COLUMNS,
        name="instruments",
        context=_context(customer, "instruments"),
        sort="6",
    )


@for_the_links_customer
def orders(request: HttpRequest, customer: Customer) -> HttpResponse:
    """Show how far each item of the customer's open orders has come."""
    context = _context(customer, "orders") | {"orders": selectors.items_by_order(customer).items()}
    return render(request, "customer_page/orders.html", context)


@for_the_links_customer
def certificates(request: HttpRequest, customer: Customer) -> HttpResponse:
    """List the customer's certificates, with the verdicts that the register's index has."""
    register.catch_up()
    return list_page(
        request,
        "customer_page/certificates.html",
        _CertificateFilter(request.GET, selectors.certificates_of(customer).select_related("line")),
        _CERTIFICATE_COLUMNS,
        name="certificates",
        context=_context(customer, "certificates"),
    )


@for_the_links_customer
def certificate_file(request: HttpRequest, customer: Customer, pk: int, extension: str) -> HttpResponse:
    """Send a certificate's PDF or XML as it was issued. The file's name says so if it is no longer valid."""
    certificate = get_object_or_404(selectors.certificates_of(customer), pk=pk)
    if extension not in ("pdf", "xml") or selectors.was_misaddressed(certificate):
        raise Http404
    file = certificate.pdf if extension == "pdf" else certificate.dcc
    name = file.name if certificate.is_valid else f"{certificate.get_status_display()} - {file.name}"
    return download(intact(file), name, file.media_type)


@for_the_links_customer
def certificates_together(request: HttpRequest, customer: Customer) -> HttpResponse:
    """Send the valid ones among the certificates that the list's filters find, as one ZIP file."""
    filters = _CertificateFilter(request.GET, selectors.certificates_of(customer))
    valid = [] if filters.errors else list(filters.qs.filter(status="valid")[: _MOST_IN_A_ZIP + 1])
    if not valid:
        raise Conflict(gettext("None of these certificates is valid."), code="no_certificate")
    if len(valid) > _MOST_IN_A_ZIP:
        message = gettext("One download holds up to {count} certificates. Choose a shorter period.")
        raise Conflict(message.format(count=_MOST_IN_A_ZIP), code="too_many")
    return papers.zipped(valid, "certificates.zip")
