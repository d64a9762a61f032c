"""What a run takes from its item and order: at its start, and whenever they change while it is open."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.calibrations.models import DecisionRule, Run
from labsite.common.errors import Refusal
from labsite.lab.models import PRINTED_LANGUAGES, Lab
from labsite.orders import agreement
from labsite.orders.models import Item
from labsite.orders.selectors import as_at, item_of, statuses
from labsite.presentation.wording import one_line, printed_in
from labsite.runs.outside_changes import approval_of
from labsite.runs.services import return_as_changed


def inherited_details(item: Item) -> dict[str, Any]:
    """By the run's fields. The remarks are only a line of the run's."""
    order = item.order
    site = order.customer if order.is_visit else Lab.current()
    with printed_in(*PRINTED_LANGUAGES[order.language]):
        condition = one_line(gettext_lazy("Condition on receipt"))
    return {
        "order_number": order.order_number,
        "received_on": min(order.received_on, timezone.localdate()),
        "place": ", ".join(filter(None, [site.name, *site.address.splitlines(), site.city]))[:800],
        "language": order.language,
        "decision_rule": item.decision_rule,
        "guard_band": item.guard_band,
        "remarks": item.condition and f"{condition}: {' '.join(item.condition.split())}",
    }


def pass_on(actor: User, before: Item, item: Item) -> None:
    """Take a change of an item or its order to the item's open runs. Only inside a service."""
    for run in statuses([item])[0].runs:
        if run.state not in Run.OPEN_STATES:
            continue
        order = item.order
        is_new_day = order.received_on != before.order.received_on and not order.is_visit
        if is_new_day and order.received_on > run.calibrated_on:
            message = _("{run} was measured on {day}, before this date of receipt. Correct one of the two.")
            raise Refusal(message.format(run=run, day=run.calibrated_on), field="received_on")
        if _follow(run, before, item):
            comment = _("{person} changed {order}, and this run with it. Check the run, and submit it again.")
            return_as_changed(actor, run, comment.format(person=actor, order=item.order))


def update_replacement(run: Run) -> None:
    """One of `REPLACEMENT_HOOKS`: the copy takes what has changed in the order since its original was approved."""
    item, approval = item_of(run), run.supersedes and approval_of(run.supersedes)
    if item and approval:
        _follow(run, as_at(item, approval), item)


def take_details(run: Run, earlier: dict[str, Any], details: dict[str, Any]) -> None:
    """Give the run those of the details that differ from the earlier ones. Its own remarks stay."""
    for name, value in details.items():
        if value == earlier.get(name, ""):
            continue
        if name == "remarks":
            own = [line for line in run.remarks.splitlines() if line != earlier.get(name)]
            value = "\n".join(filter(None, [value, *own]))
        elif name == "received_on":
            value = min(value, run.calibrated_on)
        setattr(run, name, value)


def take_rule(run: Run, item: Item) -> bool:
    """Give each section the item's rule, and say whether any has changed."""
    is_changed = False
    for section in run.sections():
        # A rule cannot be stored without limits. The run's page then asks for them.
        if item.decision_rule == DecisionRule.NONE or section.settings.get("decision_rule"):
            settings = agreement.with_agreed_rule(item, section)
            if _filled(settings) != _filled(section.settings):
                section.settings, is_changed = settings, True
                trail.save(None, section, reason=_as_agreed(item))
    return is_changed


def _follow(run: Run, before: Item, item: Item) -> bool:
    """Say whether the run has changed. Labsite changes it, so the order's editor does not count as the run's."""
    seen = trail.fingerprint(run)
    take_details(run, inherited_details(before), inherited_details(item))
    trail.save(None, run, reason=_as_agreed(item))
    has_new_rule = (before.decision_rule, before.guard_band) != (item.decision_rule, item.guard_band)
    return (has_new_rule and take_rule(run, item)) or trail.fingerprint(run) != seen


def _filled(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value != {}}


def _as_agreed(item: Item) -> str:
    return _("As in {order}.").format(order=item.order)
