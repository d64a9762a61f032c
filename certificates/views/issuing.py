"""The progress of the certificates that a worker issues."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from certificates.issuing import queue
from certificates.models import QueuedIssue
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.audit import trail
from labsite.calibrations.models import Run


def review_issue(request: HttpRequest, pk: int) -> HttpResponse:
    """Once it has ended, this leads to the certificate, or back to the review."""
    run = get_object_or_404(Run, pk=pk)
    if queued := QueuedIssue.unfinished().filter(run=run).first():
        context = {
            "run": run,
            "queued": queued,
            "ahead": QueuedIssue.unfinished().filter(pk__lt=queued.pk).first(),
        }
        return render(request, "certificates/issuing.html", context)
    if request.headers.get("HX-Request"):
        return HttpResponseClientRefresh()
    run.refresh_from_db()
    if run.state == Run.State.APPROVED:
        messages.success(request, _("Certificate {number} is issued.").format(number=run.certificate))
        return redirect(run.certificate)
    return redirect("review-run", run.pk) if actor_of(request).can_review else redirect(run)


@require_POST
@needs(Role.MANAGER)
def review_issue_stop(request: HttpRequest, pk: int) -> HttpResponse:
    """Stop a worker from issuing a run's certificate."""
    if queued := QueuedIssue.unfinished().filter(run=pk).first():
        queue.stop_issue(actor=actor_of(request), queued=queued)
    return redirect("review-issue", pk)


def review_batch(request: HttpRequest, first: int, last: int) -> HttpResponse:
    """Show what became of approvals that were given together. One transaction gave them successive keys."""
    batch = QueuedIssue.objects.filter(pk__range=(first, last))
    issues = list(batch.select_related("run__instrument", "run__certificate", "approved_by"))
    if not issues:
        raise Http404
    ended = [each for each in issues if each.finished_at]
    context = {
        "issues": issues,
        "ended": len(ended),
        "failed": sum(1 for each in ended if each.failure),
        "issued": sum(1 for each in ended if not each.failure),
        "is_under_way": len(ended) < len(issues),
        "has_begun": bool(ended) or any(each.lease for each in issues),
        "first": first,
        "last": last,
    }
    if request.headers.get("HX-Request") and not context["is_under_way"]:
        return HttpResponseClientRefresh()
    return render(request, "certificates/batch.html", context)


@require_POST
@needs(Role.MANAGER)
def review_batch_stop(request: HttpRequest, first: int, last: int) -> HttpResponse:
    """Take back the approvals of a batch that have no certificate yet."""
    with trail.one_transaction():
        for queued in QueuedIssue.unfinished().filter(pk__range=(first, last)):
            queue.stop_issue(actor=actor_of(request), queued=queued)
    return redirect("review-batch", first, last)
