"""The customer's own page, and the links to it. All names are made up."""

import re
from datetime import timedelta
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core import serializers
from django.test import Client
from django.utils import timezone

from certificates.services import start_replacement, withdraw_certificate
from labsite.audit import trail
from labsite.audit.models import Entry
from labsite.customer_page.models import CustomerLink
from labsite.customer_page.services import make_link, revoke_link
from labsite.equipment.models import Customer
from labsite.lab.models import Restoration
from labsite.mail.models import Mail
from tests.labsite.orders.mailing import BUYER, change, form_at, release, words, work
from tests.labsite.orders.steps import certify, ordered_run, text_of

pytestmark = pytest.mark.usefixtures("without_heartbeat")

PAGE = "/for-customers/"
LISTS = [f"{PAGE}{name}/" for name in ("instruments", "orders", "certificates")]


def visitor_with(link):
    visitor = Client()
    visitor.post(PAGE, {"link": link})
    return visitor


def visitor_of(customer, manager):
    return visitor_with(make_link(actor=manager, link=CustomerLink(customer=customer, name="Buyer")))


def is_in(visitor):
    return visitor.get(LISTS[0]).status_code == 200


def all_that_is_shown(visitor):
    pages = [visitor.get(address).text for address in LISTS]
    return " ".join([*pages, *(visitor.get(f"{LISTS[at]}?export=csv").text for at in (0, 2))])


def file_of(visitor, certificate, extension="pdf"):
    return visitor.get(f"{PAGE}certificates/{certificate.pk}.{extension}")


def stored_text():
    return serializers.serialize(
        "json", [*CustomerLink.objects.all(), *Mail.objects.all(), *Entry.objects.all()]
    )


def other_customer():
    return trail.service(trail.save)(None, Customer(name="Second owner"))


def test_a_link_shows_instruments_orders_and_certificates_and_changes_nothing(
    certificate, manager, signed_in
):
    change(
        certificate.run.instrument, asset_number="ASSET-7", due_on=timezone.localdate() - timedelta(days=1)
    )
    address = f"{certificate.customer.get_absolute_url()}links/new/"
    staff = signed_in(manager)
    link = re.search(r'id="address" href="([^"]+)"', release(staff, address, name="Buyer").text)[1]
    secret = link.partition("#")[2]
    assert link.endswith(f"{PAGE}#{secret}") and len(secret) == 48 and secret not in stored_text()

    entries, visitor = Entry.objects.count(), visitor_with(link)
    instruments, orders, certificates = (visitor.get(address) for address in LISTS)
    assert "ASSET-7" in text_of(instruments) and "Overdue" in text_of(instruments)
    assert "PO 17" in text_of(orders) and f"Certified {certificate}" in text_of(orders)
    assert certificate.number in text_of(certificates)
    for extension, file in {"pdf": certificate.pdf, "xml": certificate.dcc}.items():
        sent = file_of(visitor, certificate, extension)
        assert sent.content == file.read() and "no-store" in sent["Cache-Control"]
    assert all(secret not in page.text for page in (instruments, orders, certificates))
    assert visitor.post(LISTS[0]).status_code == 405 and Entry.objects.count() == entries
    assert visitor.get(certificate.get_absolute_url()).url.startswith("/sign-in/")
    assert not is_in(staff)

    visitor.post(PAGE)
    assert not is_in(visitor)


def test_a_link_ends_when_it_expires_or_is_revoked_and_waits_after_a_restore(certificate, manager):
    visitor = visitor_of(certificate.customer, manager)
    link, today = CustomerLink.objects.get(), timezone.localdate()
    for last_day, works in [(today - timedelta(days=1), False), (today, True)]:
        change(link, expires_on=last_day)
        assert is_in(visitor) == works
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Restoration, "waiting", Customer.objects.all)
        assert visitor.get(LISTS[2]).status_code == 409
    revoke_link(actor=manager, link=link)
    assert not is_in(visitor) and file_of(visitor, certificate).url == PAGE


def test_the_stored_digest_opens_nothing_and_a_wrong_link_closes_the_page(certificate, manager):
    visitor = visitor_of(certificate.customer, manager)
    refusal = visitor.post(PAGE, {"link": CustomerLink.objects.get().digests})
    assert "Ask the laboratory for a new one" in text_of(refusal) and not is_in(visitor)


def test_replaced_and_withdrawn_ones_are_marked_and_left_out_of_the_zip_file(
    certificate, manager, technician
):
    new = certify(start_replacement(actor=technician, certificate=certificate, reason="Made up"))
    withdrawn = certify(ordered_run("balance")[1])
    withdraw_certificate(actor=manager, certificate=withdrawn, reason="A reason for the lab alone")
    visitor = visitor_of(certificate.customer, manager)
    shown = text_of(visitor.get(LISTS[2]))
    assert f"Replaced{new}" in shown and "WithdrawnPDF" in shown and "A reason" not in shown
    assert re.findall(r"Valid(\w+)PDF", shown) == ["Pass"]
    assert 'filename="Withdrawn - ' in file_of(visitor, withdrawn)["Content-Disposition"]
    package = ZipFile(BytesIO(visitor.get(f"{PAGE}certificates.zip").content))
    assert package.namelist() == [new.pdf.name, new.dcc.name]
    assert visitor.get(f"{PAGE}certificates.zip?status=withdrawn").status_code == 409


def test_neither_owner_sees_the_others_records_after_an_instrument_changes_hands(certificate, manager):
    first, second, instrument = certificate.customer, other_customer(), certificate.run.instrument
    change(instrument, customer=second, name="Renamed", asset_number="FIRST-7", due_on="2031-05-06")
    visitor = visitor_of(second, manager)
    shown = all_that_is_shown(visitor)
    assert "Renamed" in shown
    assert not [
        word for word in (first.name, "FIRST-7", "2031-05-06", "PO 17", certificate.number) if word in shown
    ]
    assert "Renamed" not in visitor.get(f"{LISTS[0]}?search=FIRST-7").text
    assert file_of(visitor, certificate).status_code == 404
    assert visitor.get(f"{PAGE}certificates.zip").status_code == 409

    shown = all_that_is_shown(visitor_of(first, manager))
    assert certificate.number in shown and "Renamed" not in shown and second.name not in shown


def test_a_certificate_that_named_the_wrong_customer_is_marked_and_not_handed_out(
    certificate, manager, technician
):
    change(certificate.run.instrument, customer=other_customer())
    new = certify(start_replacement(actor=technician, certificate=certificate, reason="Wrong customer"))
    visitor = visitor_of(certificate.customer, manager)
    shown = all_that_is_shown(visitor)
    assert certificate.number in shown and new.number not in shown
    assert [file_of(visitor, each).status_code for each in (certificate, new)] == [404, 404]


def test_a_mail_has_a_secret_that_the_lab_never_stored(certificate, mailbox, manager, signed_in):
    make_link(actor=manager, link=(link := CustomerLink(customer=certificate.customer, name="Buyer")))
    staff, address = signed_in(manager), f"/links/{link.pk}/send/"
    assert form_at(staff, address)["recipients"] == BUYER
    assert "Keep the address" in text_of(release(staff, address, body="Hello"))
    release(staff, address)
    work()
    secret = re.search(rf"{PAGE}#(\w+)", words(mailbox.mails[0]))[1]
    visitor = visitor_with(secret)
    assert is_in(visitor) and secret not in stored_text()

    release(staff, address)
    revoke_link(actor=manager, link=link)
    work()
    assert len(mailbox.mails) == 1 and not is_in(visitor)
