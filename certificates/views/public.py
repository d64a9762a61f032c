"""The page to which a certificate's QR code leads. It shows no results and nothing of the customer."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from certificates.forms import PdfCheckForm
from certificates.models import Certificate
from certificates.selectors import particulars_of
from labsite.common.bodies import is_longer, limits_its_body
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import Refusal
from labsite.common.forms import show_error
from labsite.common.uploads import read_upload
from labsite.common.views import posted
from labsite.lab.models import LostNumbers, Restoration


@limits_its_body
@login_not_required
@csrf_exempt  # It changes nothing, and a visitor needs no cookie.
@never_cache
def public_page(request: HttpRequest, key: str) -> HttpResponse:
    """Show whether a certificate is valid, and compare a visitor's PDF with the issued one."""
    certificate = Certificate.objects.filter(public_key=key).first()
    if certificate is None:
        may_be_lost = Restoration.waiting().exists() or LostNumbers.objects.exists()
        return render(request, "certificates/public_unknown.html", {"may_be_lost": may_be_lost}, status=404)
    # A file that is longer than the issued one differs from it, and need not be read.
    issued_size = Certificate.objects.values_list("pdf__size", flat=True).get(pk=certificate.pk)
    if is_longer(request, issued_size + settings.LARGEST_BODY_OF_A_STRANGER):
        form, is_issued_file = PdfCheckForm(), False
    else:
        form, is_issued_file = PdfCheckForm(**posted(request)), None
    if form.is_valid():
        try:
            is_issued_file = _is_issued_file(certificate, read_upload(form.cleaned_data["file"]).content)
        except Refusal as error:
            show_error(form, error)
    issuer = particulars_of(certificate).lab
    context = {"certificate": certificate, "issuer": issuer, "form": form, "is_issued_file": is_issued_file}
    context["restoration"] = Restoration.waiting().first() if certificate.is_valid else None
    response = render(request, "certificates/public.html", context)
    response["X-Robots-Tag"] = "noindex"
    return response


def _is_issued_file(certificate: Certificate, pdf: bytes) -> bool:
    """A stranger's file is only hashed, never parsed or kept."""
    return Certificate.objects.filter(pk=certificate.pk, pdf__sha256=digest_of_bytes(pdf)).exists()
