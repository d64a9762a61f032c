"""The way from an empty lab to its first certificate, on which each form leads to the next."""

from typing import NamedTuple

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.accounts.permissions import actor_of
from labsite.calibrations.models import Run
from labsite.equipment.models import Customer, Instrument, Reference, ScopeLine
from labsite.lab.models import Lab


class Step(NamedTuple):
    text: str
    url: str
    """Empty where the user's role may not take it."""
    is_done: bool


def first_steps(actor: User) -> list[Step]:
    """Return the steps from an empty lab to its first certificate, each with whether it is done."""
    lab = Lab.current()
    steps: list[Step] = []

    def add(text: str, route: str, is_allowed: bool, is_done: bool, **query: int | None) -> None:
        given = {name: value for name, value in query.items() if value}
        url = reverse(route, query={**given, "then": reverse("first-steps", args=[len(steps) + 1])})
        steps.append(Step(text, url if is_allowed else "", is_done))

    customer, instrument = (
        kind.objects.values_list("pk", flat=True).first() for kind in (Customer, Instrument)
    )
    has_second_person = lab.allows_self_approval or User.objects.count() > 1
    colleague = _(
        "Add a colleague, since nobody approves their own run. A one-person lab says so in its details"
    )
    scope = _("Enter the accredited scope, if the lab has one")
    reference = _("Add a reference standard with its certificate")
    run = _("Start a run, enter its readings and submit it")
    add(_("Enter the lab's details"), "lab-edit", actor.can_administer, lab.is_complete)
    add(colleague, "person-create", actor.can_administer, has_second_person)
    add(scope, "scope-create", actor.can_review, ScopeLine.objects.exists())
    add(reference, "reference-create", actor.can_review, Reference.objects.exists())
    add(_("Add a customer"), "customer-create", actor.can_measure, bool(customer))
    add(
        _("Add the customer's instrument"),
        "instrument-create",
        actor.can_measure,
        bool(instrument),
        customer=customer,
    )
    add(run, "run-start", actor.can_measure, Run.objects.exists(), instrument=instrument)
    add(_("Review it, and issue the certificate"), "review-list", actor.can_review, False)
    return steps


def next_step(request: HttpRequest, taken: int) -> HttpResponse:
    """Lead to the first step after this one that is left and that the person may take."""
    left = (step.url for step in first_steps(actor_of(request))[taken:] if step.url and not step.is_done)
    return redirect(next(left, "home"))
