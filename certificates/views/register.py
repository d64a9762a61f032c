"""The register: the list of certificates, with its totals for a period."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates import register
from certificates.filters import RegisterFilter
from certificates.models import Certificate, RegisterLine
from labsite.common.errors import Conflict
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.sorting import by_label
from labsite.lab.models import LostNumbers, Restoration

CERTIFICATE_COLUMNS = [
    ListColumn(_("Number"), lambda certificate: certificate.number, link=own_page, order="series sequence"),
    ListColumn(_("Customer"), lambda certificate: certificate.customer_name, order="customer_name"),
    ListColumn(_("Instrument"), lambda certificate: certificate.instrument_name, order="instrument_name"),
    ListColumn(_("Serial number"), lambda certificate: certificate.serial_number, order="serial_number"),
    ListColumn(
        _("Date of calibration"), lambda certificate: certificate.calibrated_on, order="calibrated_on"
    ),
    ListColumn(
        _("Date of issue"), lambda certificate: timezone.localdate(certificate.issued_at), order="issued_at"
    ),
    ListColumn(
        _("Status"),
        lambda certificate: certificate.get_status_display(),
        badge=lambda certificate: certificate.tone,
        order="status",
    ),
]


def _of_line(read: Callable[[RegisterLine], str]) -> Callable[[Certificate], str]:
    return lambda certificate: read(certificate.line) if hasattr(certificate, "line") else ""


def _as_shown(field: str, show: Callable[[str], str]) -> Callable[[], list[Any]]:
    return lambda: [
        by_label({f"line__{field}": {stored: show(stored) for stored in register.distinct(field)}})
    ]


def _verdict(line: RegisterLine) -> str:
    if line.verdict == RegisterLine.Verdict.UNREADABLE:
        return line.get_verdict_display()
    return register.verdict_in_words(line.verdict_words)


REGISTER_COLUMNS = [
    *CERTIFICATE_COLUMNS,
    ListColumn(
        _("Procedure"),
        _of_line(lambda line: register.procedure_titles(line.procedures)),
        order=_as_shown("procedures", register.procedure_titles),
    ),
    ListColumn(_("Technician"), _of_line(lambda line: line.technician), order="line__technician"),
    ListColumn(
        _("Verdict"),
        _of_line(_verdict),
        badge=_of_line(lambda line: register.TONES.get(line.verdict, "")),
        order=_as_shown("verdict_words", register.verdict_in_words),
    ),
    ListColumn(
        _("Accreditation"),
        _of_line(lambda line: line.get_accreditation_display()),
        order="line__accreditation",
    ),
]


def certificate_list(request: HttpRequest) -> HttpResponse:
    """List or export the register of certificates."""
    unread = register.catch_up()
    if unread and request.GET.get("export"):
        message = gettext(
            "The register is still reading older certificates. Open it, and export when it has finished."
        )
        raise Conflict(message, code="register_incomplete")
    filters = RegisterFilter(request.GET, Certificate.objects.select_related("line"))
    asked = filters.form.cleaned_data if filters.is_valid() else {}
    has_period = asked.get("issued_from") or asked.get("issued_to")
    context = {
        "unread": unread,
        "lost": LostNumbers.objects.select_related("restoration__confirmed_by"),
        "restoration": Restoration.waiting().first(),
        "periods": _periods(timezone.localdate()),
        "totals": register.totals(filters.qs) if has_period and not unread else None,
    }
    return list_page(
        request,
        "certificates/certificate_list.html",
        filters,
        REGISTER_COLUMNS,
        name="certificates",
        context=context,
    )


def _periods(today: date) -> list[tuple[str, str, str]]:
    month_before = today.replace(day=1) - timedelta(days=1)
    periods = [
        (gettext("This month"), today.replace(day=1), today),
        (gettext("Last month"), month_before.replace(day=1), month_before),
        (gettext("This year"), date(today.year, 1, 1), today),
        (gettext("Last year"), date(today.year - 1, 1, 1), date(today.year - 1, 12, 31)),
    ]
    return [(name, first.isoformat(), last.isoformat()) for name, first, last in periods]
