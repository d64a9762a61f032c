"""What a run inherits from its item, and what keeps it from departing from that."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, Section
from labsite.calibrations.presentation.wording import one_line, printed_in
from labsite.common.errors import Conflict
from labsite.lab.models import PRINTED_LANGUAGES, Lab
from labsite.orders.models import GUARDED, DecisionRule, Item, rule_in_words
from labsite.orders.selectors import item_of

_OF_A_VERDICT = ("decision_rule", "guard_band", "least_tur", "limit_")


def inherited_details(item: Item) -> dict[str, Any]:
    order = item.order
    site = order.customer if order.is_visit else Lab.current()
    with printed_in(*PRINTED_LANGUAGES[order.language]):
        condition = one_line(gettext_lazy("Condition on receipt"))
    return {
        "order_number": order.order_number,
        "received_on": min(order.received_on, timezone.localdate()),
        "place": ", ".join(filter(None, [site.name, *site.address.splitlines(), site.city]))[:800],
        "language": order.language,
        "remarks": item.condition and f"{condition}: {item.condition}",
    }


def takes_a_rule(section: Section) -> bool:
    """Otherwise the rule is part of the procedure, or its standard gives classes."""
    return any(setting.path == "decision_rule" for setting in section.calibration.settings())


def with_agreed_rule(item: Item, section: Section) -> dict[str, Any]:
    """The section's settings, with the item's rule in place of any other."""
    if not (item.decision_rule and takes_a_rule(section)):
        return dict(section.settings)
    if item.decision_rule == DecisionRule.NONE:
        return {key: value for key, value in section.settings.items() if not key.startswith(_OF_A_VERDICT)}
    settings = section.settings | {"decision_rule": item.decision_rule, "guard_band": item.guard_band}
    return {key: value for key, value in settings.items() if value is not None}


def check_procedure(item: Item, section: Section) -> None:
    """Before any work is done: refuse a procedure that could never follow the item's rule."""
    if item.decision_rule in ("", DecisionRule.NONE) or takes_a_rule(section):
        return
    names = {"order": item.order, "agreed": item.rule_in_words, "procedure": section.procedure_title}
    if section.budget_document is None:
        message = _(
            "{order} asks for the decision rule “{agreed}”, but “{procedure}” takes none. "
            "Choose another procedure, or agree with the customer and change the item."
        )
        raise Conflict(message.format(**names), code="other_decision_rule", field="procedure")
    own = section.budget_document.get("decision_rule") or {}
    rule, band = own.get("kind", DecisionRule.SIMPLE), own.get("guard_band")
    if _rule(rule, band) != _rule(item.decision_rule, item.guard_band):
        message = _(
            "{order} asks for the decision rule “{agreed}”, but “{procedure}” has “{used}”. "
            "Use a copy of the procedure with that rule, or agree with the customer and change the item."
        )
        words = message.format(**names, used=rule_in_words(rule, band))
        raise Conflict(words, code="other_decision_rule", field="procedure")


def obstacles(run: Run, stages: Sequence[StageCalculation]) -> Iterator[Conflict]:
    """One of `RUN_CHECKS`. It reads the verdicts themselves, so it holds however the run came by them."""
    item = item_of(run)
    if item is None:
        return
    order = item.order
    if order.order_number and order.order_number != run.order_number:
        message = _(
            "{order} has the customer’s order number “{number}”, and this run has not. Correct one of them."
        )
        yield Conflict(message.format(order=order, number=order.order_number), code="other_order_number")
    if not item.decision_rule:
        return
    verdicts = [line.conformity for stage in stages for line in stage.certified.all_lines if line.conformity]
    used = {_rule(each.rule, each.guard_band) for each in verdicts} or {_rule(DecisionRule.NONE, None)}
    for rule in sorted(used - {_rule(item.decision_rule, item.guard_band)}):
        message = _(
            "{order} asks for “{agreed}”, but this run gives “{used}”. Change the run’s limits or rule, "
            "or agree with the customer and change the item."
        )
        words = message.format(order=order, agreed=item.rule_in_words, used=rule_in_words(*rule))
        yield Conflict(words, code="other_decision_rule")


def _rule(kind: str, guard_band: float | None) -> tuple[str, float]:
    return str(kind), guard_band if kind in GUARDED and guard_band is not None else 1.0
