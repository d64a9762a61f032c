import json
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.accounts.services import confirm_password
from labsite.calibrations.models import Budget, BudgetVersion, Job, Run
from labsite.common.errors import explain
from labsite.common.spreadsheets import spreadsheet_response
from labsite.common.views import download, form_page, posted, whole_number
from labsite.presentation.budget.entered import entered_tables
from labsite.presentation.budget.report import budget_report_pdf
from labsite.presentation.budget.view import BudgetView
from labsite.presentation.charts.plotting import plot_svg
from labsite.presentation.spreadsheets import sheets_of
from labsite.procedures import selectors, services
from labsite.procedures.changes import changes_between
from labsite.procedures.editor.opening import draft_of
from labsite.procedures.forms import ApprovalForm
from labsite.simulations.selectors import job_for
from labsite.simulations.services import start_job
from uncertainty.budget.plan import plan_of
from uncertainty.documents.parsing import to_toml
from uncertainty.errors import DocumentError


def find_version(pk: int, number: int) -> BudgetVersion:
    """Return a budget's version by its number, or raise `Http404`."""
    versions = get_object_or_404(Budget, pk=pk).versions.select_related("created_by", "approved_by")
    return get_object_or_404(versions, number=number)


def budget_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a budget's latest version."""
    return version_detail(request, pk, get_object_or_404(Budget, pk=pk).latest_version().number)


def version_detail(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show a version, with its example's result."""
    version = find_version(pk, number)
    versions = list(version.budget.versions.defer("document").select_related("created_by", "approved_by"))
    job = job_for(selectors.simulation_document(version))
    context = {
        **_contents(version),
        "budget": version.budget,
        "versions": versions,
        "job": job,
        "can_simulate": job is None or job.state in (Job.State.FAILED, Job.State.CANCELLED),
    }
    return render(request, "budgets/version.html", context)


def version_chart(request: HttpRequest, pk: int, number: int, name: str) -> HttpResponse:
    """Send one of a version's charts."""
    chart = BudgetView(selectors.version_result(find_version(pk, number))).charts.get(name)
    if chart is None:
        raise Http404
    return HttpResponse(plot_svg(chart.plot()), content_type="image/svg+xml")


def version_export(request: HttpRequest, pk: int, number: int, extension: str) -> HttpResponse:
    """Send a version as a document, a spreadsheet or a PDF report."""
    version = find_version(pk, number)
    name = f"{slugify(version.title, allow_unicode=True)[:80] or 'budget'}-v{number}"
    match extension:
        case "toml":
            return download(to_toml(version.document).encode(), f"{name}.toml", "application/toml")
        case "json":
            text = json.dumps(version.document, ensure_ascii=False, indent=2) + "\n"
            return download(text.encode(), f"{name}.json", "application/json")
        case "pdf":
            return download(_report(version), f"{name}.pdf", "application/pdf", inline=True)
    view = BudgetView(selectors.version_result(version))
    return spreadsheet_response(sheets_of(view.sheets(), view.notices), name, extension)


def version_changes(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show what a version changes in an earlier one."""
    since = whole_number(request.GET.get("since")) or number - 1
    version, earlier = find_version(pk, number), find_version(pk, since)
    changes = changes_between(earlier.with_statement(), version.with_statement())
    return render(
        request, "budgets/changes.html", {"version": version, "earlier": earlier, "changes": changes}
    )


@needs(Role.MANAGER)
def version_approve(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show what a version changes, and approve it with a password."""
    version = find_version(pk, number)
    if version.approved_at:
        messages.info(request, _("This version is already approved."))
        return redirect(version)

    def save(form: ApprovalForm) -> str:
        """Back to the run whose review was waiting for this, if there is one."""
        confirm_password(request, form.cleaned_data["password"])
        services.approve_version(actor=actor_of(request), version=version)
        users = Run.objects.filter(all_sections__budget_version=version)
        waiting = users.filter(pk=whole_number(request.GET.get("run")) or 0).first()
        return reverse("review-run", args=[waiting.pk]) if waiting else version.get_absolute_url()

    earlier = selectors.approved_before(version)
    return form_page(
        request,
        ApprovalForm(**posted(request)),
        save,
        template="budgets/approve.html",
        bar=services.bar_to_approving(version, actor_of(request)),
        earlier=earlier,
        changes=changes_between(earlier.with_statement(), version.with_statement()) if earlier else [],
        **_contents(version),
    )


@require_POST
@needs(Role.TECHNICIAN)
def version_simulate(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Start the simulation of a version's example."""
    version = find_version(pk, number)
    start_job(actor=actor_of(request), document=selectors.simulation_document(version))
    return redirect(version)


@require_POST
@needs(Role.TECHNICIAN)
def version_copy(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Copy a version into a new budget, and open that in the editor."""
    copy = services.copy_budget(actor=actor_of(request), version=find_version(pk, number))
    return redirect("budget-edit", copy.budget_id, copy.number)


@require_POST
@needs(Role.TECHNICIAN)
def version_move_on(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Make the next version of a procedure that states intervals by default. That one states y ± U."""
    version = find_version(pk, number)
    if version.default_statement != "interval":
        raise Http404
    document = version.with_statement("checked")
    return redirect(
        services.add_version(
            actor=actor_of(request), budget=version.budget, document=document, based_on=number
        )
    )


def _contents(version: BudgetVersion) -> dict[str, Any]:
    """What budgets/contents.html shows."""
    chart = reverse("budget-chart", args=[version.budget_id, version.number, "name"])
    try:
        outcome: dict[str, Any] = {"result": selectors.version_result(version)}
    except DocumentError as error:  # An earlier release accepted it.
        outcome = {"fault": explain(error)}
    return {
        **outcome,
        "version": version,
        "charts_url": chart.removesuffix("name.svg"),
        "draft": draft_of(version.with_statement()) if version.is_procedure else None,
        "tolerances": plan_of(version.document).tolerances if version.is_procedure else [],
        "entered": entered_tables(version.document),
    }


def _report(version: BudgetVersion) -> bytes:
    simulation = selectors.simulation_document(version)
    job = job_for(simulation)
    return budget_report_pdf(
        simulation if job and job.state == Job.State.DONE else version.document,
        selectors.version_result(version),
        version=version.number,
        author=str(version.created_by or _("Labsite's library")),
        printed_on=timezone.localdate(),
    )
