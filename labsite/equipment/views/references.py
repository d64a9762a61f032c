from collections.abc import Iterator
from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import form_page, posted
from labsite.equipment import services
from labsite.equipment.filters import ReferenceFilter
from labsite.equipment.forms import ReferenceForm
from labsite.equipment.models import Direction, Reference, ReferenceCertificate, ScopeLine
from labsite.equipment.selectors import history_of


def _valid_until(reference: Reference) -> date | None:
    return reference.due_on(timezone.localdate())


def _state(reference: Reference) -> tuple[str, str]:
    """In words, and its tone."""
    today = timezone.localdate()
    present = reference.present_certificates(today)
    lapsed = [certificate for certificate in present if certificate.valid_until < today]
    if not reference.in_service:
        return gettext("Out of service"), "plain"
    if not present:
        return gettext("No certificate"), "bad"
    if lapsed == present:
        return gettext("Out of calibration"), "bad"
    if lapsed and lapsed[0].direction:
        return f"{gettext('Out of calibration')}: {lapsed[0].get_direction_display()}", "bad"
    return gettext("In calibration"), "good"


def without_drift(reference: Reference) -> Iterator[ReferenceCertificate]:
    """Its present certificates with which a run could be refused for want of a drift."""
    today = timezone.localdate()
    for present in reference.present_certificates(today):
        data = history_of(reference.certificates_by(today, present.direction)).data_on(today)
        pairs = [(member.value, member.previous_value) for member in data.members]
        is_observed = all(None not in pair for pair in pairs or [(data.value, data.previous_value)]) or {
            point.previous_correction is None for point in data.points
        } == {False}
        is_stated = data.stated_drift is not None or data.stated_drift_percent is not None
        if not (is_observed or is_stated or data.specification or data.specification_percent):
            yield present


def _in_use(reference: Reference) -> list[ReferenceCertificate]:
    """Those from which today's runs take their figures and their drift."""
    today = timezone.localdate()
    taken = [
        found for direction in Direction.values for found in reference.certificates_by(today, direction)[:2]
    ]
    return taken + reference.present_certificates(today)


REFERENCE_COLUMNS = [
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
    return list_page(request, "equipment/reference_list.html", filters, REFERENCE_COLUMNS, name="references")


def reference_detail(request: HttpRequest, pk: int) -> HttpResponse:
    reference = get_object_or_404(Reference.objects.prefetch_related("certificates"), pk=pk)
    state, tone = _state(reference)
    context = {
        "reference": reference,
        "state": state,
        "tone": tone,
        "without_drift": list(without_drift(reference)),
        "present": reference.present_certificates(timezone.localdate()),
        "in_use": _in_use(reference),
    }
    return render(request, "equipment/reference_detail.html", context)


@needs(Role.MANAGER)
def reference_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    reference = get_object_or_404(Reference, pk=pk) if pk else Reference()
    if not Reference.objects.exists() and len(lines := ScopeLine.objects.all()[:2]) == 1:
        reference.unit = lines[0].unit  # A new lab has just entered the line that this standard serves.

    def save(form: ReferenceForm) -> HttpResponse:
        services.save_reference(actor=actor_of(request), reference=reference)
        if pk:
            return redirect(reference)
        messages.success(request, _("The reference is saved. Now enter its latest certificate."))
        return redirect(reverse("reference-certificate-create", args=[reference.pk], query=request.GET))

    return form_page(
        request,
        ReferenceForm(**posted(request), instance=reference),
        save,
        title=_("Edit reference standard") if pk else _("Add a reference standard"),
        back=reference.get_absolute_url() if pk else reverse("reference-list"),
    )
