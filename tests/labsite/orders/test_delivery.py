"""Each recipient gets a mail once, whatever the server answers (RFC 5321). All addresses are made up."""

import random
from importlib import import_module

import pytest
from django.apps import apps
from django.utils import timezone

from certificates.services import start_replacement
from labsite.audit.verification import chain_faults, record_faults
from labsite.mail.models import Mail
from labsite.orders.runs import add_run
from tests import factories
from tests.labsite.orders.mailing import BUYER, attachments, change, form_at, release, send, work
from tests.labsite.orders.steps import certify, text_of
from tests.mail_server import mail_server

pytestmark = pytest.mark.usefixtures("without_heartbeat")

FULL, GONE = "full@customer.example", "gone@customer.example"


def later():
    Mail.objects.update(next_try_at=timezone.now())
    work()
    return Mail.objects.first()


def test_the_end_of_the_data_is_waited_for_longer_than_a_command(browser, mailbox, certificate, monkeypatch):
    monkeypatch.setattr("labsite.mail.server.COMMAND_SECONDS", 2)
    mailbox.delay = 2.5
    release(browser, send(certificate))
    work()
    assert later().state == "sent" and mailbox.recipients == [[BUYER]]


def test_a_5xx_is_final_and_a_4xx_is_tried_again_for_each_recipient(browser, mailbox, certificate):
    mailbox.unknown, mailbox.full = [GONE], [FULL]
    release(browser, send(certificate), recipients=f"{BUYER}, {FULL}, {GONE}")
    assert later().state == "waiting"
    mailbox.unknown = mailbox.full = ()
    mail = later()
    assert mailbox.recipients == [[BUYER], [FULL]]
    assert mail.state == "failed" and f"{GONE}: 550" in mail.failure and FULL not in mail.failure
    assert f"Already delivered to{BUYER}, {FULL}" in text_of(browser.get(mail.get_absolute_url()))

    release(browser, mail.get_absolute_url(), recipients=f"{BUYER.upper()}, {FULL}, {GONE}")
    assert later().state == "sent" and mailbox.recipients == [[BUYER], [FULL], [GONE]]


def test_a_message_that_is_refused_for_good_is_not_tried_again(browser, mailbox, certificate):
    mailbox.answers = ["554 No, thank you"]
    release(browser, send(certificate))
    work()
    assert later().state == "failed" and mailbox.mails == []


@pytest.fixture
def order(lab, monkeypatch):
    """With three certificates, each with a PDF of 150 000 bytes."""
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, key: pdf + random.Random(pdf).randbytes(150_000))
    runs = [factories.example_run("frequency") for _ in range(3)]
    made = factories.order_of(*(run.instrument for run in runs), contact_email=BUYER)
    for item, run in zip(made.items.all(), runs, strict=True):
        certify(add_run(actor=run.measured_by, item=item, run=run))
    return made


@pytest.mark.parametrize("whose", ["the server's", "our own"])
def test_a_large_mail_goes_in_parts_and_none_of_them_twice(browser, order, lab, settings, monkeypatch, whose):
    change(lab, email="lab@example.org")
    limit = 520_000
    if whose == "our own":
        monkeypatch.setattr("labsite.mail.parts.LARGEST", limit)
    with mail_server(data_size_limit=limit if whose == "the server's" else None) as mailbox:
        settings.SMTP_URL = f"smtp+plain://127.0.0.1:{mailbox.port}"
        mailbox.answers = ["250 OK", "451 Try later"]
        release(browser, f"{order.get_absolute_url()}send/", subject="Certificates")
        assert [later().state, later().state] == ["waiting", "sent"]
    assert [mail["Subject"] for mail in mailbox.mails] == ["Certificates (1/2)", "Certificates (2/2)"]
    assert len({mail["Message-ID"] for mail in mailbox.mails}) == 2 and max(mailbox.sizes) <= limit
    issued = {
        file.name: file.read() for each in Mail.objects.get().certificates for file in (each.pdf, each.dcc)
    }
    assert [len(attachments(mail)) for mail in mailbox.mails] == [4, 2]
    assert attachments(mailbox.mails[0]) | attachments(mailbox.mails[1]) == issued


def test_a_file_that_no_mail_can_hold_is_named_and_nothing_goes(browser, mailbox, order, monkeypatch):
    monkeypatch.setattr("labsite.mail.parts.LARGEST", 200_000)
    release(browser, f"{order.get_absolute_url()}send/")
    assert "0001.pdf is too large for a mail of at most 0.2 MB" in later().failure and mailbox.mails == []


def test_the_letter_says_that_its_certificate_has_gone_or_is_being_replaced(browser, certificate, technician):
    opened_before = form_at(browser, send(certificate))
    assert "Already" not in text_of(browser.get(send(certificate)))
    release(browser, send(certificate))
    assert f"Already waiting to be sent to {BUYER}: {certificate}." in text_of(browser.get(send(certificate)))
    assert "has changed since you opened it" in text_of(browser.post(send(certificate), opened_before))
    work()
    start_replacement(actor=technician, certificate=certificate, reason="A slip")
    page = text_of(browser.get(f"{Mail.objects.get().order.get_absolute_url()}send/"))
    assert f"Already sent to {BUYER} on {timezone.localdate()}: {certificate}." in page
    assert f"Certificate {certificate} is being replaced." in page


def test_the_upgrade_notes_who_got_a_mail_that_failed_for_another(browser, mailbox, certificate):
    release(browser, send(certificate), recipients=f"{BUYER}, {GONE}")
    failure = f"The others got it, but the server refused {GONE}: 550 No such mailbox"
    mail = change(Mail.objects.get(), state="failed", failure=failure)
    import_module("labsite.mail.migrations.0002_each_recipient").note_deliveries(apps, None)
    release(browser, mail.get_absolute_url())
    assert later().state == "sent" and mailbox.recipients == [[GONE]]
    assert [*chain_faults(), *record_faults()] == []
