from datetime import date

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.uploads import read_upload
from labsite.common.views import download, form_page, posted
from labsite.equipment import services
from labsite.equipment.filters import ReferenceFilter
from labsite.equipment.forms import ReferenceCertificateForm, ReferenceForm
from labsite.equipment.models import Reference, ReferenceCertificate


def _valid_until(reference: Reference) -> date | None:
    certificates = reference.certificates_by(timezone.localdate())
    return certificates[0].valid_until if certificates else None


def _state(reference: Reference) -> tuple[str, str]:
    """In words, and its tone."""
    valid_until = _valid_until(reference)
    if not reference.in_service:
        return gettext("Out of service"), "plain"
    if valid_until is None:
        return gettext("No certificate"), "bad"
    if valid_until < timezone.localdate():
        return gettext("Out of calibration"), "bad"
    return gettext("In calibration"), "good"


def _without_drift(reference: Reference) -> ReferenceCertificate | None:
    """Its present certificate, where a run would be refused for want of a drift."""
    latest = reference.certificates_by(timezone.localdate())[:2]
    if not latest or sum(certificate.value is not None for certificate in latest) == 2:
        return None
    return latest[0] if latest[0].stated_drift is None and latest[0].stated_drift_percent is None else None


_COLUMNS = [
    ListColumn(_("Name"), lambda reference: reference.name, link=own_page),
    ListColumn(_("Maker"), lambda reference: reference.maker),
    ListColumn(_("Model"), lambda reference: reference.model),
    ListColumn(_("Serial number"), lambda reference: reference.serial_number),
    ListColumn(_("Valid until"), _valid_until),
    ListColumn(
        _("State"), lambda reference: _state(reference)[0], badge=lambda reference: _state(reference)[1]
    ),
]


def reference_list(request: HttpRequest) -> HttpResponse:
    filters = ReferenceFilter(request.GET, Reference.objects.prefetch_related("certificates"))
    return list_page(request, "equipment/reference_list.html", filters, _COLUMNS, name="references")


def reference_detail(request: HttpRequest, pk: int) -> HttpResponse:
    reference = get_object_or_404(Reference.objects.prefetch_related("certificates"), pk=pk)
    state, tone = _state(reference)
    context = {
        "reference": reference,
        "state": state,
        "tone": tone,
        "without_drift": _without_drift(reference),
    }
    return render(request, "equipment/reference_detail.html", context)


@needs(Role.MANAGER)
def reference_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    reference = get_object_or_404(Reference, pk=pk) if pk else Reference()

    def save(form: ReferenceForm) -> str:
        services.save_reference(actor=actor_of(request), reference=reference)
        if pk:
            return reference.get_absolute_url()
        messages.success(request, _("The reference is saved. Now enter its latest certificate."))
        return reverse("reference-certificate-create", args=[reference.pk])

    return form_page(
        request,
        ReferenceForm(**posted(request), instance=reference),
        save,
        title=_("Edit reference standard") if pk else _("Add a reference standard"),
        back=reference.get_absolute_url() if pk else reverse("reference-list"),
    )


@needs(Role.MANAGER)
def certificate_edit(request: HttpRequest, reference_pk: int, pk: int | None = None) -> HttpResponse:
    reference = get_object_or_404(Reference, pk=reference_pk)
    if pk:
        certificate = get_object_or_404(reference.certificates, pk=pk)
    else:
        # Only the issuer is offered again: last year's figure must not pass for this year's.
        last = reference.certificates.first()
        certificate = ReferenceCertificate(reference=reference, issuer=last.issuer if last else "")

    def save(form: ReferenceCertificateForm) -> ReferenceCertificate:
        file = form.cleaned_data["scan_file"]
        return services.save_reference_certificate(
            actor=actor_of(request),
            certificate=certificate,
            scan=file and read_upload(file, field="scan_file"),
            reason=form.cleaned_data.get("reason", ""),
        )

    return form_page(
        request,
        ReferenceCertificateForm(**posted(request), instance=certificate),
        save,
        title=_("Certificate of {reference}").format(reference=reference),
        intro=_("Runs take these figures from here. A change does not reach certificates already issued."),
        back=reference.get_absolute_url(),
    )


def certificate_scan(request: HttpRequest, reference_pk: int, pk: int) -> HttpResponse:
    scan = get_object_or_404(get_object_or_404(Reference, pk=reference_pk).certificates, pk=pk).scan
    if scan is None:
        raise Http404
    return download(scan.read(), scan.name, scan.media_type)
