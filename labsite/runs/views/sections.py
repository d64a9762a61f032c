"""Pages that add, edit and remove a section."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import resolve, reverse
from django.utils.translation import gettext as _
from django_htmx.http import reselect, retarget

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Run, Section
from labsite.common.errors import in_words
from labsite.common.views import form_page, posted, sent_form, whole_number
from labsite.procedures.offer import offered_sections
from labsite.runs import procedures, sections
from labsite.runs.forms import OtherProcedureForm, RemovalForm, SectionForm, procedure_key
from labsite.runs.guards import EDITABLE, stored_run
from labsite.runs.places import Place

_FORM = "runs/section_form.html"


def section_page(
    request: HttpRequest, form: SectionForm, save: Callable[[SectionForm], Any], **context: Any
) -> HttpResponse:
    """While the form is filled in, each change is sent too, so that its figures and roles can follow."""

    def with_settings(form: SectionForm) -> Any:
        form.instance.settings = form.settings()
        return save(form)

    is_htmx = "HX-Request" in request.headers
    if not (form.instance.pk or is_htmx) and (edit := _edit_instead(request)):
        return edit
    if not (form.is_bound and is_htmx):
        return form_page(request, form, with_settings, template=_FORM, **context)
    if request.headers.get("HX-Trigger") == "obstacles":
        form.keep_unsent(range_changed=False)
        return render(request, "runs/_obstacles_in_form.html", {"form": form, **context})
    range_changed = request.POST.get("instrument_range", "") != request.POST.get("shown_range", "")
    if not range_changed and request.POST.get("shown_roles") == form.roles_digest:
        return HttpResponse(status=204)
    form.keep_unsent(range_changed=range_changed)
    # Only what must change is put in, since the technician is already typing in the next field.
    part = "#fields" if range_changed else "#references"
    return reselect(retarget(render(request, _FORM, {"form": form, **context}), part), part)


def _edit_instead(request: HttpRequest) -> HttpResponse | None:
    """Lead someone who came back to a form that has made its run or section to that one's own form."""
    led_to = sent_form(request).led_to
    if not led_to:
        return None
    address = urlsplit(led_to)
    run = Run.objects.filter(pk=resolve(address.path).kwargs.get("pk", 0)).first()
    number = whole_number(QueryDict(address.query).get("section")) or 1
    # Once it is cancelled or removed, to start again is what they mean.
    if run is None or run.state == Run.State.CANCELLED or number not in [s.number for s in run.sections()]:
        return None
    if request.method == "POST":
        message = _("This form was saved before, in {run}. Your later changes are not saved: make them here.")
        messages.warning(request, message.format(run=run))
    if not run.is_editable:
        return redirect(run)
    route, args = ("run-edit", [run.pk]) if number == 1 else ("run-section-edit", [run.pk, number])
    return redirect(reverse(route, args=args, query={"then": led_to}))


def reference_ids(section: Section | None) -> dict[str, int]:
    """Return the keys of a section's references, by role."""
    links = procedures.reference_links(section) if section else {}
    return {role: link.reference_id for role, link in links.items()}


def first_readings(section: Section) -> str:
    """The address at which a new section goes on."""
    first = Place.tables_of(section)[0]
    if not first.table.columns:
        return section.run.get_absolute_url() + first.query
    return reverse("run-readings", args=[section.run.pk]) + first.query


@needs(Role.TECHNICIAN)
def section_add(request: HttpRequest, pk: int) -> HttpResponse:
    """Starts from a copy of the last section, or of the last with the procedure that the address names."""
    run = stored_run(get_object_or_404(Run, pk=pk), *EDITABLE)
    offered = {procedure_key(each): each for each in (*offered_sections(), *run.sections())}
    like = offered.get(request.GET.get("procedure", ""), run.sections()[-1])
    section = Section(
        run=run,
        procedure=like.procedure,
        budget_version=like.budget_version,
        instrument_range=like.instrument_range,
    )
    section.settings = procedures.default_settings(section) | procedures.unmeasured_settings(like)

    def save(form: SectionForm) -> str:
        sections.add_section(actor=actor_of(request), section=section, references=form.references())
        return first_readings(section)

    return section_page(
        request,
        SectionForm(**posted(request), instance=section, references=reference_ids(like if like.pk else None)),
        save,
        title=_("New section of {run}: {instrument}").format(run=run, instrument=run.instrument),
        others=OtherProcedureForm(offered, like),
        action=_("Continue to the readings"),
        back=run.get_absolute_url(),
    )


@needs(Role.TECHNICIAN)
def section_edit(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Edit a section. The first is edited together with its run's details."""
    section = stored_run(get_object_or_404(Run, pk=pk), *EDITABLE).section(number)
    if section.is_first:
        return redirect("run-edit", pk)
    back = f"{section.run.get_absolute_url()}#{Place(section).anchor}"

    def save(form: SectionForm) -> str:
        sections.update_section(
            actor=actor_of(request),
            section=section,
            revision=form.cleaned_data["revision"],
            references=form.references(),
            reason=form.cleaned_data.get("reason", ""),
        )
        return back

    form = SectionForm(**posted(request), instance=section, references=reference_ids(section))
    return section_page(request, form, save, title=f"{section.run}: {section}", back=back)


@needs(Role.TECHNICIAN)
def section_remove(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Remove a section, with a reason once it has readings."""
    run = stored_run(get_object_or_404(Run, pk=pk), *EDITABLE)
    section = run.section(number)
    form = RemovalForm(**posted(request), initial={"revision": run.revision})
    form.fields["reason"].required = sections.is_measured(section)
    return form_page(
        request,
        form,
        lambda form: sections.remove_section(actor=actor_of(request), section=section, **form.cleaned_data),
        title=f"{run}: {in_words(section.heading)}",
        intro=_("A removed section is left off the certificate. Its readings stay in the records."),
        action=_("Remove the section"),
        back=run.get_absolute_url(),
    )
