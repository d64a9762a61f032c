"""The recall list and the reminder agree. All names are made up."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from lxml import html

from labsite.equipment.models import Contact
from labsite.equipment.services import save_contact
from labsite.mail import letters
from tests import factories
from tests.labsite.orders.mailing import change, form_at
from tests.labsite.orders.steps import text_of


def due_instrument(days):
    return change(factories.example_run().instrument, due_on=timezone.localdate() + timedelta(days=days))


def test_the_list_and_the_letter_name_one_contact_and_the_letter_has_the_customers_language(
    browser, mailbox, technician
):
    customer = change(due_instrument(5).customer, language="tr", email="office@customer.example")
    other = factories.example_run("pressure").instrument
    factories.order_of(other, contact_name="Buyer", contact_email="buyer@customer.example")
    factories.order_of(factories.example_run("balance").instrument, contact_name="Driver")

    def assert_both_name(name, address):
        letter = form_at(browser, f"{customer.get_absolute_url()}remind/")
        assert letter["recipients"] == address and f"Sayın {name}," in letter["body"]
        assert f"{name}{address}" in text_of(browser.get(reverse("recall-list")))

    assert_both_name("Buyer", "buyer@customer.example")
    save_contact(actor=technician, contact=Contact(customer=customer, name="Quality office"))
    assert_both_name("Quality office", "office@customer.example")


def test_what_is_long_overdue_proposes_no_mail_but_can_be_reminded_of(browser, mailbox):
    instrument = due_instrument(-900)
    assert not letters.customers_to_remind()
    (address,) = html.fromstring(browser.get(reverse("recall-list")).content).xpath("//a[.='Remind']/@href")
    assert instrument.serial_number in form_at(browser, address)["body"]


def test_show_all_lifts_the_usual_limit(browser):
    instrument = due_instrument(200)
    page = browser.get(reverse("recall-list"))
    (address,) = html.fromstring(page.content).xpath("//a[.='Show all']/@href")
    assert instrument.name not in text_of(page) and instrument.name in text_of(browser.get(address))


def test_what_is_on_an_order_leaves_the_home_page_and_a_second_order_says_so(browser):
    instrument = due_instrument(-5)
    due = "instruments that are due"
    assert due in text_of(browser.get("/"))
    first = factories.order_of(instrument)
    assert due not in text_of(browser.get("/"))
    assert "another open order" not in text_of(browser.get(first.get_absolute_url()))
    second = factories.order_of(instrument)
    assert f"{instrument}: {first}" in text_of(browser.get(second.get_absolute_url()))


def test_a_labels_number_finds_its_item_and_its_order(browser):
    order = factories.order_of(due_instrument(5))
    item = order.items.get()
    for typed in (f"Order {order.pk}/1", f"Sipariş {order.pk}/1", f"{order.pk}/1"):
        assert item.get_absolute_url() in browser.get("/search/", {"search": typed}).text
        assert order.get_absolute_url() in browser.get("/orders/", {"search": typed}).text
    assert "this label" not in browser.get("/search/", {"search": f"{order.pk}/2"}).text


def test_an_instruments_page_leads_with_its_last_verdict_and_next_date(browser):
    certificate = factories.issued_certificate()
    instrument = change(certificate.run.instrument, due_on=timezone.localdate() - timedelta(days=1))
    (state,) = html.fromstring(browser.get(instrument.get_absolute_url()).content).xpath("//*[@id='state']")
    shown = " ".join(state.text_content().split())
    assert "In use" in shown and "Class " in shown and f"{instrument.due_on} Overdue" in shown
