"""The table of waiting runs, in which a manager approves many with one password."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.forms import BatchApprovalForm
from certificates.issuing import queue
from certificates.issuing.approval import Approval
from certificates.review_warnings import warnings_of_site
from certificates.waiting import read_ticket, waiting_run
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, require
from labsite.accounts.services import confirm_password
from labsite.calibrations.models import Run
from labsite.common.errors import Refusal
from labsite.common.forms import show_error
from labsite.common.lists import list_page
from labsite.common.views import posted, whole_number
from labsite.procedures.selectors import procedures_to_approve
from labsite.procedures.specifications.selectors import waiting_specifications
from labsite.runs.filters import RunFilter
from labsite.runs.selectors import LISTED_RUNS
from labsite.runs.views.pages import RUN_COLUMNS

_WAITING = LISTED_RUNS.filter(state=Run.State.SUBMITTED).order_by("pk")
_RUNS_A_PAGE = 200
_SECONDS_AT_ONCE = 0.4
"""Each row is a whole review. Those that take longer than this follow in further requests."""


def review_list(request: HttpRequest) -> HttpResponse:
    """List the waiting runs. A manager also sees their verdicts, and approves those that are ticked."""
    filters = RunFilter(request.GET, _WAITING.all())
    del filters.filters["state"]
    columns = RUN_COLUMNS[:-1]
    form = BatchApprovalForm(**posted(request))
    if form.is_bound:
        require(actor_of(request), Role.MANAGER)
    if not actor_of(request).can_review:
        return list_page(request, "certificates/review_list.html", filters, columns, name="review")
    if form.is_valid():
        try:
            return _approve(request, form.cleaned_data["password"])
        except Refusal as error:
            show_error(form, error)
    context = {
        "form": form,
        "site_warnings": list(warnings_of_site(request.build_absolute_uri("/"))),
        "accepted": request.POST.getlist("accepted"),
        "to_approve": [
            (_("Procedures to approve"), procedures_to_approve()),
            (_("Specifications to approve"), waiting_specifications()),
        ],
    }
    return list_page(
        request,
        "certificates/waiting.html",
        filters,
        [replace(column, link=column.link and _review_page) for column in columns],
        name="review",
        context=context,
        page_size=_RUNS_A_PAGE,
        page_context=lambda keys: _rows(request, keys),
    )


def review_rows(request: HttpRequest) -> HttpResponse:
    """Give the table its next rows."""
    keys = [whole_number(key) for key in request.GET.get("runs", "").split(",")[:_RUNS_A_PAGE]]
    known = [key for key in keys if key] if actor_of(request).can_review else []
    return render(request, "certificates/_waiting_rows.html", _rows(request, known))


def _rows(request: HttpRequest, keys: Sequence[int]) -> dict[str, Any]:
    found = _WAITING.prefetch_related("specification_version").in_bulk(keys)
    pending = [found[key] for key in keys if key in found]
    # After a refusal all rows are shown at once, so that they keep their ticks.
    end = math.inf if request.method == "POST" else time.monotonic() + _SECONDS_AT_ONCE
    lines = []
    while pending:
        lines.append(waiting_run(pending.pop(0), actor_of(request), request.build_absolute_uri("/")))
        if time.monotonic() >= end:
            break
    return {
        "lines": lines,
        "pending": pending,
        "pending_keys": ",".join(str(run.pk) for run in pending),
        "ticked": request.POST.getlist("ticket"),
    }


def _approve(request: HttpRequest, password: str) -> HttpResponse:
    actor, site_url = actor_of(request), request.build_absolute_uri("/")
    fingerprints = dict(read_ticket(ticket, actor) for ticket in request.POST.getlist("ticket"))
    if not fingerprints:
        raise Refusal(_("Tick at least one run."), code="required")
    accepted = list(warnings_of_site(site_url))
    if not set(accepted) <= set(request.POST.getlist("accepted")):
        message = _("Nothing is issued. Read the warnings, and tick that you accept them.")
        raise Refusal(message, code="unacknowledged")
    confirm_password(request, password)
    runs = Run.objects.in_bulk(fingerprints)
    approvals = [
        Approval(actor, runs[key], fingerprint, site_url, acknowledged=True, accepted=accepted)
        for key, fingerprint in fingerprints.items()
    ]
    queued, refusals = queue.approve_together(approvals)
    for refusal in refusals:
        messages.warning(request, refusal)
    if not queued:
        return redirect(request.get_full_path())
    return redirect("review-batch", queued[0].pk, queued[-1].pk)


def _review_page(run: Run) -> str:
    return reverse("review-run", args=[run.pk])
