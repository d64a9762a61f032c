"""The progress of a certificate that a worker issues."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from certificates.issuing import queue
from certificates.models import QueuedIssue
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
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
    if queued := QueuedIssue.unfinished().filter(run=pk).first():
        queue.stop_issue(actor=actor_of(request), queued=queued)
    return redirect("review-issue", pk)
