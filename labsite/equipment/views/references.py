"""The list of references, a reference's page, and its log."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs, require
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.spreadsheets import spreadsheet_response
from labsite.common.views import form_page, posted, whole_number
from labsite.equipment import services
from labsite.equipment.drift import Figure, Outlook, history_sheets, outlooks_of
from labsite.equipment.filters import ReferenceFilter
from labsite.equipment.forms import ReferenceEventForm, ReferenceForm
from labsite.equipment.jumps import cause_of, report_jumps, unreported_jumps
from labsite.equipment.models import Direction, Reference, ReferenceCertificate, ReferenceEvent, ScopeLine
from labsite.equipment.queries import twins_of
from labsite.equipment.states import state_of
from uncertainty.stated.charts import Plot
from uncertainty.stated.drift import drift_plot
from uncertainty.units.measures import same_kind

REFERENCES = Reference.objects.prefetch_related("certificates", "events", "holds")


def _valid_until(reference: Reference) -> date | None:
    return reference.due_on(timezone.localdate())


def without_drift(reference: Reference) -> list[Outlook]:
    """Return the directions in which a run could be refused for want of a drift."""
    return [outlook for outlook in outlooks_of(reference, timezone.localdate()) if outlook.lacks_drift]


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
        _("State"), lambda reference: state_of(reference)[0], badge=lambda reference: state_of(reference)[1]
    ),
    ListColumn(_("Location"), lambda reference: reference.location),
]


def reference_list(request: HttpRequest) -> HttpResponse:
    """List or export the reference standards."""
    filters = ReferenceFilter(request.GET, REFERENCES.all())
    return list_page(request, "equipment/reference_list.html", filters, REFERENCE_COLUMNS, name="references")


def reference_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a reference over the years, with its certificates and its log. `?export=xlsx` downloads its history."""
    reference, today = get_object_or_404(REFERENCES, pk=pk), timezone.localdate()
    if extension := request.GET.get("export"):
        return spreadsheet_response(history_sheets([reference], today), f"reference-{pk}", extension)
    state, tone = state_of(reference)
    present, earlier = reference.present_certificates(today), list(reference.certificates.all())
    shown = [each for each in earlier if each in present or (each.calibrated_on > today and not each.is_void)]
    context = {
        "reference": reference,
        "state": state,
        "tone": tone,
        "today": today,
        "twins": twins_of(reference),
        "jumps": [cause_of(*jump) for jump in unreported_jumps(reference)],
        "outlooks": [_with_chart(request, outlook) for outlook in outlooks_of(reference, today)],
        "exception": _drift_exception(reference),
        "present": present,
        "shown_certificates": shown,
        "earlier_certificates": [each for each in earlier if each not in shown],
        "in_use": _in_use(reference),
    }
    return render(request, "equipment/reference_detail.html", context)


def _with_chart(request: HttpRequest, outlook: Outlook) -> tuple[Outlook, Figure | None, Plot | None]:
    """With the figure that the address asks for, or else the most urgent. One certificate alone gives no chart."""
    certificate = outlook.certificate
    asked = whole_number(request.GET.get(f"figure{certificate.direction}"))
    figure = dict(enumerate(outlook.figures, 1)).get(asked or 0, outlook.most_urgent)
    if figure is None or all(len(each.track.observations) == 1 for each in outlook.figures):
        return outlook, figure, None
    return (
        outlook,
        figure,
        drift_plot(figure.track, certificate.valid_until, certificate.reference.adjusted_on()),
    )


def _drift_exception(reference: Reference) -> str:
    """Which runs with a reference of this kind need no drift."""
    if reference.measures_force:
        return gettext("The calibration of a force transducer needs none: it takes U to cover the drift.")
    if same_kind(reference.unit, "m"):
        return gettext("The calibration of an extensometer needs none: it takes U to cover the drift.")
    if same_kind(reference.unit, "kg"):
        return gettext("The calibration of a balance may give the weights' drift in its own details instead.")
    return ""


@require_POST
def reference_jumps(request: HttpRequest, pk: int) -> HttpResponse:
    """Report a jump that was stored before an upgrade."""
    reference = get_object_or_404(Reference, pk=pk)
    report_jumps(actor=actor_of(request), reference=reference)
    return redirect(reference)


@needs(Role.TECHNICIAN)
def event_edit(request: HttpRequest, pk: int, event_pk: int | None = None) -> HttpResponse:
    """Add an entry to a reference's log, or correct one."""
    reference, actor = get_object_or_404(Reference, pk=pk), actor_of(request)
    event = ReferenceEvent(reference=reference)
    if event_pk:
        require(actor, Role.MANAGER)
        event = get_object_or_404(reference.events, pk=event_pk, certificate=None)
    return form_page(
        request,
        ReferenceEventForm(**posted(request), instance=event, is_manager=actor.can_review),
        lambda form: services.save_reference_event(
            actor=actor, event=event, reason=form.cleaned_data.get("reason", "")
        ),
        title=_("Log of {reference}").format(reference=reference),
        back=reference.get_absolute_url(),
    )


@needs(Role.MANAGER)
def reference_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Show and save the form for a new or an existing reference standard."""
    reference = get_object_or_404(Reference, pk=pk) if pk else Reference()
    if not Reference.objects.exists() and len(lines := ScopeLine.objects.all()[:2]) == 1:
        reference.unit = lines[0].unit  # A new lab has just entered the line that this standard serves.

    def save(form: ReferenceForm) -> HttpResponse:
        services.save_reference(actor=actor_of(request), reference=reference)
        if pk or reference.is_other_equipment:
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
