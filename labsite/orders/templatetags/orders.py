"""What the pages of lower layers show of orders."""

from django import template

from labsite.calibrations.models import Run
from labsite.orders import selectors
from labsite.orders.attachments import attachments_of
from labsite.orders.models import Item

register = template.Library()
register.filter(attachments_of)
register.filter(selectors.waiting_items)


@register.filter
def order_item(run: Run) -> Item | None:
    return selectors.item_of(run) if run.pk else None
