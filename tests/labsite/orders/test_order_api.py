import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.example.records import add_customer
from labsite.orders.models import Order
from tests import factories
from tests.certificates.steps import days_ago, edit
from tests.labsite.api.client import Api


@pytest.fixture
def api(technician):
    return Api(technician)


@pytest.fixture
def like(lab):
    return factories.example_run("pressure", with_readings=False)


def box(like, *items):
    return {"customer": like.instrument.customer_id, "promised_on": "2099-01-01", "items": list(items)}


def test_a_box_from_receipt_to_return(api, like):
    terms = {"instrument": like.instrument_id, "condition": "Dusty", "decision_rule": "rss"}
    order = api.post("orders/", {**box(like, terms), "order_number": "PO-7"})
    address = f"orders/{order['id']}/"
    assert (order["is_open"], order["items"][0]["state"]) == (True, "waiting")
    settings = {
        key: value
        for key, value in like.first_section.settings.items()
        if key not in ("decision_rule", "guard_band")
    }
    body = {
        "procedure": "pressure",
        "settings": settings,
        "reference": like.first_section.references.get().reference_id,
    }
    run = api.post(f"{address}items/1/runs/", {**body, "remarks": "Own"})
    assert (run["order_number"], run["settings"]["decision_rule"]) == ("PO-7", "rss")
    assert run["remarks"] == "Condition on receipt: Dusty\nOwn"
    assert api.get("orders/?order_number=PO-7")["results"][0]["items"][0]["runs"] == [run["id"]]
    assert api.patch(address, {"contact_name": "Goods inward"})["contact_name"] == "Goods inward"
    api.post(f"runs/{run['id']}/cancel/", {"reason": "Beyond repair"}, 200)
    api.patch(f"{address}items/1/", {"returned_on": str(days_ago(0))})
    assert not api.get(address)["is_open"]
    assert api.post(f"{address}items/1/runs/", body, 409)["code"] == "wrong_state"


@pytest.mark.parametrize(
    ("second", "status", "field"),
    [
        ({}, 409, "items.1.instrument"),
        ({"instrument": True}, 400, "items.1.instrument"),
        ({"colour": "red"}, 400, "items.1.colour"),
        ({"decision_rule": "strict"}, 400, "items.1.decision_rule"),
    ],
)
def test_a_faulty_item_is_named_and_stores_nothing(api, like, second, status, field):
    item = {"instrument": like.instrument_id}
    assert api.post("orders/", box(like, item, item | second), status)["field"] == field
    assert not Order.objects.exists()


def test_an_order_holds_only_its_own_customers_instruments(api, like, technician):
    order, other = factories.order_of(like.instrument), add_customer("Other Works", technician=technician)
    foreign = edit(factories.example_run(with_readings=False).instrument, customer=other)
    assert api.post(f"orders/{order.pk}/items/", {"instrument": foreign.pk}, 400)["code"] == "other_customer"
    api.patch(f"orders/{order.pk}/items/1/", {"instrument": foreign.pk}, 409)
    api.patch(f"orders/{order.pk}/", {"customer": other.pk}, 409)


def test_an_attachment_comes_back_as_it_was_sent(api, like):
    address, file = f"runs/{like.pk}/attachments/", SimpleUploadedFile("note.txt", b"Made up")
    added = api.upload(address, {"file": file, "caption": "Set-up"}, headers={"Idempotency-Key": "1"})
    assert api.get(address)["results"] == [added]
    assert api.send("get", f"attachments/{added['id']}/", status=200).content == b"Made up"
