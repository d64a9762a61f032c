"""Entries that are more often slips than true. A form asks once, and the API warns."""

from django import forms
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.common.search import fold
from labsite.equipment.models import Reference, ReferenceCertificate


def twins_of(reference: Reference) -> list[Reference]:
    """Return the other references with this maker and serial number."""

    def identity(each: Reference) -> list[list[str]]:
        return [fold(each.maker).split(), fold(each.serial_number).split()]

    others = Reference.objects.exclude(pk=reference.pk)
    return [other for other in others if identity(other) == identity(reference)]


def twin_query(reference: Reference) -> str:
    """Return the question about a reference that may be entered twice, or nothing."""
    if twins := twins_of(reference):
        return _("{reference} has the same maker and serial number.").format(reference=twins[0])
    return ""


def future_query(certificate: ReferenceCertificate) -> str:
    """Return the question about a certificate that is dated in the future, or nothing."""
    if certificate.calibrated_on > timezone.localdate() and not certificate.is_void:
        return _("The date of calibration is in the future. Runs ignore this certificate until then.")
    return ""


def ask(form: forms.BaseForm, field: str, query: str) -> None:
    """While a form is cleaned, refuse it with the query until a box says that the entry is meant."""
    if not query:
        return
    form.fields["is_meant"] = forms.BooleanField(label=_("It is right as entered"), required=False)
    if not form.data.get("is_meant"):
        form.add_error(field, f"{query} {_('Correct it, or tick the box at the end of this form.')}")
