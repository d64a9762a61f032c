"""The decision rule and order number that were agreed, and what keeps a run from departing from them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import DecisionRule, Section
from labsite.common.errors import Conflict
from labsite.equipment.models import Reference
from labsite.orders.models import GUARDED, Item, rule_in_words
from labsite.orders.selectors import item_of
from labsite.runs import procedures
from uncertainty.budget.plan import plan_of
from uncertainty.calibration.required_class import CLASS_NEEDED
from uncertainty.specifications.composing import takes_class, takes_limits

Rule = tuple[str, float]
"""Its kind and its guard band."""

_OF_A_VERDICT = ("decision_rule", "guard_band", "least_tur", "limit_", CLASS_NEEDED)
_OF_A_CLASS = (DecisionRule.SIMPLE.value, 1.0)
_NO_VERDICT = (DecisionRule.NONE.value, 1.0)


def with_agreed_rule(item: Item, section: Section) -> dict[str, Any]:
    """Return the section's settings, with the item's rule in place of any other that they name.

    The run's own `decision_rule` does the rest: it holds for a lab's procedures, and for a specification's limits.
    """
    if item.decision_rule == DecisionRule.NONE and not section.specified:
        limits = _limit_paths(section)
        return procedures.settings_where(
            section,
            section.settings,
            lambda each: not (each.path in limits or each.path.startswith(_OF_A_VERDICT)),
        )
    has_the_setting = any(setting.path == "decision_rule" for setting in section.calibration.settings())
    is_limited_elsewhere = section.specified and not section.settings.get("decision_rule")
    if item.decision_rule in ("", DecisionRule.NONE) or not has_the_setting or is_limited_elsewhere:
        return dict(section.settings)
    settings = section.settings | {"decision_rule": item.decision_rule, "guard_band": item.guard_band}
    return {key: value for key, value in settings.items() if value is not None}


def check_procedure(item: Item, section: Section) -> None:
    """Before any work is done: refuse a procedure that could never follow the item's rule."""
    if item.decision_rule in ("", DecisionRule.NONE) or takes_limits(section.calibration):
        return
    message = _(
        "{order} asks for the decision rule “{agreed}”, but “{procedure}” takes none. "
        "Choose another procedure, or agree with the customer and change the item."
    )
    if takes_class(section.calibration):
        if item.decision_rule == DecisionRule.SIMPLE:
            return
        message = _(
            "{order} asks for the decision rule “{agreed}”, but “{procedure}” assigns classes by its standard’s "
            "own rule, which has no guard band. Agree on simple acceptance with the customer, and change the item."
        )
    words = message.format(order=item.order, agreed=item.rule_in_words, procedure=section.procedure_title)
    raise Conflict(words, code="other_decision_rule", field="procedure")


def obstacles(
    section: Section, references: Mapping[str, Reference], stages: Sequence[StageCalculation]
) -> Iterator[Conflict]:
    """One of `RUN_CHECKS`."""
    if section.run.pk and (item := item_of(section.run)):
        yield from departures(item, section, stages)


def departures(item: Item, section: Section, stages: Sequence[StageCalculation] = ()) -> Iterator[Conflict]:
    """Where a section departs from the item. With stages it reads their verdicts, however they came about."""
    order = item.order
    if order.order_number and order.order_number != section.run.order_number and section.is_first:
        message = _(
            "{order} has the customer’s order number “{number}”, and this run has not. Correct one of them."
        )
        yield Conflict(message.format(order=order, number=order.order_number), code="other_order_number")
    if not item.decision_rule:
        return
    used = rules_in(stages) if stages else {_expected_rule(section)}
    for rule in sorted(used - {_rule(item.decision_rule, item.guard_band)}):
        message = _(
            "{order} asks for “{agreed}”, but this run gives “{used}”. Change the run’s limits or rule, "
            "or agree with the customer and change the item."
        )
        if rule == _NO_VERDICT and takes_class(section.calibration):
            message = _(
                "{order} asks for “{agreed}”, but this run gives “{used}”. Choose the class needed in the "
                "run’s details, or agree with the customer and change the item."
            )
        words = message.format(order=order, agreed=item.rule_in_words, used=rule_in_words(*rule))
        yield Conflict(words, code="other_decision_rule")


def follows_rule(item: Item, stages: Sequence[StageCalculation]) -> bool:
    """Return whether these results were judged by the item's agreed rule, if it has one."""
    return not item.decision_rule or rules_in(stages) == {_rule(item.decision_rule, item.guard_band)}


def rules_in(stages: Sequence[StageCalculation]) -> set[Rule]:
    """Those by which the stages are judged. A stage without limits or a needed class counts as “No verdict”."""
    rules = set()
    for stage in stages:
        verdicts = [line.conformity for line in stage.certified.all_lines if line.conformity]
        own = {_rule(each.rule, each.guard_band) for each in verdicts}
        # Criteria alone give the agreed verdict. Where its guard band then guards nothing, the reviewer is warned.
        if not own and stage.certified.verdict:
            own = {_rule_of_the_budget(stage.document)}
        if stage.document.get(CLASS_NEEDED):
            own = {_OF_A_CLASS}
        rules |= own or {_NO_VERDICT}
    return rules


def _expected_rule(section: Section) -> Rule:
    """The one that its verdicts will follow, by its run, its settings and its procedure."""
    run, budget, settings = section.run, section.budget_document, section.settings
    if settings.get(CLASS_NEEDED) and run.decision_rule != DecisionRule.NONE:
        return _OF_A_CLASS
    if not _has_limits(section):
        return _NO_VERDICT
    if run.decision_rule:
        return _rule(run.decision_rule, run.guard_band)
    if budget:
        return _rule_of_the_budget(budget)
    return _rule(settings.get("decision_rule") or DecisionRule.SIMPLE, settings.get("guard_band"))


def _has_limits(section: Section) -> bool:
    budget = section.budget_document
    if section.specified and section.specified.limited:
        return True
    if budget is None:
        return bool(section.settings.get("decision_rule"))
    if budget["calibration"].get("point_limits") or any(
        each.get("limits") for each in budget.get("criteria", [])
    ):
        return True
    if paths := _limit_paths(section):
        settings_of_limits = [each for each in section.calibration.settings() if each.path in paths]
        return any(each.value_in(section.settings) for each in settings_of_limits)
    return any(output.get("limits") for output in budget["outputs"].values())


def _limit_paths(section: Section) -> set[str]:
    """Those of the settings that give a budget its limits."""
    names = plan_of(section.budget_document).tolerances if section.budget_document else ()
    return {f"inputs.{name}" for name in names}


def _rule_of_the_budget(budget: Mapping[str, Any]) -> Rule:
    own = budget.get("decision_rule") or {}
    return _rule(own.get("kind", DecisionRule.SIMPLE), own.get("guard_band"))


def _rule(kind: str, guard_band: float | None) -> Rule:
    return str(kind), guard_band if kind in GUARDED and guard_band is not None else 1.0
