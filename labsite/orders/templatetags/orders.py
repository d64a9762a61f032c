"""What the pages of lower layers show of orders."""

from django import template

from certificates.models import Certificate
from certificates.selectors import frozen_stages
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict
from labsite.orders import agreement, selectors
from labsite.orders.attachments import attachments_of
from labsite.orders.models import Item, rule_in_words
from labsite.orders.views.sequence import on_grid
from labsite.runs.forms import SectionForm
from labsite.runs.outside_changes import approval_of
from labsite.runs.selectors import as_approved

register = template.Library()
register.filter(attachments_of)
register.simple_tag(on_grid)
register.filter(selectors.waiting_items)


@register.filter
def order_item(run: Run) -> Item | None:
    """As it was when the run was approved, if it has been."""
    item = selectors.item_of(run) if run.pk else None
    approval = item and approval_of(run)
    return selectors.as_at(item, approval) if item and approval else item


@register.filter
def other_rule(certificate: Certificate, item: Item) -> str:
    """The rules that a valid certificate used, where they are not just the one that its item names."""
    if not (certificate.is_valid and item.decision_rule):
        return ""
    # The frozen results may be large, and are read only where the item has changed or a section may differ.
    agreed = as_approved(certificate.run, item)
    if agreed.rule_in_words == item.rule_in_words and len(certificate.run.sections()) == 1:
        return ""
    stages = frozen_stages(certificate)
    if agreement.follows_rule(item, stages):
        return ""
    return "; ".join(rule_in_words(*rule) for rule in sorted(agreement.rules_in(stages)))


@register.simple_tag
def departures_in(form: SectionForm, item: Item | None) -> list[Conflict]:
    """Where the form of a new run departs from its item, if it is started for one."""
    return list(agreement.departures(item, form.shown_section()[0])) if item else []
