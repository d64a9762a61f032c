"""The page that starts a run from a specification, and the answers to its checks outside the grid."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Run
from labsite.common.errors import Refusal
from labsite.common.views import posted, whole_number
from labsite.equipment.models import Instrument
from labsite.lab.models import Lab
from labsite.runs.answers import save_posted_answers
from labsite.runs.present_specification import take_present_specification
from labsite.runs.services import usual_place
from labsite.runs.specified import specified_sections
from labsite.runs.specified_form import SpecifiedRunForm
from labsite.runs.views.pages import place_in
from labsite.runs.views.sections import first_readings, section_page


def specified_run_page(
    request: HttpRequest,
    instrument: Instrument,
    start: Callable[..., Run],
    details: dict[str, Any],
    *,
    may_choose: bool = True,
    **context: Any,
) -> HttpResponse:
    """Show or save the form of a new run by the instrument's specification. `start` is like `start_specified_run`."""
    run = Run(instrument=instrument)
    choosing = f"{request.path}?instrument={instrument.pk}&choose" if may_choose else ""
    try:
        sections = specified_sections(run)
    except Refusal as fault:
        if not may_choose:
            raise
        messages.error(request, fault.message)
        return redirect(choosing)
    run.place, run.language = usual_place(sections[0]), Lab.current().certificate_language
    if earlier := run.specification_version and run.specification_version.runs.first():
        run.other_equipment = [each.pk for each in earlier.equipment() if each.in_service]
    for name, value in details.items():
        setattr(run, name, value)

    def save(form: Any) -> str:
        start(actor=actor_of(request), run=run, references=form.references(), measured=form.measured())
        return first_readings(run.first_section)

    return section_page(
        request,
        SpecifiedRunForm(**posted(request), sections=sections),
        save,
        title=_("New run: {instrument}").format(instrument=instrument),
        action=_("Continue to the readings"),
        choosing=choosing,
        **context,
    )


@require_POST
@needs(Role.TECHNICIAN)
def run_checks(request: HttpRequest, pk: int) -> HttpResponse:
    """Store the answers to a run's checks, as its own page asks for them."""
    place = place_in(request, get_object_or_404(Run, pk=pk))
    save_posted_answers(
        actor_of(request), place, request.POST, request.POST.get("reason", "").replace("\0", "")
    )
    return redirect(place.section.run)


@require_POST
@needs(Role.TECHNICIAN)
def run_present_specification(request: HttpRequest, pk: int) -> HttpResponse:
    """Move a run to the specification that is in force for its instrument."""
    run = take_present_specification(
        actor=actor_of(request),
        run=get_object_or_404(Run, pk=pk),
        version_id=whole_number(request.POST.get("version")),
        revision=whole_number(request.POST.get("revision")),
    )
    messages.success(request, _("The run now follows “{version}”.").format(version=run.specification_version))
    return redirect(run)
