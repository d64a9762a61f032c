"""The page on which the ticked items of an order are started together."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Section, Specification
from labsite.common.digests import digest_of
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.forms import show_error
from labsite.common.views import posted, sent_form
from labsite.orders import starting
from labsite.orders.models import Item, Order
from labsite.orders.selectors import statuses_of
from labsite.orders.start_form import StartTogetherForm
from labsite.procedures.offer import by_field, offered_sections
from labsite.procedures.specifications.selectors import offered_specification
from labsite.runs.forms import procedure_key
from labsite.runs.views.entry import where_to_measure

Way = Section | Specification
"""A procedure, as a blank section of it, or a specification."""
Ways = list[tuple[str, list[tuple[str, str, Way]]]]
"""Under headings, each with its key and its name."""


@needs(Role.TECHNICIAN)
def order_start(request: HttpRequest, pk: int) -> HttpResponse:
    """The address names the items, and as `by` what those without a specification are calibrated by."""
    order = get_object_or_404(Order, pk=pk)
    ticked = request.GET.getlist("item")
    items = [
        each.item for each in statuses_of(order) if each.awaits_a_run and str(each.item.number) in ticked
    ]
    if not items:
        messages.warning(request, _("Tick at least one item that is not started."))
        return redirect(order)
    has_unspecified = any(not item.instrument.specification_id for item in items)
    ways = _ways() if has_unspecified else []
    chosen = _chosen(ways, request.GET.get("by", ""))
    planned_runs, left_out, undecided = _plan(items, chosen)
    context: dict[str, Any] = {
        "order": order,
        "items": items,
        "ways": ways,
        "groups": _by_title(planned_runs),
        "left_out": left_out,
        "undecided": undecided,
    }
    if planned_runs and not undecided:
        form = StartTogetherForm(planned_runs, **posted(request))
        # The page names what it showed, since a specification may be approved or given to an item meanwhile.
        shown = digest_of([[each.item.pk, each.title] for each in planned_runs])
        context |= {"form": form, "shown": shown, "count": len(planned_runs)}
        if form.is_bound and request.POST.get("shown") != shown:
            form.add_error(None, _("The items have changed since you opened this page. Check them again."))
        if form.is_valid():
            try:
                form.complete_runs()
                problems = starting.foreseen_problems(planned_runs, actor_of(request))
                if not problems or request.POST.get("despite") == digest_of(problems):
                    started = starting.start_together(actor=actor_of(request), planned_runs=planned_runs)
                    return redirect(where_to_measure(started[0]))
                context |= {"problems": problems, "despite": digest_of(problems)}
            except BAD_INPUT as error:
                show_error(form, error)
                sent_form(request).is_refused = True
    return render(request, "orders/order_start.html", context)


def _plan(
    items: list[Item], chosen: Way | None
) -> tuple[list[starting.PlannedRun], dict[str, list[Item]], list[Item]]:
    """Return the planned runs, the items that cannot be started by their cause, and those that lack a choice."""
    planned_runs, undecided = [], []
    left_out: dict[str, list[Item]] = {}
    for item in items:
        way = item.instrument.specification or chosen or offered_specification(item.instrument)
        try:
            if isinstance(way, Specification):
                planned_runs.append(starting.plan_by_specification(item, way))
            elif way:
                planned_runs.append(starting.plan_by_procedure(item, way))
            else:
                undecided.append(item)
        except BAD_INPUT as error:
            left_out.setdefault(explain(error), []).append(item)
    return planned_runs, left_out, undecided


def _ways() -> Ways:
    """Return the approved specifications, and the procedures on offer."""
    approved = Specification.objects.filter(is_archived=False, versions__approved_at__isnull=False).distinct()
    ways: Ways = []
    if approved:
        ways.append(
            (_("Specifications"), [(f"specification-{each.pk}", str(each), each) for each in approved])
        )
    for heading, sections in by_field(offered_sections()):
        ways.append((heading, [(procedure_key(each), each.procedure_title, each) for each in sections]))
    return ways


def _chosen(ways: Ways, asked: str) -> Way | None:
    for _heading, group in ways:
        for key, _name, way in group:
            if key == asked:
                return way
    return None


def _by_title(planned_runs: list[starting.PlannedRun]) -> dict[str, list[Item]]:
    groups: dict[str, list[Item]] = {}
    for planned in planned_runs:
        groups.setdefault(planned.title, []).append(planned.item)
    return groups
