"""The three ways in which an item gets a run."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run
from labsite.calibrations.runs.copies import repeat_run
from labsite.calibrations.runs.guards import EDITABLE, stored_run
from labsite.calibrations.runs.sections import update_section
from labsite.calibrations.runs.services import create_run, update_run
from labsite.common.errors import Conflict
from labsite.equipment.models import Reference
from labsite.orders import agreement
from labsite.orders.models import Item, ItemRun
from labsite.orders.selectors import item_of


@trail.service
def start_run(*, actor: User, item: Item, run: Run, references: Mapping[str, Reference]) -> Run:
    """`run` is unsaved, and already has what it inherits."""
    _link(actor, item, create_run(actor=actor, run=run, references=references))
    return run


@trail.service
def repeat_for(*, actor: User, item: Item, earlier: Run) -> Run:
    return add_run(actor=actor, item=item, run=repeat_run(actor=actor, run=earlier))


@trail.service
def add_run(*, actor: User, item: Item, run: Run) -> Run:
    """A draft that was started without the order now inherits from it. Its own remarks stay."""
    require(actor, Role.TECHNICIAN)
    run = stored_run(run, *EDITABLE)
    if run.supersedes_id or item_of(run):
        raise Conflict(_("This run replaces another, or has its order already."), code="has_order")
    item = _link(actor, item, run)
    details = agreement.inherited_details(item)
    details["received_on"] = min(details["received_on"], run.calibrated_on)
    details["order_number"] = details["order_number"] or run.order_number
    details["remarks"] = "\n".join(filter(None, [details["remarks"], run.remarks]))
    for name, value in details.items():
        setattr(run, name, value)
    run = update_run(actor=actor, run=run, revision=run.revision)
    for section in run.sections():
        # One without a rule has no limits yet, and a rule cannot be stored without them.
        if section.settings.get("decision_rule"):
            section.settings = agreement.with_agreed_rule(item, section)
            update_section(actor=actor, section=section, revision=run.revision)
            run.refresh_from_db(fields=["revision"])
    return run


def _link(actor: User, item: Item, run: Run) -> Item:
    item = Item.objects.get(pk=item.pk)
    if item.is_removed or item.returned_on:
        message = _("This item was returned, or taken off the order. Correct that on its page first.")
        raise Conflict(message, code="wrong_state")
    if run.instrument_id != item.instrument_id:
        raise Conflict(_("That run is of another instrument."), code="other_instrument")
    agreement.check_procedure(item, run)
    trail.save(actor, ItemRun(item=item, run=run))
    return item
