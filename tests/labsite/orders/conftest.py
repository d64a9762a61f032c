import pytest

from tests.labsite.orders.mailing import BUYER, change
from tests.labsite.orders.steps import certify, ordered_run
from tests.mail_server import mail_server


@pytest.fixture(autouse=True)
def _without_printing_certificates(monkeypatch):
    """Their pages take seconds. Each still has bytes of its own."""
    monkeypatch.setattr(
        "certificates.pdf.render_pdf", lambda _, context, **__: f"%PDF {context['content'].number}".encode()
    )
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, key: pdf)


@pytest.fixture
def mailbox(settings, lab):
    change(lab, email="lab@example.org")
    with mail_server() as mailbox:
        settings.SMTP_URL = f"smtp+plain://127.0.0.1:{mailbox.port}"
        yield mailbox


@pytest.fixture
def browser(signed_in, technician):
    return signed_in(technician)


@pytest.fixture
def certificate(mailbox):
    return certify(ordered_run(order_number="PO 17", contact_name="Buyer", contact_email=BUYER)[1])
