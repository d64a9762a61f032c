"""A real SMTP server on a loopback port, which keeps what it gets."""

import asyncio
import email
import email.policy
import ssl
from contextlib import contextmanager

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests import keys
from tests.services.processes import free_port

LOGIN = (b"lab@example.org", b"made/up")


class Mailbox:
    def __init__(self, port):
        self.port, self.mails, self.recipients = port, [], []
        self.answer = "250 OK"
        self.unknown, self.full = (), ()
        self.sizes, self.answers, self.delay = [], [], 0

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 No such mailbox"
        if address in self.full:
            return "452 Mailbox full"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        answer = self.answers.pop(0) if self.answers else self.answer
        if answer.startswith("250"):
            self.recipients.append(envelope.rcpt_tos)
            self.sizes.append(len(envelope.content))
            self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        await asyncio.sleep(self.delay)
        return answer


@contextmanager
def mail_server(port=None, **options):
    mailbox = Mailbox(port or free_port())
    controller = Controller(mailbox, "127.0.0.1", mailbox.port, server_hostname="localhost", **options)
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()


def secured(folder, scheme):
    """The options of a server that asks for TLS and `LOGIN`. Its authority is in `folder/root.pem`."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.SubjectAlternativeName([x509.DNSName("localhost")])
    own = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    own += keys.certified(key, "CN=localhost", -1, 1, [name]).public_bytes(Encoding.PEM)
    (folder / "server.pem").write_bytes(own)
    (folder / "root.pem").write_bytes(keys.root().public_bytes(Encoding.PEM))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(folder / "server.pem")

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == LOGIN, handled=False)

    if scheme == "smtps":
        return {"ssl_context": context, "authenticator": check, "auth_require_tls": False}
    return {"tls_context": context, "require_starttls": True, "authenticator": check, "auth_required": True}
