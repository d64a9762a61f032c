"""The review of one run."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from certificates.forms import ApprovalForm, DraftChoicesForm, ReturnForm
from certificates.issuing import queue
from certificates.issuing.approval import Approval
from certificates.models import QueuedIssue
from certificates.outcomes import outcomes_of
from certificates.review import Review, draft_review, original_of
from certificates.review_warnings import warnings_to_acknowledge
from certificates.selectors import corrections_of
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.accounts.services import confirm_password
from labsite.calibrations.models import Run
from labsite.common.errors import BAD_INPUT, Conflict, explain
from labsite.common.forms import show_error
from labsite.common.views import download
from labsite.lab.models import Lab
from labsite.runs import four_eyes, outages
from labsite.runs.selectors import RUNS
from labsite.runs.services import return_run, simulate_run
from labsite.runs.summary import summarise_run

_WAITING = RUNS.filter(state=Run.State.SUBMITTED).order_by("pk")


def review_draft(request: HttpRequest, pk: int) -> HttpResponse:
    """Send a run's certificate as a draft PDF."""
    from certificates.pdf import certificate_pdf

    run = get_object_or_404(Run, pk=pk)
    if run.state == Run.State.APPROVED:
        return redirect("certificate-pdf", run.certificate.pk)
    content = draft_review(run, **DraftChoicesForm(request.GET).choices()).content
    return download(certificate_pdf(content), f"draft-run-{run.pk}.pdf", "application/pdf", inline=True)


@needs(Role.MANAGER)
def review_run(request: HttpRequest, pk: int) -> HttpResponse:
    """The address holds the reviewer's choices, so that the page, the draft and the approval agree."""
    run = get_object_or_404(RUNS, pk=pk)
    if queued := run.queued_issues.last():
        if not queued.finished_at:
            return redirect(queued)
        if queued.failure and request.method == "GET" and run.state != Run.State.APPROVED:
            _tell_of_failure(request, queued)
    if run.state != Run.State.SUBMITTED:
        message = _("{run} is not waiting for review. Its state is “{state}”.")
        messages.warning(request, message.format(run=run, state=run.get_state_display()))
        return redirect(run)
    shown = {"language": run.language, **DraftChoicesForm(request.GET).choices()}
    action = request.POST.get("action", "approve") if request.method == "POST" else ""
    approval = ApprovalForm(request.POST if action in ("approve", "preview") else None, initial=shown)
    returning = ReturnForm(request.POST if action == "return" else None)
    seen = request.POST.get("fingerprint", "")
    if action == "simulate":
        simulate_run(actor=actor_of(request), run=run)
        return redirect(_review_page(run, shown))
    if approval.is_bound:
        wanted = {"language": shown["language"], **approval.choices()}
        if (wanted != shown or action == "preview") and not approval.has_error("keep_gum_reason"):
            messages.info(request, _("This is the draft with your choices. Nothing is issued yet."))
            return redirect(_review_page(run, wanted))
    try:
        if approval.is_valid():
            return _approve(request, run, seen, approval.cleaned_data, shown)
        if returning.is_valid():
            return_run(actor=actor_of(request), run=run, comment=returning.cleaned_data["comment"])
            messages.success(
                request, _("{run} is returned to {person}.").format(run=run, person=run.measured_by)
            )
            return _next_review(request, run)
    except BAD_INPUT as error:
        show_error(returning if returning.is_bound else approval, error)
        # Only a reviewer who has been told of a change goes on to the new version.
        seen = "" if getattr(error, "code", "") == "stale_review" else seen
    context = {"approval": approval, "returning": returning, "seen": seen, **_findings(request, run, shown)}
    return render(request, "certificates/review.html", context)


def _approve(
    request: HttpRequest, run: Run, fingerprint: str, given: dict[str, Any], shown: dict[str, str]
) -> HttpResponse:
    confirm_password(request, given["password"])
    approval = Approval(
        actor=actor_of(request),
        run=run,
        fingerprint=fingerprint,
        site_url=request.build_absolute_uri("/"),
        acknowledged=given["acknowledged"],
        keep_gum_reason=shown.get("keep_gum_reason", ""),
        language=shown["language"],
    )
    certificate = queue.approve(approval)
    if isinstance(certificate, QueuedIssue):
        return redirect(certificate)
    following = _following(request, run)
    issued = _("Certificate {number} is issued.").format(number=certificate)
    if following:
        issued = format_html('<a href="{}">{}</a>', certificate.get_absolute_url(), issued)
    messages.success(request, issued)
    return redirect(_review_page(following) if following else certificate)


def _tell_of_failure(request: HttpRequest, queued: QueuedIssue) -> None:
    message = _("The last approval, by {person}, led to no certificate. {cause}")
    messages.warning(request, message.format(person=queued.approved_by, cause=queued.failure))


def _next_review(request: HttpRequest, run: Run) -> HttpResponse:
    following = _following(request, run)
    return redirect(_review_page(following) if following else "review-list")


def _following(request: HttpRequest, run: Run) -> Run | None:
    """The next in the queue that this person did not measure, starting again at its head."""
    others = _WAITING.exclude(pk=run.pk).exclude(pk__in=QueuedIssue.unfinished().values("run"))
    if not Lab.current().allows_self_approval:
        others = others.exclude(measured_by=actor_of(request))
    return others.filter(pk__gt=run.pk).first() or others.first()


def _review_page(run: Run, choices: dict[str, str] | None = None) -> str:
    return reverse("review-run", args=[run.pk], query=choices)


def _findings(request: HttpRequest, run: Run, shown: dict[str, str]) -> dict[str, Any]:
    is_own = four_eyes.is_involved(run, actor_of(request))
    context = {
        "run": run,
        "query": urlencode(shown),
        "keep_gum": "keep_gum_reason" in shown,
        "corrections": corrections_of(run),
        "original": original_of(run),
        "following": _following(request, run),
        "is_own": is_own,
        "bar": four_eyes.bar_to_approving(run, actor_of(request)),
    }
    try:
        review = draft_review(run, **shown)
    except BAD_INPUT as error:
        # Where a simulation gives no interval, the reviewer may still keep the GUM result.
        context |= {"fault": explain(error), "offers_gum": _states_intervals(run)}
    else:
        context |= {
            "review": review,
            "outcomes": outcomes_of(review.content),
            "warnings": warnings_to_acknowledge(review, request.build_absolute_uri("/")),
            "has_intervals": any(line.is_interval for line in review.lines),
            "offers_gum": any(line.is_interval or line.is_too_narrow for line in review.lines),
            "obstacles": [
                (obstacle, _mends(obstacle, review))
                for obstacle in review.obstacles
                if obstacle.code != "not_simulated"
            ],
        }
    summaries = summarise_run(run)
    return context | {"summaries": summaries}


def _states_intervals(run: Run) -> bool:
    versions = filter(None, (section.budget_version for section in run.sections()))
    return any(each.statement_rule == "interval" for each in versions)


def _mends(obstacle: Conflict, review: Review) -> list[tuple[str, str]]:
    """The pages on which it is put right, each with its name."""
    run = review.run
    if obstacle.code in ("reference_out_of_service", "reference_in_doubt"):
        named = [each for each in outages.references_in_doubt(run) if str(each) in obstacle.message]
        return [
            (_("Record that the run is unaffected"), reverse("run-clear", args=[run.pk, each.pk]))
            for each in named
        ]
    if obstacle.code == "restore_unconfirmed":
        return [(_("Confirm the restore"), reverse("restore-confirm"))]
    if obstacle.code == "scope_undecided":
        return [(_("Accredited scope"), reverse("scope-list"))]
    if obstacle.code.startswith("reference_"):
        references = dict.fromkeys([*(used.reference for used in review.references), *run.equipment()])
        named = [reference for reference in references if reference.name in obstacle.message]
        return [(str(reference), reference.get_absolute_url()) for reference in named or references]
    if obstacle.code in ("lab_incomplete", "seal_key_expired"):
        return [(_("The lab's details"), reverse("lab-detail"))]
    section = run.section(getattr(obstacle, "section", run.first_section.number))
    if obstacle.code == "budget_not_approved" and (version := section.budget_version):
        address = reverse("budget-approve", args=[version.budget_id, version.number])
        return [(_("Review the procedure"), f"{address}?run={run.pk}")]
    if obstacle.code == "measurer_not_authorised":
        return [(_("Authorisations"), reverse("authorisation-list"))]
    if obstacle.code == "reason_needed":
        return [(_("Go to the decision"), "#decision")]
    if obstacle.code.startswith("resolution_"):
        return [(str(run.instrument), run.instrument.get_absolute_url())]
    if obstacle.code == "no_digital_certificate" and section.budget_version:
        return [(_("Open the procedure"), section.budget_version.get_absolute_url())]
    return [(_("Return the run"), "#return")]
