"""Where certificates and reference standards meet: the impact trace, and a certificate as a reference's own."""

from collections import Counter
from dataclasses import replace
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates import adoption
from certificates.forms import AdoptionForm, PeriodForm
from certificates.models import Certificate
from certificates.selectors import particulars_of
from certificates.traceability import Affected, affected_by, open_runs_affected
from certificates.views.register import CERTIFICATE_COLUMNS
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.lists import ListColumn, sheet_of, table_of
from labsite.common.spreadsheets import spreadsheet_response
from labsite.common.views import form_page, posted, whole_number
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.runs.views.pages import RUN_COLUMNS

_MOST_ROWS_SHOWN = 500


def _of_certificate(column: ListColumn) -> ListColumn:
    def through(read: Any) -> Any:
        return read and (lambda found: read(found.certificate))

    return replace(
        column, value=through(column.value), link=through(column.link), badge=through(column.badge)
    )


def _how(found: Affected) -> str:
    if found.through is None:
        return gettext("Directly")
    return gettext("Through certificate {number}").format(number=found.through)


_AFFECTED_COLUMNS = [
    *map(_of_certificate, CERTIFICATE_COLUMNS),
    ListColumn(_("Affected"), _how),
    ListColumn(_("Email"), lambda found: found.certificate.customer.email, export_only=True),
    ListColumn(_("Phone"), lambda found: found.certificate.customer.phone, export_only=True),
]
_CUSTOMER_COLUMNS = [
    ListColumn(_("Customer"), lambda entry: entry[0].name, link=lambda entry: entry[0].get_absolute_url()),
    ListColumn(_("Email"), lambda entry: entry[0].email),
    ListColumn(_("Phone"), lambda entry: entry[0].phone),
    ListColumn(_("Street address"), lambda entry: entry[0].address, export_only=True),
    ListColumn(_("City"), lambda entry: entry[0].city),
    ListColumn(_("Certificates"), lambda entry: entry[1]),
]


def reference_impact(request: HttpRequest, pk: int) -> HttpResponse:
    """List the certificates and open runs that rest on a reference in a period."""
    reference = get_object_or_404(Reference, pk=pk)
    form = PeriodForm({**_whole_period(reference), **request.GET.dict()})
    if not reference.directions:
        del form.fields["direction"]
    affected = affected_by(reference, **form.cleaned_data) if form.is_valid() else []
    runs = open_runs_affected(affected, reference, **form.cleaned_data) if form.is_valid() else []
    counts = Counter(found.certificate.customer for found in affected)
    customers = sorted(counts.items(), key=lambda entry: entry[0].name)
    if form.is_valid() and (extension := request.GET.get("export")):
        sheets = [sheet_of(gettext("Certificates"), affected, _AFFECTED_COLUMNS)]
        if extension == "xlsx":
            sheets.append(sheet_of(gettext("Customers"), customers, _CUSTOMER_COLUMNS))
            sheets.append(sheet_of(gettext("Open runs"), runs, RUN_COLUMNS))
        return spreadsheet_response(sheets, f"affected-by-{reference.serial_number}", extension)
    context = {
        "reference": reference,
        "form": form,
        "count": len(affected),
        "customer_count": len(customers),
        "most": _MOST_ROWS_SHOWN,
        "certificates": table_of(affected[:_MOST_ROWS_SHOWN], _AFFECTED_COLUMNS),
        "runs": runs and table_of(runs, RUN_COLUMNS),
        "customers": table_of(customers[:_MOST_ROWS_SHOWN], _CUSTOMER_COLUMNS),
    }
    return render(request, "certificates/impact.html", context)


def _whole_period(reference: Reference) -> dict[str, date]:
    """Until the manager narrows it, nothing is left out."""
    today = timezone.localdate()
    return {
        "start": min([today, *reference.certificates.values_list("calibrated_on", flat=True)]),
        "end": today,
    }


@needs(Role.MANAGER)
def reference_adopt(request: HttpRequest, pk: int) -> HttpResponse:
    """Choose one of the lab's own certificates, and take its figures for a reference."""
    reference = get_object_or_404(Reference, pk=pk)
    if chosen := whole_number(request.GET.get("certificate")):
        return _adoption_page(request, reference, get_object_or_404(Certificate, pk=chosen))
    context = {"reference": reference, "candidates": adoption.candidates_for(reference)}
    return render(request, "certificates/adopt_choice.html", context)


@needs(Role.MANAGER)
def certificate_adopt(request: HttpRequest, pk: int) -> HttpResponse:
    """Make a certificate's instrument a reference standard, with that certificate's figures."""
    certificate = get_object_or_404(Certificate, pk=pk)
    return _adoption_page(request, None, certificate)


def _adoption_page(request: HttpRequest, chosen: Reference | None, certificate: Certificate) -> HttpResponse:
    section, sections = whole_number(request.GET.get("section")), particulars_of(certificate).sections
    if section is None and len(sections) > 1:
        return render(
            request, "certificates/adopt_section.html", {"certificate": certificate, "sections": sections}
        )
    reference = chosen or adoption.reference_for(certificate, section)
    derived = adoption.derived_entry(reference, certificate, section)
    suggested = adoption.suggestions_for(reference, certificate, derived.figures.get("direction", ""))
    known = {**suggested, **derived.figures}

    def save(form: AdoptionForm) -> ReferenceCertificate:
        entry = adoption.adopt_certificate(
            actor=actor_of(request),
            reference=reference,
            certificate=certificate,
            stated=form.cleaned_data,
            section=section,
        )
        message = gettext("Runs with this reference now rest on certificate {number}.")
        messages.success(request, message.format(number=certificate))
        return entry

    entry = ReferenceCertificate(reference=reference, **known)
    return form_page(
        request,
        AdoptionForm(**posted(request), instance=entry, derived=derived.figures),
        save,
        template="certificates/adopt.html",
        title=_("Certificate {number} for {reference}").format(number=certificate, reference=reference),
        action=_("Use this certificate"),
        back=reference.get_absolute_url() if reference.pk else certificate.get_absolute_url(),
        reference=reference,
        derived=derived,
        figures=derived.figures,
        signal_unit=adoption.certified_unit(certificate, section),
    )
