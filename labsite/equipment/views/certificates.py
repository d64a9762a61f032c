"""Entering a reference's certificate: typed, with its table from a file, or from a digital certificate."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.uploads import posted_upload, read_upload
from labsite.common.views import download, form_page, posted, whole_number
from labsite.equipment import kinds, services
from labsite.equipment.certificate_form import ReferenceCertificateForm, other_direction, starting_from
from labsite.equipment.directions import save_for_both_directions
from labsite.equipment.models import Direction, Reference, ReferenceCertificate
from labsite.equipment.table_field import TableField
from labsite.equipment.views.references import without_drift


@needs(Role.MANAGER)
def certificate_edit(request: HttpRequest, reference_pk: int, pk: int | None = None) -> HttpResponse:
    """Show and save the form for a reference's certificate."""
    reference = get_object_or_404(Reference, pk=reference_pk)
    offered = kinds.kinds_for(reference)
    kind = next((each for each in offered if each.key == request.GET.get("kind")), None)
    initial: dict[str, Any] = {}
    if pk:
        certificate = get_object_or_404(reference.certificates, pk=pk)
    else:
        certificate = ReferenceCertificate(reference=reference)
        direction = request.GET.get("direction", "")
        earlier = reference.certificates.filter(is_void=False)
        if last := earlier.filter(direction=direction).first() if direction else earlier.first():
            initial, kind = starting_from(last), kind or kinds.kind_of(last)
        initial["direction"] = direction if direction in Direction.values else ""
        if (
            first := earlier.exclude(direction="")
            .filter(pk=whole_number(request.GET.get("beside")) or 0)
            .first()
        ):
            initial, kind, certificate.scan = other_direction(first), kind or kinds.kind_of(first), first.scan

    if "is_draft" in request.POST:
        form = ReferenceCertificateForm(
            instance=certificate, kind=kind, initial=initial | request.POST.dict()
        )
    else:
        form = ReferenceCertificateForm(**posted(request), instance=certificate, kind=kind, initial=initial)
    if name := request.POST.get("read_table"):
        return _table_from_file(request, form, name)

    def save(form: ReferenceCertificateForm) -> ReferenceCertificate | HttpResponse:
        file = form.cleaned_data["scan_file"]
        actor, scan = actor_of(request), file and read_upload(file, field="scan_file")
        if form.is_for_both:
            saved = save_for_both_directions(actor=actor, certificate=certificate, scan=scan)
        else:
            reason = form.cleaned_data.get("reason", "")
            saved = services.save_reference_certificate(
                actor=actor, certificate=certificate, scan=scan, reason=reason
            )
        if form.is_to_be_continued:
            messages.success(
                request, _("The certificate is saved. Now enter the figures of its other direction.")
            )
            query = {**request.GET.dict(), "kind": form.kind.key, "beside": saved.pk}
            return redirect(reverse("reference-certificate-create", args=[reference.pk], query=query))
        # The reference's page says what it still lacks, so no next step passes over it.
        return redirect(saved) if any(without_drift(Reference.objects.get(pk=reference.pk))) else saved

    return form_page(
        request,
        form,
        save,
        template="equipment/certificate_form.html",
        title=_("Certificate of {reference}").format(reference=reference),
        back=reference.get_absolute_url(),
        kinds=offered,
        offers_other_direction=reference.measures_force and not pk and "beside" not in request.GET,
    )


def _table_from_file(request: HttpRequest, form: ReferenceCertificateForm, name: str) -> HttpResponse:
    """The table's field anew, with the file's rows to check. A file that cannot be read leaves what was typed."""
    field = form.fields.get(name)
    if not isinstance(field, TableField):
        raise Http404
    shown = ReferenceCertificateForm(instance=form.instance, kind=form.kind)
    shown.fields[name] = field
    context: dict[str, Any] = {"field": shown[name]}
    try:
        shown.initial[name], context["notices"] = field.read(posted_upload(request).content)
        context["is_read"] = True
    except BAD_INPUT as error:
        shown.initial[name], context["fault"] = request.POST.get(name, ""), explain(error)
    return render(request, "equipment/_table_text.html", context)


def certificate_scan(request: HttpRequest, reference_pk: int, pk: int) -> HttpResponse:
    """Send the scan of a reference's certificate."""
    scan = get_object_or_404(get_object_or_404(Reference, pk=reference_pk).certificates, pk=pk).scan
    if scan is None:
        raise Http404
    return download(scan.read(), scan.name, scan.media_type)


@needs(Role.MANAGER)
def certificate_import(request: HttpRequest, reference_pk: int) -> HttpResponse:
    """Saves nothing: the preview hands its figures to the certificate's form."""
    from labsite.equipment.dcc.preview import preview_of  # lxml and NumPy would slow the start of the site.

    reference = get_object_or_404(Reference, pk=reference_pk)
    context: dict[str, Any] = {"reference": reference}
    if request.method != "POST":
        return render(request, "equipment/certificate_import.html", context)
    try:
        context["preview"] = preview_of(posted_upload(request).content, reference, request.POST.dict())
    except BAD_INPUT as error:
        context["fault"] = explain(error)
    return render(request, "equipment/_dcc_preview.html", context)
