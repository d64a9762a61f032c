from datetime import date, timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.models import Certificate
from labsite.accounts.models import User
from labsite.accounts.permissions import actor_of
from labsite.calibrations.models import BudgetVersion, Run
from labsite.equipment.models import Customer, Instrument, Reference, ReferenceCertificate, ScopeLine
from labsite.lab.models import Lab

_SHOWN = 10
_NOTICE = timedelta(days=60)


def home(request: HttpRequest) -> HttpResponse:
    actor, today = actor_of(request), timezone.localdate()
    runs = Run.objects.select_related("instrument__customer")
    unfinished = [Run.State.RETURNED, Run.State.DRAFT, Run.State.SUBMITTED]
    waiting = runs.filter(state=Run.State.SUBMITTED).order_by("pk")
    certificates = Certificate.objects.order_by("-pk")[:5]
    context = {
        "today": today,
        "horizon": today + _NOTICE,
        "own_runs": runs.filter(measured_by=actor, state__in=unfinished)[:_SHOWN],
        "waiting": waiting[:_SHOWN],
        "waiting_count": waiting.count(),
        "versions": BudgetVersion.objects.filter(approved_at=None, pk__in=waiting.values("budget_version")),
        "references": _references_due(today + _NOTICE)[:_SHOWN],
        "instruments": Instrument.objects.filter(due_on__lte=today + _NOTICE).order_by("due_on")[:_SHOWN],
        "certificates": certificates,
        "steps": [] if certificates else _first_steps(actor),
    }
    return render(request, "home.html", context)


def _references_due(horizon: date) -> list[ReferenceCertificate]:
    references = Reference.objects.filter(in_service=True).prefetch_related("certificates")
    present = (found for reference in references for found in reference.present_certificates(horizon))
    return sorted(
        (found for found in present if found.valid_until <= horizon), key=lambda due: due.valid_until
    )


def _first_steps(actor: User) -> list[dict[str, Any]]:
    """The way from an empty lab to its first certificate."""
    lab = Lab.current()
    steps = [
        (_("Enter the lab's details"), "lab-edit", actor.can_administer, lab.is_complete),
        (
            _(
                "Add a colleague, since nobody approves their own run. A one-person lab says so in its details"
            ),
            "person-create",
            actor.can_administer,
            lab.allows_self_approval or User.objects.count() > 1,
        ),
        (
            _("Enter the accredited scope, if the lab has one"),
            "scope-create",
            actor.can_review,
            ScopeLine.objects.exists(),
        ),
        (
            _("Add a reference standard with its certificate"),
            "reference-create",
            actor.can_review,
            Reference.objects.exists(),
        ),
        (_("Add a customer"), "customer-create", actor.can_measure, Customer.objects.exists()),
        (
            _("Add the customer's instrument"),
            "instrument-create",
            actor.can_measure,
            Instrument.objects.exists(),
        ),
        (
            _("Start a run, enter its readings and submit it"),
            "run-start",
            actor.can_measure,
            Run.objects.exists(),
        ),
        (_("Review it, and issue the certificate"), "review-list", actor.can_review, False),
    ]
    return [
        {"text": text, "url": reverse(route) if is_allowed else "", "is_done": is_done}
        for text, route, is_allowed, is_done in steps
    ]
