from datetime import date, timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from certificates.models import Certificate
from labsite.accounts.permissions import actor_of
from labsite.calibrations.models import BudgetVersion, Run
from labsite.equipment.models import Instrument, Reference, ReferenceCertificate
from labsite.home.first_steps import first_steps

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
        "steps": [] if certificates else first_steps(actor),
    }
    return render(request, "home.html", context)


def _references_due(horizon: date) -> list[ReferenceCertificate]:
    references = Reference.objects.filter(in_service=True).prefetch_related("certificates")
    present = (found for reference in references for found in reference.present_certificates(horizon))
    return sorted(
        (found for found in present if found.valid_until <= horizon), key=lambda due: due.valid_until
    )
