"""Pages whose queries must not grow with the lab."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from labsite.equipment.models import Instrument
from tests import factories
from tests.certificates.steps import edit, reference_of
from tests.labsite.orders.steps import certify, ordered_run


def queries(client, address):
    client.get(address)
    with CaptureQueriesContext(connection) as captured:
        assert client.get(address).status_code == 200
    return len(captured)


def test_the_apis_orders(browser):
    certify(ordered_run()[1])
    few = queries(browser, "/api/v1/orders/")
    ordered_run(), ordered_run()
    assert queries(browser, "/api/v1/orders/") == few
    listed = browser.get("/api/v1/orders/").json()["results"]
    assert [[item["state"] for item in order["items"]] for order in listed] == [["in_work"]] * 2 + [
        ["certified"]
    ]


def test_a_trace_by_direction(browser):
    first = factories.example_run()
    reference, settings = reference_of(first), {**first.first_section.settings, "direction": "tension"}
    for entry in reference.certificates.all():
        edit(entry, direction="tension")
    edit(first.first_section, settings=settings)
    certify(first)
    address = f"/references/{reference.pk}/impact/?direction=tension"
    few = queries(browser, address)
    certify(
        factories.example_run(
            references={first.first_section.references.get().role: reference}, settings=settings
        )
    )
    assert queries(browser, address) == few
    assert [
        browser.get(address.replace("tension", each)).context["count"] for each in ("tension", "compression")
    ] == [2, 0]


@pytest.mark.usefixtures("mailbox")
def test_the_home_page_loads_only_the_instruments_that_it_shows(browser, monkeypatch):
    like = edit(factories.example_run().instrument, due_on=timezone.localdate())
    Instrument.objects.bulk_create(
        Instrument(customer=like.customer, name="Gauge", serial_number=str(n), due_on=like.due_on)
        for n in range(40)
    )
    loaded, from_db = [], Instrument.from_db.__func__
    monkeypatch.setattr(
        Instrument, "from_db", classmethod(lambda *given: loaded.append(1) or from_db(*given))
    )
    assert f"/customers/{like.customer_id}/remind/" in browser.get("/").text
    assert len(loaded) < 10
