"""Pages and buttons that change a run's details or its state."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Run, Section
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.views import form_page, posted, whole_number
from labsite.equipment.models import Instrument, Reference
from labsite.lab.models import Lab
from labsite.runs import outages, procedures, services
from labsite.runs.copies import repeat_run
from labsite.runs.forms import (
    BY_SPECIFICATION,
    ClearanceForm,
    ReasonForm,
    ReplacementReasonForm,
    RunForm,
    SectionForm,
    StartForm,
)
from labsite.runs.guards import EDITABLE, stored_run
from labsite.runs.specified import start_specified_run
from labsite.runs.views.pages import place_in
from labsite.runs.views.sections import first_readings, reference_ids, section_page
from labsite.runs.views.specified import specified_run_page


@needs(Role.TECHNICIAN)
def run_start(request: HttpRequest) -> HttpResponse:
    """First the instrument and the procedure, and once the address names both, the details."""
    if not Instrument.objects.exists():
        messages.info(request, _("A run calibrates an instrument. Add the instrument first."))
        return redirect("instrument-create")
    asked = request.GET.dict()
    reloads_the_list = request.method == "GET" and "HX-Request" in request.headers
    if "instrument" in asked and "procedure" in asked and not reloads_the_list:
        choice = StartForm(asked, initial={})
        if choice.is_valid() and asked["procedure"] == BY_SPECIFICATION:
            instrument = choice.cleaned_data["instrument"]
            return specified_run_page(
                request, instrument, start_specified_run, {}, back=instrument.get_absolute_url()
            )
        if choice.is_valid():
            section = choice.new_section()
            back = section.instrument.get_absolute_url()
            return new_run_page(request, section, offer_usual(section), services.create_run, back=back)
    else:
        choice = StartForm(initial=asked)
        if choice.specification and not (reloads_the_list or "choose" in asked):
            return redirect(f"{request.get_full_path()}&procedure={BY_SPECIFICATION}")
    instrument = Instrument.objects.filter(pk=whole_number(asked.get("instrument")) or 0).first()
    return render(request, "runs/run_start.html", {"form": choice, "instrument": instrument})


def offer_usual(section: Section) -> Section | None:
    """Fill in a new run from the instrument's record and its last section of that procedure, and return that."""
    budget = section.budget_version.budget_id if section.budget_version else None
    alike = Section.objects.filter(
        procedure=section.procedure, budget_version__budget=budget, is_removed=False
    )
    earlier = alike.filter(run__instrument=section.instrument).order_by("-run_id", "number").first()
    last = procedures.unmeasured_settings(earlier) if earlier else {}
    if earlier and earlier.instrument_range and earlier.instrument_range.in_service:
        section.instrument_range = earlier.instrument_range
    section.settings = last | procedures.default_settings(section)
    if earlier:
        section.run.other_equipment = [each.pk for each in earlier.run.equipment() if each.in_service]
    section.run.place = services.usual_place(section)
    section.run.language = Lab.current().certificate_language
    return earlier


def new_run_page(
    request: HttpRequest,
    section: Section,
    earlier: Section | None,
    create: Callable[..., Run],
    **context: Any,
) -> HttpResponse:
    """Show or save the form of a new run, with the references of `earlier`. `create` is like `create_run`."""

    def save(form: SectionForm) -> str:
        create(actor=actor_of(request), run=section.run, section=section, references=form.references())
        return first_readings(section)

    return section_page(
        request,
        RunForm(**posted(request), instance=section, references=reference_ids(earlier)),
        save,
        title=_("New run: {instrument}").format(instrument=section.instrument),
        action=_("Continue to the readings"),
        **context,
    )


@needs(Role.TECHNICIAN)
def run_edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit a run's details and its first section."""
    run = stored_run(get_object_or_404(Run, pk=pk), *EDITABLE)
    section = run.first_section

    def save(form: SectionForm) -> Run:
        return services.update_run(
            actor=actor_of(request),
            run=run,
            section=section,
            revision=form.cleaned_data["revision"],
            references=form.references(),
            reason=form.cleaned_data.get("reason", ""),
        )

    form = RunForm(**posted(request), instance=section, references=reference_ids(section))
    return section_page(request, form, save, title=f"{run}: {run.instrument}", back=run.get_absolute_url())


@require_POST
def run_repeat(request: HttpRequest, pk: int) -> HttpResponse:
    """Start a new run like this one, without its readings."""
    run = repeat_run(actor=actor_of(request), run=get_object_or_404(Run, pk=pk))
    message = _("The new run has the same sections, steps, limits and references. Enter today's conditions.")
    messages.success(request, message)
    return redirect("run-edit", run.pk)


@require_POST
def run_submit(request: HttpRequest, pk: int) -> HttpResponse:
    """Submit a run for review, or record it if it is a check."""
    revision = whole_number(request.POST.get("revision"))
    run = services.submit_run(actor=actor_of(request), run=get_object_or_404(Run, pk=pk), revision=revision)
    if not run.is_check:
        messages.success(request, _("The run now waits for a quality manager's review."))
    return redirect(run)


@require_POST
def run_version(request: HttpRequest, pk: int) -> HttpResponse:
    """Move a section to the latest approved version of its procedure."""
    section = place_in(request, get_object_or_404(Run, pk=pk)).section
    moved = services.move_to_later_version(
        actor=actor_of(request),
        section=section,
        number=whole_number(request.POST.get("number")),
        revision=whole_number(request.POST.get("revision")),
    )
    version = moved.budget_version
    messages.success(request, _("The run is now worked out by {version}.").format(version=version))
    return redirect(moved.run)


@require_POST
def run_recall(request: HttpRequest, pk: int) -> HttpResponse:
    """Take a run back from review."""
    return redirect(services.recall_run(actor=actor_of(request), run=get_object_or_404(Run, pk=pk)))


@require_POST
@needs(Role.TECHNICIAN)
def run_simulate(request: HttpRequest, pk: int) -> HttpResponse:
    """The run's page sends this by itself for each stage that awaits it, and shows the progress in its place."""
    run = get_object_or_404(Run, pk=pk)
    place = place_in(request, run)
    if not request.headers.get("HX-Request"):
        services.simulate_stage(actor=actor_of(request), section=place.section, stage=place.stage)
        return redirect(run)
    try:
        job = services.simulate_stage(actor=actor_of(request), section=place.section, stage=place.stage)
    except BAD_INPUT as error:
        return render(request, "runs/_simulating.html", {"fault": explain(error)})
    return render(request, "runs/_simulating.html", {"job": job})


@needs(Role.TECHNICIAN)
def run_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for the reason, and cancel a run."""
    run = stored_run(get_object_or_404(Run, pk=pk), *EDITABLE)
    return form_page(
        request,
        ReasonForm(**posted(request)),
        lambda form: services.cancel_run(
            actor=actor_of(request), run=run, reason=form.cleaned_data["reason"]
        ),
        title=f"{run}: {run.instrument}",
        intro=_(
            "A cancelled run gives no certificate and cannot be resumed. It stays in the records with its readings."
        ),
        action=_("Cancel the run"),
        back=run.get_absolute_url(),
    )


@needs(Role.TECHNICIAN)
def run_reason(request: HttpRequest, pk: int) -> HttpResponse:
    """Show and save the form that corrects the reason for a replacement."""
    run = stored_run(get_object_or_404(Run, pk=pk), *Run.OPEN_STATES)
    is_waiting = run.state == Run.State.SUBMITTED
    return form_page(
        request,
        ReplacementReasonForm(**posted(request), initial={"reason": run.replacement_reason}),
        lambda form: services.correct_replacement_reason(
            actor=actor_of(request), run=run, **form.cleaned_data
        ),
        title=f"{run}: {run.instrument}",
        intro=_("The run leaves the review, and must be submitted again.") if is_waiting else "",
        back=run.get_absolute_url(),
    )


@needs(Role.MANAGER)
def run_clear(request: HttpRequest, pk: int, reference_pk: int) -> HttpResponse:
    """Show and save a manager's finding that a run is unaffected by its reference's fault."""
    run = stored_run(get_object_or_404(Run, pk=pk), *Run.OPEN_STATES)
    reference = get_object_or_404(Reference, pk=reference_pk)
    back = reverse("review-run", args=[pk]) if run.state == Run.State.SUBMITTED else run.get_absolute_url()

    def save(form: ClearanceForm) -> str:
        outages.clear_run(actor=actor_of(request), run=run, reference=reference, **form.cleaned_data)
        return back

    intro = _(
        "{reference} was taken out of service, or held. Record here that it was still good for this run, on {day}. "
        "If it was not, the run must be measured again with another reference."
    )
    return form_page(
        request,
        ClearanceForm(**posted(request)),
        save,
        title=f"{run}: {run.instrument}",
        intro=intro.format(reference=reference, day=run.calibrated_on),
        action=_("Record that the run is unaffected"),
        back=back,
    )
