from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Job
from labsite.common.errors import Conflict
from labsite.simulations.services import cancel_job


def _job(pk: int) -> Job:
    return get_object_or_404(Job.objects.defer("document", "parts"), pk=pk)


def job_progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Return a simulation's progress bar, or have the page reload once it has ended."""
    job = _job(pk)
    if job.is_finished:
        return HttpResponseClientRefresh()
    return render(request, "jobs/_bar.html", {"job": job})


@require_POST
@needs(Role.TECHNICIAN)
def job_cancel(request: HttpRequest, pk: int) -> HttpResponse:
    """Stop a simulation, and have the page reload."""
    with suppress(Conflict):  # It ended by itself, and the page will show how.
        cancel_job(actor=actor_of(request), job=_job(pk))
    return HttpResponseClientRefresh()
