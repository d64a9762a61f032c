import pytest

from labsite.audit.models import Entry
from labsite.audit.verification import record_faults
from labsite.equipment.models import Instrument
from labsite.equipment.services import save_instrument
from labsite.example.records import add_customer
from labsite.orders.models import Order
from tests import factories
from tests.certificates.steps import days_ago
from tests.labsite.orders.steps import text_of


@pytest.fixture
def caliper(technician):
    customer = add_customer("Example Works", technician=technician)
    known = Instrument(customer=customer, name="Caliper", maker="Acme", serial_number="İK-1")
    return save_instrument(actor=technician, instrument=known)


@pytest.fixture
def enter(signed_in, technician, caliper):
    def post(*rows, address="/orders/new/", **changes):
        data = {"customer": caliper.customer_id, "kind": "box", "language": "en", "order_number": "PO-7"}
        data |= {"received_on": days_ago(1), "promised_on": days_ago(-9)}
        data |= {"row-TOTAL_FORMS": len(rows) + 2, "row-INITIAL_FORMS": 0, **changes}
        for index, row in enumerate(rows):
            data |= {f"row-{index}-{name}": value for name, value in row.items()}
        return signed_in(technician).post(address, data)

    return post


def test_twelve_items_known_and_new_are_entered_at_once(enter, caliper):
    new = [{"serial_number": f"G-{number}", "name": "Gauge"} for number in range(11)]
    new[0] |= {"condition": "Cracked glass", "decision_rule": "binary"}
    new[1] |= {"decision_rule": "procedure"}
    enter({"serial_number": "ik-1"}, *new, **{"all-condition": "Good", "all-decision_rule": "simple"})
    items = list(Order.objects.get().items.all())
    assert [item.number for item in items] == list(range(1, 13))
    assert (items[0].instrument, caliper.customer.instruments.count()) == (caliper, 12)
    assert [(item.condition, item.decision_rule) for item in items[:3]] == [
        ("Good", "simple"),
        ("Cracked glass", "binary"),
        ("Good", ""),
    ]
    assert list(record_faults()) == []


def test_faulty_rows_are_all_marked_and_nothing_is_stored(enter):
    entries = Entry.objects.count()
    good = {"serial_number": "G-1", "name": "Gauge"}
    page = enter(good, {"serial_number": "G-2"}, good, {"serial_number": "IK-1", "name": "Micrometer"})
    assert [next(iter(row.errors.values()), [""])[0][:32] for row in page.context["rows"]][:4] == [
        "",
        "This number is new. Say what the",
        "Gauge (G-1) is on this order alr",
        "The customer has this number alr",
    ]
    assert b'value="Micrometer"' in page.content
    assert (Order.objects.count(), Instrument.objects.count(), Entry.objects.count()) == (0, 1, entries)


def test_a_serial_number_that_two_makers_use_is_never_guessed(enter, caliper):
    enter({"serial_number": "İK-1", "name": "Balance", "maker": "Other"})
    assert "Balance Other; Caliper Acme" in text_of(enter({"serial_number": "İK-1"}))
    enter({"serial_number": "İK-1", "maker": "acme"})
    assert [order.items.get().instrument.name for order in Order.objects.all()] == ["Caliper", "Balance"]


def test_another_customers_serial_number_is_a_new_instrument(enter, technician, caliper):
    other = add_customer("Other Works", technician=technician)
    enter({"serial_number": "İK-1", "name": "Caliper"}, customer=other.pk)
    assert Order.objects.get().items.get().instrument.customer == other


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"promised_on": days_ago(2)}, "before the date of receipt"),
        ({"received_on": days_ago(-2)}, "Only a visit can be in the future"),
        ({"row-TOTAL_FORMS": 0}, "Enter at least one item"),
        ({"row-TOTAL_FORMS": "many"}, "Nothing was saved"),
    ],
)
def test_an_order_that_cannot_be_is_refused(enter, changes, said):
    assert said in text_of(enter({"serial_number": "İK-1"}, **changes))
    assert not Order.objects.exists()


def test_items_are_added_after_the_last(enter, caliper):
    order = factories.order_of(caliper, kind="visit", received_on=days_ago(-5), promised_on=days_ago(-9))
    enter({"serial_number": "G-1", "name": "Gauge"}, address=f"/orders/{order.pk}/items/new/")
    assert [(item.number, item.instrument.name) for item in order.items.all()] == [
        (1, "Caliper"),
        (2, "Gauge"),
    ]
