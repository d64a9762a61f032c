"""What an order adds to the grid of one of its runs: the conditions, and “Submit and next”."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import Run, Section
from labsite.common.digests import digest_of
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.forms import DateInput, NumberField
from labsite.common.views import form_page, posted
from labsite.orders import sequence
from labsite.orders.models import Item
from labsite.runs.services import submit_run
from labsite.runs.views.entry import where_to_measure


class ConditionsForm(forms.Form):
    """A run's date and conditions."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields |= forms.fields_for_model(
            Run, sequence.CONDITIONS, widgets={"calibrated_on": DateInput()}
        )
        self.fields["temperature_start"].required = True


def on_grid(request: HttpRequest, section: Section) -> dict[str, Any] | None:
    """Return what the grid shows of the run's order, or None where “Submit and next” is not offered."""
    run = section.run
    item = sequence.item_in_work(run)
    if item is None:
        return None
    route, keys = (
        ("run-edit", [run.pk]) if section.is_first else ("run-section-edit", [run.pk, section.number])
    )
    following = sequence.next_run(run, item)
    shown: dict[str, Any] = {
        "item": item,
        "next": following,
        "next_address": following and where_to_measure(following),
        "details": reverse(route, args=keys, query={"then": request.get_full_path()}),
        "stale": list(sequence.stale_conditions(run)),
        "temperature": request.POST.get("temperature_end", run.temperature_end),
    }
    if request.method == "GET" and "stopped" in request.GET:
        try:
            reasons = sequence.reasons_to_stop(run, request.build_absolute_uri("/"))
            shown |= {"reasons": reasons, "seen": digest_of(reasons)}
        except BAD_INPUT as error:
            shown["fault"] = explain(error)
    return shown


def after_saving(request: HttpRequest, run: Run) -> HttpResponse | None:
    """One of `GRID_HOOKS`: store the temperature, and on “Submit and next” submit the run and go on."""
    item = sequence.item_in_work(run)
    if item is None:
        return None
    try:
        temperature = NumberField(required=False).clean(request.POST.get("temperature_end"))
        if temperature is not None:
            sequence.note_temperature(actor=actor_of(request), run=run, temperature=temperature)
    except BAD_INPUT as error:
        message = _("The readings are saved, but not the temperature. {fault}")
        messages.error(request, message.format(fault=explain(error)))
        return redirect(request.get_full_path())
    # A save that waited for the connection submits nothing, as nobody may be there to see a fail.
    if "next" not in request.POST or "later" in request.POST:
        return None
    return _submit_and_go_on(request, Run.objects.get(pk=run.pk), item)


def _submit_and_go_on(request: HttpRequest, run: Run, item: Item) -> HttpResponse:
    query = request.GET.copy()
    query["stopped"] = "yes"
    stop = redirect(f"{request.path}?{query.urlencode()}")
    try:
        reasons = sequence.reasons_to_stop(run, request.build_absolute_uri("/"))
    except BAD_INPUT:
        return stop
    # The button that submits all the same names the reasons that it stood under.
    if reasons and request.POST["next"] != digest_of(reasons):
        return stop
    try:
        submit_run(actor=actor_of(request), run=run, revision=run.revision)
    except BAD_INPUT as error:
        messages.error(request, explain(error))
        return redirect(request.get_full_path())
    messages.success(request, _("{instrument} now waits for review.").format(instrument=run.instrument))
    following = sequence.next_run(run, item)
    return redirect(where_to_measure(following) if following else item.order)


@needs(Role.TECHNICIAN)
def run_conditions(request: HttpRequest, pk: int) -> HttpResponse:
    """Change the date and conditions of a run, and of those that are still to be measured with it."""
    run = get_object_or_404(Run, pk=pk)
    item = sequence.item_in_work(run)
    if item is None:
        return redirect(run)
    back = where_to_measure(run)

    def save(form: ConditionsForm) -> str:
        sequence.set_conditions(actor=actor_of(request), run=run, conditions=form.cleaned_data)
        return back

    intro = _(
        "These hold for {instrument}, and for your runs of this order that have no readings yet: {count}."
    )
    return form_page(
        request,
        ConditionsForm(**posted(request), initial=forms.model_to_dict(run, sequence.CONDITIONS)),
        save,
        title=f"{item.order}: {_('Conditions')}",
        intro=intro.format(instrument=run.instrument, count=len(sequence.unmeasured_with(run, item))),
        back=back,
    )
