"""Working through the runs of an order one after another: which comes next, and when to stop at one."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.review import draft_review
from certificates.waiting import deviations_of, verdicts_of, warnings_of
from labsite.accounts.models import User
from labsite.audit import trail
from labsite.calibrations.models import Run, Stage
from labsite.common.errors import Conflict
from labsite.common.templatetags.ui import shown
from labsite.orders.models import Item
from labsite.runs import readings
from labsite.runs.services import update_run

CONDITIONS = ("calibrated_on", "temperature_start", "temperature_end", "humidity", "pressure")

# A worker, a manager or an administrator removes these while the run waits. The technician can do nothing.
LEFT_TO_OTHERS = {
    "not_simulated",
    "budget_not_approved",
    "restore_unconfirmed",
    "lab_incomplete",
    "seal_key_expired",
    "scope_undecided",
}


def item_in_work(run: Run) -> Item | None:
    """Return the item that a draft was started for. A returned run or a replacement is finished on its own page."""
    if run.state != Run.State.DRAFT:
        return None
    return Item.objects.filter(links__run=run).select_related("order").first()


def other_drafts(run: Run, item: Item) -> list[Run]:
    """Return the same technician's other drafts on the item's order: the later items first, then the earlier."""
    drafts = Run.objects.filter(
        order_link__item__order=item.order_id, measured_by=run.measured_by_id, state=Run.State.DRAFT
    )
    drafts = drafts.exclude(pk=run.pk).select_related("instrument").order_by("order_link__item__number", "pk")
    later = drafts.filter(order_link__item__number__gt=item.number)
    return [*later, *drafts.filter(order_link__item__number__lte=item.number)]


def next_run(run: Run, item: Item) -> Run | None:
    """Return the run to measure after this one. One that has all its readings was left on purpose."""
    return next(filter(lacks_readings, other_drafts(run, item)), None)


def lacks_readings(run: Run) -> bool:
    """Tell whether any of the run's sections has no reading yet."""
    return not all(readings.has_readings(section, Stage.AS_FOUND) for section in run.sections())


def unmeasured_with(run: Run, item: Item) -> list[Run]:
    """Return the other drafts that have this run's day and place, and no reading yet."""
    runs = []
    for other in other_drafts(run, item):
        is_alike = other.calibrated_on == run.calibrated_on and other.place == run.place
        if is_alike and not any(readings.has_readings(each, Stage.AS_FOUND) for each in other.sections()):
            runs.append(other)
    return runs


def reasons_to_stop(run: Run, site_url: str) -> list[str]:
    """Return what the technician should see before the run is submitted, while the item is still on the bench.

    A run without a result raises Refusal or DocumentError.
    """
    review = draft_review(run)
    reasons = []
    for verdict in verdicts_of(review):
        if verdict.tone in ("bad", "warn"):
            words = " · ".join(filter(None, [verdict.title, verdict.words]))
            reasons.append(_("Verdict: {verdict}").format(verdict=words))
    reasons += [obstacle.message for obstacle in review.obstacles if obstacle.code not in LEFT_TO_OTHERS]
    return [*reasons, *warnings_of(review, site_url), *deviations_of(review), *stale_conditions(run)]


def stale_conditions(run: Run) -> Iterator[str]:
    """Yield a sentence for a run that still has the date of an earlier day on which it was started."""
    began = trail.history(run).order_by("sequence").values_list("at", flat=True)[0]
    if run.calibrated_on == timezone.localdate(began) < timezone.localdate():
        message = _("The date and the conditions are those of {day}. Change them if you measure today.")
        yield message.format(day=shown(run.calibrated_on))


@trail.service
def set_conditions(*, actor: User, run: Run, conditions: Mapping[str, Any]) -> None:
    """Give a run, and the unmeasured ones that were started with it, another date or other conditions."""
    stored = Run.objects.get(pk=run.pk)
    for each in [stored, *unmeasured_with(stored, _item(stored))]:
        for name, value in conditions.items():
            setattr(each, name, value)
        update_run(actor=actor, run=each, revision=each.revision)


@trail.service
def note_temperature(*, actor: User, run: Run, temperature: float) -> None:
    """Record the temperature at the end of a run. It is also the one at which the unmeasured runs will start."""
    stored = Run.objects.get(pk=run.pk)
    if stored.temperature_end == temperature:
        return
    stored.temperature_end = temperature
    update_run(actor=actor, run=stored, revision=stored.revision)
    for other in unmeasured_with(stored, _item(stored)):
        # One that was given both temperatures keeps them, as the two belong together.
        if other.temperature_end is None:
            other.temperature_start = temperature
            update_run(actor=actor, run=other, revision=other.revision)


def _item(run: Run) -> Item:
    item = item_in_work(run)
    if item is None:
        raise Conflict(_("This run is no draft of an order's item."), code="wrong_state")
    return item
