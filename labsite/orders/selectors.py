"""Where orders and their items stand. None of it is stored: it follows from the runs and certificates."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import Exists, OuterRef, Q, TextChoices
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from certificates.models import Certificate
from labsite.audit import trail
from labsite.audit.models import Entry
from labsite.calibrations.models import Run
from labsite.orders.models import Item, ItemRun, Order

OPEN_ITEMS = Item.objects.filter(
    Q(returned_on=None)
    | Q(Exists(ItemRun.objects.filter(item=OuterRef("pk"), run__state__in=Run.OPEN_STATES))),
    is_removed=False,
)
"""Still in the lab, or gone before their runs were finished."""
ORDERS = Order.objects.select_related("customer").annotate(
    is_open=Exists(OPEN_ITEMS.filter(order=OuterRef("pk")))
)


class ItemState(TextChoices):
    WAITING = "waiting", _("Not started")
    IN_WORK = "in_work", _("In work")
    IN_REVIEW = "in_review", _("Waiting for review")
    CERTIFIED = "certified", _("Certified")
    WITHDRAWN = "withdrawn", _("Certificate withdrawn")
    REMOVED = "removed", _("Taken off the order")


_TONES = {"in_work": "warn", "in_review": "busy", "certified": "good", "withdrawn": "bad"}


@dataclass
class ItemStatus:
    item: Item
    runs: list[Run] = field(default_factory=list)
    """The oldest first, with replacements and without those that were cancelled."""

    @property
    def certificates(self) -> list[Certificate]:
        return [run.certificate for run in self.runs if run.state == Run.State.APPROVED]

    @property
    def state(self) -> ItemState:
        states = {run.state for run in self.runs}
        if self.item.is_removed:
            return ItemState.REMOVED
        if states & {Run.State.DRAFT, Run.State.RETURNED}:
            return ItemState.IN_WORK
        if Run.State.SUBMITTED in states:
            return ItemState.IN_REVIEW
        if any(certificate.is_valid for certificate in self.certificates):
            return ItemState.CERTIFIED
        return ItemState.WITHDRAWN if states else ItemState.WAITING

    @property
    def tone(self) -> str:
        return _TONES.get(self.state, "plain")

    @property
    def awaits_a_run(self) -> bool:
        return self.state in (ItemState.WAITING, ItemState.WITHDRAWN) and not self.item.returned_on


def statuses(items: Iterable[Item]) -> list[ItemStatus]:
    """Return each item with its runs and their replacements. The queries do not grow with the items."""
    found = {item.pk: ItemStatus(item) for item in items}
    owners = {link.run_id: found[link.item_id] for link in ItemRun.objects.filter(item__in=found)}
    live = Run.objects.exclude(state=Run.State.CANCELLED).select_related("certificate").order_by("pk")
    runs = list(live.filter(pk__in=owners))
    while runs:
        for run in runs:
            if run.supersedes_id:
                owners[run.pk] = owners[run.supersedes_id]
            owners[run.pk].runs.append(run)
        runs = list(live.filter(supersedes__in=runs))
    return list(found.values())


def statuses_of(order: Order) -> list[ItemStatus]:
    """Return the status of each item of an order."""
    return statuses(order.items.select_related("instrument__specification"))


def valid_certificates(order: Order) -> list[Certificate]:
    """Those of its own customer. An instrument may have changed hands, or a replacement corrected the name."""
    certificates = [each for status in statuses_of(order) for each in status.certificates]
    return [each for each in certificates if each.is_valid and each.customer_id == order.customer_id]


def as_at(item: Item, entry: Entry) -> Item:
    """A copy of the item and its order, as they were when that entry of the trail was made."""
    earlier = trail.as_it_was(item, entry.sequence)
    earlier.order = trail.as_it_was(item.order, entry.sequence)
    return earlier


def item_at(order_id: int, number: int) -> Item:
    """Return an order's item by its number, or raise `Http404`."""
    return get_object_or_404(
        Item.objects.select_related("order", "instrument"), order=order_id, number=number
    )


def item_of(run: Run) -> Item | None:
    """Return the item for which a run, or the one that it replaces, was started."""
    while run.supersedes:
        run = run.supersedes
    return Item.objects.filter(links__run=run).select_related("order").first()


def waiting_items(instrument_id: int) -> list[Item]:
    """Return an instrument's items on open orders that still need a run."""
    items = OPEN_ITEMS.filter(instrument=instrument_id)
    return [status.item for status in statuses(items) if status.awaits_a_run]


def on_other_orders(order: Order) -> list[Item]:
    """Return the open items of other orders whose instruments are open on this one too."""
    instruments = OPEN_ITEMS.filter(order=order).values("instrument")
    others = OPEN_ITEMS.filter(instrument__in=instruments).exclude(order=order)
    return list(others.select_related("order", "instrument").order_by("pk"))
