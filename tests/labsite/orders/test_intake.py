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
from tests.labsite.specifications.steps import approved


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


def kind(**fields):
    typed = {"name": "Caliper", "quantity": 3, "serial_numbers": "C-1\r\nC 2, C-3;\r\n\r\n", **fields}
    return {"kind-TOTAL_FORMS": 1, "kind-INITIAL_FORMS": 0} | {
        f"kind-0-{name}": typed[name] for name in typed
    }


def test_several_of_one_kind_share_their_figures_and_the_specification_of_their_model(enter, caliper):
    specification = approved()
    figures = {
        "unit": "mm",
        "range_low": "0",
        "range_high": "150",
        "resolution": "0,01",
        "interval_months": 12,
    }
    enter(
        {"serial_number": "İK-1"},
        **kind(maker="example tools", model="DC 150", **figures),
        **{"all-condition": "Good"},
    )
    known, *new = Order.objects.get().items.all()
    assert known.instrument == caliper
    assert [item.instrument.serial_number for item in new] == ["C-1", "C 2", "C-3"]
    for item in new:
        each = item.instrument
        assert (each.unit, each.range_low, each.capacity, each.resolution) == ("mm", 0, 150, 0.01)
        assert (each.specification, each.interval_months, item.condition) == (specification, 12, "Good")
    assert list(record_faults()) == []


def test_a_known_instrument_in_the_list_gains_only_what_its_record_lacks(enter, caliper):
    listed = {"quantity": 2, "serial_numbers": "ik-1\nC-1", "unit": "mm"}
    enter(**kind(**listed, resolution="0.01"))
    caliper.refresh_from_db()
    assert (caliper.maker, caliper.resolution, Instrument.objects.count()) == ("Acme", 0.01, 2)
    refused = text_of(enter(**kind(**listed, resolution="0.02")))
    assert "ik-1, C-1: Its record has another value for “Resolution”: 0.01." in refused
    assert Order.objects.count() == 1


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"quantity": 4}, "You counted 4, but the list has 3"),
        ({"serial_numbers": "C-1\nc-1\nC-2"}, "“c-1” is listed twice"),
        ({"serial_numbers": "C-1\nN/A\nC-2"}, "N/A: Give the serial number"),
        ({"serial_numbers": "C-1\nC-2\n" + "9" * 101}, "at most 100 characters"),
        ({"name": ""}, "C-1, C 2, C-3: This number is new"),
        ({"resolution": "0.01"}, "needs its unit"),
        ({"unit": "mm", "range_low": "150", "range_high": "0"}, "Swap the two"),
        ({"unit": "nonsense"}, "nonsense"),
    ],
)
def test_a_faulty_list_stores_nothing(enter, changes, said):
    assert said in text_of(enter(**kind(**changes)))
    assert (Order.objects.count(), Instrument.objects.count()) == (0, 1)
