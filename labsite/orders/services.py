"""Changes to an order and its items."""

from collections.abc import Iterable, Sequence
from copy import copy
from datetime import date

from django.db.models import Max, Q
from django.utils.translation import gettext as _

from certificates.selectors import frozen_stages
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.common.errors import Conflict, Refusal
from labsite.common.search import fold
from labsite.equipment.models import Customer, Instrument
from labsite.equipment.placeholders import is_placeholder
from labsite.equipment.services import save_instrument
from labsite.lab.models import Lab
from labsite.orders import agreement, inheritance
from labsite.orders.models import Item, Order
from labsite.orders.selectors import statuses


@trail.service
def save_order(*, actor: User, order: Order) -> Order:
    """A new one gets its items in the same transaction."""
    require(actor, Role.TECHNICIAN)
    if Order.objects.filter(pk=order.pk).exclude(customer=order.customer_id).exists():
        raise Conflict(_("An order keeps its customer. Enter another order."), field="customer")
    if order.pk and order.items.filter(returned_on__lt=order.received_on).exists():
        raise Refusal(_("An item was returned before that day."), field="received_on")
    order.language = order.language or Lab.current().certificate_language
    before = list(Item.objects.filter(order=order.pk).select_related("order__customer")) if order.pk else []
    trail.save(actor, order)
    for earlier in before:
        item = copy(earlier)
        item.order = order
        inheritance.pass_on(actor, earlier, item)
    return order


@trail.service
def save_item(*, actor: User, item: Item) -> Item:
    """A new one becomes the last of its order. An unsaved instrument is added to the customer's."""
    require(actor, Role.TECHNICIAN)
    order, instrument = item.order, item.instrument
    if item.pk is None:
        if instrument.customer_id != order.customer_id:
            message = _("{instrument} belongs to another customer.").format(instrument=instrument)
            raise Refusal(message, code="other_customer", field="instrument")
        if not instrument.is_in_use:
            message = _(
                "{instrument} is retired or scrapped. Set its state to “In use” on its own page first."
            )
            raise Conflict(message.format(instrument=instrument), code="not_in_use", field="instrument")
        if instrument.pk is None:
            item.instrument = save_instrument(actor=actor, instrument=instrument)
        item.number = order.items.aggregate(last=Max("number", default=0))["last"] + 1
    elif not order.items.filter(pk=item.pk, instrument=instrument).exists():
        message = _("An item keeps its instrument. Take it off the order, and add another.")
        raise Conflict(message, field="instrument")
    elif item.is_removed and statuses([item])[0].runs:
        message = _("This item has a run, so it stays on the order. Cancel the run, or record the return.")
        raise Conflict(message, code="has_run", field="is_removed")
    twins = order.items.filter(instrument=instrument, is_removed=False).exclude(pk=item.pk)
    if not item.is_removed and twins.exists():
        message = _("{instrument} is on this order already.").format(instrument=instrument)
        raise Conflict(message, code="duplicate", field="instrument")
    before = Item.objects.filter(pk=item.pk).select_related("order").first()
    if before:
        _keep_certified_rule(before, item)
    trail.save(actor, item)
    if before:
        inheritance.pass_on(actor, before, item)
    return item


def _keep_certified_rule(before: Item, item: Item) -> None:
    """Refuse a new rule that a valid certificate did not use, unless a replacement is under way to take it."""
    if (before.decision_rule, before.guard_band) == (item.decision_rule, item.guard_band):
        return
    status = statuses([item])[0]
    being_replaced = {run.supersedes_id for run in status.runs}
    for certificate in status.certificates:
        is_final = certificate.is_valid and certificate.run_id not in being_replaced
        if is_final and not agreement.follows_rule(item, frozen_stages(certificate)):
            message = _(
                "Certificate {number} was issued under another rule. Start its replacement first, "
                "and then change the rule here."
            )
            raise Conflict(message.format(number=certificate), code="certified", field="decision_rule")


@trail.service
def record_return(*, actor: User, order: Order, numbers: Sequence[int], day: date, note: str) -> None:
    """Record that these items of an order went back to the customer."""
    require(actor, Role.TECHNICIAN)
    items = order.items.filter(number__in=numbers, returned_on=None, is_removed=False)
    if len(items) != len(set(numbers)):
        raise Conflict(_("One of these items has left the order meanwhile. Open the page again."))
    for item in items:
        item.returned_on, item.return_note = day, note
        trail.save(actor, item)


def instrument_for(
    customer: Customer, *, serial_number: str, name: str, maker: str, model: str, asset_number: str = ""
) -> Instrument:
    """The customer's record that these words name, or else an unsaved one. A doubt is refused."""
    typed = Instrument(customer=customer, name=name, maker=maker, model=model)
    typed.serial_number = "" if is_placeholder(serial_number) else serial_number
    typed.asset_number = "" if is_placeholder(asset_number) else asset_number
    if not typed.identifier:
        raise Refusal(_("Give the serial number, or the asset number if it has none."), field="serial_number")

    def agreeing(records: Iterable[Instrument], key: str) -> list[Instrument]:
        """What is empty on either side contradicts nothing."""
        words = fold(getattr(typed, key)).split()
        return [each for each in records if not words or fold(getattr(each, key)).split() in (words, [])]

    alike = agreeing(agreeing(_numbered_like(typed), "maker"), "model")
    alike = [each for each in alike if each.is_in_use] or alike
    if len(named := agreeing(agreeing(alike, "name"), "asset_number")) == 1:
        return named[0]
    if alike:
        message = _(
            "The customer has this number already: {known}. Give the name, maker and model of the one "
            "that you mean. For another instrument, add its record first."
        )
        known = "; ".join(
            " ".join(filter(None, [each.name, each.maker, each.model, each.asset_number])) for each in alike
        )
        raise Refusal(message.format(known=known), field="name")
    if not name:
        raise Refusal(_("This number is new. Say what the instrument is."), field="name")
    return typed


def _numbered_like(typed: Instrument) -> list[Instrument]:
    """One without a serial number is found by its asset number in either box, since a scanner knows no difference."""
    serial, asset = fold(typed.serial_number).split(), fold(typed.asset_number).split()
    holds_a_number = Q(search_text__contains=(serial or asset)[0]) | Q(
        search_text__contains=(asset or serial)[0]
    )
    found = []
    for known in typed.customer.instruments.filter(holds_a_number):
        if serial and known.has_serial_number:
            is_alike = fold(known.serial_number).split() == serial
        else:
            is_alike = fold(known.asset_number).split() == (asset or serial)
        if is_alike:
            found.append(known)
    return found
