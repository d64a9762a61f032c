"""Orders as people make and work them. The data is made up."""

from labsite.accounts.models import Role
from labsite.example.records import issue, submit
from labsite.orders.runs import add_run
from tests import factories


def ordered_run(key="pressure", *, terms=None, **details):
    """A draft with its readings, on an order of its own. Returns the order and the run."""
    run = factories.example_run(key)
    order = factories.order_of(run.instrument, terms=terms, **details)
    return order, add_run(actor=run.measured_by, item=order.items.get(), run=run)


def certify(run):
    manager = factories.person(Role.MANAGER)
    return issue(submit(run, manager=manager), manager=manager)


def text_of(response):
    from lxml import html

    return " ".join(html.fromstring(response.content).find(".//main").text_content().split())
