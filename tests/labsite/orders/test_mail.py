"""Mail, from the page on which it is read to a real SMTP server. All addresses are made up."""

from datetime import timedelta

import pytest
from django.utils import timezone

from certificates.services import start_replacement, withdraw_certificate
from labsite.audit import trail
from labsite.background.sweeper import sweep
from labsite.equipment.models import Customer
from labsite.mail import letters, outbox
from labsite.mail.models import Mail
from tests import factories
from tests.labsite.orders.mailing import BUYER, attachments, change, form_at, release, send, words, work
from tests.labsite.orders.steps import certify, ordered_run, text_of
from tests.mail_server import mail_server, secured

pytestmark = pytest.mark.usefixtures("without_heartbeat")


def test_an_orders_certificates_go_as_they_were_read_and_as_they_were_issued(browser, mailbox, certificate):
    order = certificate.customer.orders.get()
    address = f"{order.get_absolute_url()}send/"
    assert address in browser.get(order.get_absolute_url()).text
    form = form_at(browser, address)
    work()
    assert form["recipients"] == BUYER and mailbox.mails == []

    for _click in range(2):
        page = browser.post(address, form | {"body": form["body"] + "\nÇok teşekkürler."}, follow=True)
    work()
    work()

    (mail,) = mailbox.mails
    assert mailbox.recipients == [[BUYER]] and mail["From"] == "Test Laboratory <lab@example.org>"
    assert mail["Subject"] == "Calibration certificates for your order PO 17"
    assert words(mail).startswith("Dear Buyer,") and words(mail).endswith("Çok teşekkürler.")
    assert attachments(mail) == {file.name: file.read() for file in (certificate.pdf, certificate.dcc)}
    assert "Sent" in text_of(browser.get(page.wsgi_request.path))


def test_a_letter_sent_again_from_a_page_that_back_fetched_again_goes_once(browser, mailbox, certificate):
    address = f"{certificate.customer.orders.get().get_absolute_url()}send/"
    for _visit in range(2):
        release(browser, address, form_key="one page")
    assert Mail.objects.count() == 1


def test_users_text_makes_no_header(browser, mailbox, certificate):
    release(browser, send(certificate), subject="Hello\r\nBcc: other@customer.example")
    work()
    assert mailbox.recipients == [[BUYER]] and mailbox.mails[0]["Bcc"] is None
    page = release(browser, send(certificate), recipients="buyer at customer.example")
    assert "“buyer” is not an email address" in text_of(page) and Mail.objects.count() == 1


def test_a_failure_is_shown_and_tried_again_ever_later_until_it_is_given_up(browser, mailbox, certificate):
    mailbox.answer = "451 Try later"
    release(browser, send(certificate))
    pauses = []
    for _try in range(7):
        work()
        work()
        mail = Mail.objects.get()
        pauses.append(round((mail.next_try_at - timezone.now()) / timedelta(minutes=1)))
        Mail.objects.update(next_try_at=timezone.now())
    assert pauses == [1, 5, 15, 60, 240, 1080, 0] and mail.state == "failed"
    assert "451 Try later" in text_of(browser.get("/mail/"))
    assert mail.get_absolute_url() in browser.get("/").text

    mailbox.answer = "250 OK"
    release(browser, mail.get_absolute_url(), recipients="other@customer.example")
    work()
    assert mailbox.recipients == [["other@customer.example"]] and Mail.objects.get().failure == ""


def test_a_recipient_that_was_refused_is_named_and_the_others_get_it_once(browser, mailbox, certificate):
    mailbox.unknown = ["gone@customer.example"]
    release(browser, send(certificate), recipients=f"{BUYER}; gone@customer.example")
    work()
    mail = Mail.objects.get()
    assert mailbox.recipients == [[BUYER]] and mail.state == "failed"
    assert "gone@customer.example: 550 No such mailbox" in mail.failure


def test_a_certificate_withdrawn_meanwhile_is_not_sent(browser, mailbox, certificate, manager):
    form = form_at(browser, send(certificate))
    release(browser, send(certificate))
    withdraw_certificate(actor=manager, certificate=certificate, reason="Wrong item")
    work()
    assert mailbox.mails == [] and "is no longer valid" in Mail.objects.get().failure
    assert "has changed since you opened it" in text_of(browser.post(send(certificate), form))
    assert Mail.objects.count() == 1


def test_a_withdrawal_is_proposed_until_it_is_sent(browser, mailbox, certificate, manager):
    withdraw_certificate(actor=manager, certificate=certificate, reason="Wrong item")
    sweep()
    work()
    assert send(certificate) in browser.get("/mail/").text
    assert [BUYER] not in mailbox.recipients

    mail = release(browser, send(certificate)).context["mail"]
    assert letters.certificates_to_tell_of() == []
    release(browser, mail.get_absolute_url(), stop="")
    work()
    assert letters.certificates_to_tell_of() == [certificate] and [BUYER] not in mailbox.recipients

    release(browser, send(certificate))
    work()
    notice = mailbox.mails[-1]
    assert notice["Subject"] == f"Certificate {certificate.number} is no longer valid"
    assert "Reason: Wrong item" in words(notice) and attachments(notice) == {}


@pytest.mark.parametrize("same_customer", [True, False])
def test_a_replacement_goes_only_to_its_own_customer(browser, mailbox, manager, technician, same_customer):
    old = factories.issued_certificate("pressure")
    if not same_customer:
        other = trail.service(trail.save)(None, Customer(name="Another customer", address="Elsewhere"))
        change(old.run.instrument, customer=other)
    new = certify(start_replacement(actor=technician, certificate=old, reason="Corrected"))
    release(browser, send(old), recipients=BUYER)
    work()
    (mail,) = mailbox.mails
    assert (new.pdf.name in attachments(mail)) is same_customer
    assert (new.number in words(mail)) is same_customer


@pytest.mark.parametrize("button", [{}, {"set_aside": ""}])
def test_a_customer_is_reminded_once_of_each_due_date(browser, mailbox, button):
    instrument, today = factories.example_run("pressure").instrument, timezone.localdate()
    change(instrument, due_on=today + timedelta(days=61))
    assert not letters.customers_to_remind()
    change(instrument, due_on=today + timedelta(days=60))
    address = f"/customers/{instrument.customer_id}/remind/"
    assert address in browser.get("/mail/").text

    release(browser, address, recipients=BUYER, **button)
    work()
    assert not letters.customers_to_remind()
    assert [f"{instrument.due_on}: {instrument}" in words(mail) for mail in mailbox.mails] == [True] * (
        not button
    )
    change(instrument, due_on=today + timedelta(days=30))
    assert [(each, each.due_on) for each in letters.customers_to_remind()] == [
        (instrument.customer, instrument.due_on)
    ]


def test_the_lab_is_told_once_a_week_what_falls_due(mailbox):
    outbox.remind_the_lab()
    assert not Mail.objects.exists()
    order = ordered_run()[0]
    for _restart in range(2):
        outbox.remind_the_lab()
        work()
    assert mailbox.recipients == [["lab@example.org"]] and str(order) in words(mailbox.mails[0])


def test_a_letter_is_in_the_language_of_the_order(mailbox):
    order, run = ordered_run(language="tr")
    certify(run)
    assert letters.for_order(order).subject == "Kalibrasyon sertifikaları"


def test_with_mail_off_nothing_is_offered_or_sent(browser, mailbox, certificate, settings):
    release(browser, send(certificate))
    settings.SMTP_URL = ""
    work()
    assert mailbox.mails == [] and Mail.objects.get().state == "waiting"
    assert send(certificate) not in browser.get(certificate.get_absolute_url()).text
    assert "Mail is off" in text_of(browser.get(send(certificate), follow=True))


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_the_password_goes_only_to_a_server_that_proves_its_name(
    browser, lab, settings, tmp_path, monkeypatch, scheme
):
    settings.MAIL_FROM = "lab@example.org"

    def failure(password, host="localhost"):
        settings.SMTP_URL = f"{scheme}://lab%40example.org:{password}@{host}:{mailbox.port}"
        release(browser, "/mail/trial/", recipients=BUYER)
        work()
        return Mail.objects.first().failure

    with mail_server(**secured(tmp_path, scheme)) as mailbox:
        assert "CERTIFICATE_VERIFY_FAILED" in failure("made%2Fup")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.pem"))
        assert "CERTIFICATE_VERIFY_FAILED" in failure("made%2Fup", "127.0.0.1")
        assert "535" in failure("wrong")
        assert failure("made%2Fup") == ""
    assert len(mailbox.mails) == 1


@pytest.mark.parametrize("address", ["mail.example.org", "smtp://", "smtp://host:port", "http://host"])
def test_an_address_that_cannot_be_read_is_named(browser, settings, address):
    settings.SMTP_URL = address
    assert "LABSITE_SMTP_URL cannot be read" in text_of(browser.get("/mail/trial/", follow=True))
