"""The lab's SMTP server, which the setting SMTP_URL names."""

import smtplib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address
from django.utils.translation import gettext as _

from labsite.common.errors import Refusal
from labsite.lab.models import Lab

_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
# RFC 5321, 4.5.3.2. A server that is slow to answer the end of the data has the mail, and would get it twice.
COMMAND_SECONDS = 5 * 60
END_OF_DATA_SECONDS = 10 * 60


def is_set_up() -> bool:
    """Return whether the lab has a mail server."""
    return bool(settings.SMTP_URL)


def sender() -> str:
    """Refuses where no mail could be sent."""
    _options()
    if not (address := settings.MAIL_FROM or Lab.current().email):
        raise Refusal(_("The lab has no email address to send from. Add it under Lab."), code="no_sender")
    return sanitize_address(address, "utf-8")


@dataclass(frozen=True)
class Failure:
    words: str
    is_final: bool
    """The server answered with a code of 5xx. Anything else may pass (RFC 5321, 4.2.1)."""


@contextmanager
def connected() -> Iterator[smtplib.SMTP]:
    """A session with the server, after its greeting, TLS and signing in. A failure is an OSError."""
    backend: Any = EmailBackend(**_options(), timeout=COMMAND_SECONDS)
    try:
        backend.open()
        backend.connection.ehlo_or_helo_if_needed()
        yield backend.connection
    finally:
        # Once the server has the mail, a failed farewell must not send it again.
        backend.fail_silently = True
        backend.close()


def size_limit(session: smtplib.SMTP) -> int | None:
    """The largest message that the server says it takes (RFC 1870)."""
    size = session.esmtp_features.get("size", "")
    return (int(size) or None) if size.isdecimal() else None


def transmit(session: smtplib.SMTP, own: str, recipients: list[str], message: bytes) -> dict[str, Failure]:
    """Send one message, and return why it was not taken for some recipients.

    `smtplib.sendmail` would lose each recipient's own answer once the data is refused.
    """
    code, text = session.mail(own, [f"SIZE={len(message)}"] if session.has_extn("size") else [])
    if code != 250:
        raise smtplib.SMTPResponseException(code, text)
    failures = {}
    for address in recipients:
        code, text = session.rcpt(sanitize_address(address, "utf-8"))
        if code not in (250, 251):
            failures[address] = _failure(code, text)
    accepted = [address for address in recipients if address not in failures]
    if accepted and (failure := _send_data(session, message)):
        failures |= dict.fromkeys(accepted, failure)
    if len(failures) == len(recipients):
        with suppress(OSError):
            session.rset()
    return failures


def failure_of(error: OSError) -> Failure:
    """Return what an error of the connection or the server means for a mail."""
    if isinstance(error, smtplib.SMTPResponseException):
        return _failure(error.smtp_code, error.smtp_error)
    return Failure(str(error) or type(error).__name__, is_final=False)


def _send_data(session: smtplib.SMTP, message: bytes) -> Failure | None:
    connection: Any = session.sock
    connection.settimeout(END_OF_DATA_SECONDS)
    try:
        code, text = session.data(message)
    except OSError as error:
        return failure_of(error)
    connection.settimeout(COMMAND_SECONDS)
    return None if code == 250 else _failure(code, text)


def _failure(code: int, text: bytes | str) -> Failure:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    printable = "".join(letter if letter.isprintable() else " " for letter in words[:300])
    return Failure(f"{code} {printable}", is_final=500 <= code < 600)


def _options() -> dict[str, Any]:
    if not is_set_up():
        raise Refusal(_("Mail is off. An administrator turns it on with LABSITE_SMTP_URL."), code="mail_off")
    try:
        address = urlsplit(settings.SMTP_URL)
        usual_port = _PORTS[address.scheme]
        host, port = address.hostname, address.port or usual_port
    except (KeyError, ValueError):
        host = None
    if not host:
        message = _("LABSITE_SMTP_URL cannot be read. Write it as smtp://NAME:PASSWORD@HOST:PORT.")
        raise Refusal(message, code="mail_off")
    return {
        "host": host,
        "port": port,
        "username": unquote(address.username or ""),
        "password": unquote(address.password or ""),
        "use_tls": address.scheme == "smtp",
        "use_ssl": address.scheme == "smtps",
    }
