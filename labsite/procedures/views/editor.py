"""The editor's one address. It shows the form, answers each change with the form afresh, and saves."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import BudgetVersion
from labsite.common.errors import BAD_INPUT, Conflict, explain, in_words
from labsite.common.views import whole_number
from labsite.procedures import selectors, services
from labsite.procedures.editor.actions import apply_actions, carry_study
from labsite.procedures.editor.checking import Outcome, check_draft
from labsite.procedures.editor.draft import Draft
from labsite.procedures.editor.opening import draft_of
from labsite.procedures.editor.page import EditorPage
from labsite.procedures.views.versions import find_version
from labsite.simulations.services import start_job


@needs(Role.TECHNICIAN)
def budget_edit(request: HttpRequest, pk: int | None = None, number: int = 0) -> HttpResponse:
    """Show the editor, answer each change with the live result, and save a new version."""
    version = None if pk is None else find_version(pk, number)
    is_posted = request.method == "POST"
    if is_posted:
        draft = Draft.from_form(request.POST.dict(), version.document if version else {})
        focus = apply_actions(draft, request.POST.get("actions", ""))
    else:
        draft = draft_of(version.document) if version else Draft()
        focus = carry_study(draft, request.GET.dict()) or ("" if version else draft.settings.id_of("title"))
        if version:
            draft.settings.typed["based_on"] = str(version.budget.latest_version().number)
        else:
            draft.settings.tick("is_procedure", "procedure" in request.GET)
    based_on = whole_number(draft.settings.text("based_on")) or 0
    outcome = check_draft(draft)

    is_refresh = "HX-Request" in request.headers
    # htmx sends along the button that has the focus, pressed or not.
    is_saving = "save" in request.POST and not is_refresh
    refusal, newer = "", None
    if is_saving and not draft.faults:
        try:
            return _save(request, version, outcome, based_on)
        except BAD_INPUT as error:
            refusal = explain(error)
            if version and isinstance(error, Conflict) and error.code == "changed":
                newer = version.budget.latest_version()
                draft.settings.typed["based_on"] = str(newer.number)
    context = {
        "version": version,
        "new_title": _("New procedure") if draft.settings.text("is_procedure") else _("New budget"),
        "page": EditorPage(draft, outcome),
        "draft": draft,
        "settings": draft.settings,
        "focus": draft.faults[0].field_id if is_saving and draft.faults else focus,
        "is_unsaved": is_posted or bool(version and focus),
        "was_refused": is_saving,
        "refusal": refusal,
        "newer": newer,
    }
    return render(request, "budgets/editor/form.html" if is_refresh else "budgets/editor.html", context)


def _save(
    request: HttpRequest, opened: BudgetVersion | None, outcome: Outcome, based_on: int
) -> HttpResponse:
    actor, document = actor_of(request), outcome.document
    if opened is None:
        version = services.create_budget(actor=actor, document=document)
    else:
        # The editor spells some documents in its own way, which is no reason for a new version.
        if document == check_draft(draft_of(opened.document)).document:
            document = opened.document
        version = services.add_version(
            actor=actor, budget=opened.budget, document=document, based_on=based_on
        )
        if version.number == based_on:
            messages.info(request, _("Nothing was changed, so there is no new version."))
    for notice in outcome.table.notices:
        messages.warning(request, in_words(notice))
    if request.POST["save"] == "simulate":
        try:
            start_job(actor=actor, document=selectors.simulation_document(version))
        except BAD_INPUT as error:
            messages.error(request, explain(error))
    return redirect(version)
