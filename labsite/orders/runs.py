"""The ways in which an item gets a run."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run, Section
from labsite.common.errors import Conflict
from labsite.equipment.models import Reference
from labsite.orders import agreement, inheritance
from labsite.orders.models import Item, ItemRun
from labsite.orders.selectors import item_of
from labsite.runs.copies import repeat_run
from labsite.runs.guards import EDITABLE, advance_revision, refuse_check, stored_run
from labsite.runs.services import create_run
from labsite.runs.specified import start_specified_run


@trail.service
def start_run(
    *, actor: User, item: Item, run: Run, section: Section, references: Mapping[str, Reference]
) -> Run:
    """Start a run for the item. It and its first section are unsaved, and already have what they inherit."""
    _link(actor, item, create_run(actor=actor, run=run, section=section, references=references))
    return run


@trail.service
def start_specified_for(
    *,
    actor: User,
    item: Item,
    run: Run,
    references: Mapping[str, Reference],
    measured: Mapping[int, Mapping[str, Any]] | None = None,
) -> Run:
    """Start a run for the item as `start_specified_run` does. It is unsaved, and already has what it inherits."""
    start_specified_run(actor=actor, run=run, references=references, measured=measured)
    inheritance.take_rule(run, _link(actor, item, run))
    return run


@trail.service
def repeat_for(*, actor: User, item: Item, earlier: Run) -> Run:
    """Start an item's run as a repeat of an earlier one."""
    return add_run(actor=actor, item=item, run=repeat_run(actor=actor, run=earlier))


@trail.service
def add_run(*, actor: User, item: Item, run: Run) -> Run:
    """A draft that was started without the order now inherits from it. Its own remarks stay."""
    require(actor, Role.TECHNICIAN)
    run = stored_run(run, *EDITABLE)
    refuse_check(run)
    if run.supersedes_id or item_of(run):
        raise Conflict(_("This run replaces another, or has its order already."), code="has_order")
    item = _link(actor, item, run)
    inheritance.take_details(run, {}, inheritance.inherited_details(item))
    trail.save(actor, run)
    inheritance.take_rule(run, item)
    advance_revision(run)
    return run


def _link(actor: User, item: Item, run: Run) -> Item:
    item = Item.objects.get(pk=item.pk)
    if item.is_removed or item.returned_on:
        message = _("This item was returned, or taken off the order. Correct that on its page first.")
        raise Conflict(message, code="wrong_state")
    if run.instrument_id != item.instrument_id:
        raise Conflict(_("That run is of another instrument."), code="other_instrument")
    for section in run.sections():
        agreement.check_procedure(item, section)
    trail.save(actor, ItemRun(item=item, run=run))
    return item
