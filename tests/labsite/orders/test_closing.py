"""An order closes only when its items have left and their runs have ended."""

import pytest
from django.utils import timezone
from lxml import html

from labsite.example.records import submit
from labsite.orders.services import record_return
from labsite.runs.services import cancel_run, return_run
from tests.labsite.orders.steps import certify, ordered_run


def state_of(client, order):
    page = html.fromstring(client.get(order.get_absolute_url()).content)
    return page.xpath("string(//main//h1/*[contains(@class, 'badge')])")


@pytest.fixture
def left_the_lab(technician):
    """An order whose one item has gone back, with its run still a draft."""
    order, run = ordered_run()
    record_return(actor=technician, order=order, numbers=[1], day=timezone.localdate(), note="Courier")
    return order, run


def test_an_order_stays_open_through_each_state_of_its_run(left_the_lab, manager, signed_in):
    (order, run), client = left_the_lab, signed_in(manager)
    states = {"draft": state_of(client, order)}
    submit(run, manager=manager)
    states["submitted"] = state_of(client, order)
    return_run(actor=manager, run=run, comment="Read 20 bar again.")
    states["returned"] = state_of(client, order)
    certify(run)
    states["approved"] = state_of(client, order)
    assert states == {"draft": "In hand", "submitted": "In hand", "returned": "In hand", "approved": "Closed"}


def test_it_closes_once_the_returned_run_is_cancelled(left_the_lab, technician, manager, signed_in):
    (order, run), client = left_the_lab, signed_in(manager)
    return_run(actor=manager, run=submit(run, manager=manager), comment="Read 20 bar again.")
    assert state_of(client, order) == "In hand"
    cancel_run(actor=technician, run=run, reason="The gauge has gone.")
    assert state_of(client, order) == "Closed"
