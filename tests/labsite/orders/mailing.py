"""Mail as people read and send it. All addresses are made up."""

from lxml import html

from labsite.audit import trail
from labsite.mail import outbox
from labsite.mail.models import Mail

BUYER = "buyer@customer.example"


@trail.service
def change(record, **fields):
    record.refresh_from_db()
    for name, value in fields.items():
        setattr(record, name, value)
    return trail.save(None, record)


def form_at(browser, address):
    (form,) = html.fromstring(browser.get(address).content).xpath("//main//form[@method='post']")
    return {name: value or "" for name, value in form.fields.items()}


def release(browser, address, **typed):
    return browser.post(address, form_at(browser, address) | typed, follow=True)


def work():
    for mail in Mail.unfinished():
        outbox.work(mail.pk)


def attachments(mail):
    return {part.get_filename(): part.get_content() for part in mail.iter_attachments()}


def words(mail):
    return " ".join(mail.get_body().get_content().split())


def send(certificate):
    return f"{certificate.get_absolute_url()}send/"
