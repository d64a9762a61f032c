from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from certificates.models import Certificate
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of
from labsite.home import agenda
from labsite.home.first_steps import first_steps
from labsite.lab.models import Restoration
from labsite.operations import daily


def home(request: HttpRequest) -> HttpResponse:
    """Show what needs doing, what is coming, and the latest certificates."""
    actor, today = actor_of(request), timezone.localdate()
    certificates = Certificate.objects.order_by("-pk")[:5]
    context = {
        "today": today,
        "to_do": [group for group in agenda.for_today(actor, today) if group.count],
        "coming": [group for group in agenda.coming(actor, today) if group.count],
        "certificates": certificates,
        "steps": [] if certificates else first_steps(actor),
        "restoration": Restoration.waiting().first(),
        "backups": daily.status() if actor.has_role(Role.ADMINISTRATOR) else None,
    }
    return render(request, "home.html", context)
