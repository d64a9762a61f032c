"""The lab's SMTP server, which the setting SMTP_URL names."""

import smtplib
from email.utils import formataddr
from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.core.mail.message import sanitize_address
from django.utils.translation import gettext as _

from labsite.audit.trail import intact
from labsite.common.errors import Refusal
from labsite.lab.models import Lab
from labsite.mail.models import Mail, addresses_in
from uncertainty.unseen import isolated

_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
_TIMEOUT_SECONDS = 60


def is_set_up() -> bool:
    return bool(settings.SMTP_URL)


def sender() -> str:
    """Refuses where no mail could be sent."""
    _options()
    if not (address := settings.MAIL_FROM or Lab.current().email):
        raise Refusal(_("The lab has no email address to send from. Add it under Lab."), code="no_sender")
    return str(address)


def transmit(mail: Mail) -> dict[str, str]:
    """The recipients that the server refused while it took the others, with its words. A failure is an OSError."""
    lab, own = Lab.current(), sanitize_address(sender(), "utf-8")
    recipients = [sanitize_address(address, "utf-8") for address in addresses_in(mail.recipients)]
    message = EmailMessage(
        isolated(mail.subject),
        isolated(mail.body),
        formataddr((" ".join(isolated(lab.name).split()), own)),
        recipients,
        reply_to=[lab.email or own],
        headers={"Message-ID": f"<{mail.key}@{own.rpartition('@')[2]}>"},
    )
    for certificate in mail.certificates:
        # As text, the XML would get other line ends, and no longer be the file that was issued.
        for file, media_type in ((certificate.pdf, "application/pdf"), (certificate.dcc, "application/xml")):
            message.attach(file.name, intact(file), media_type)
    mime: Any = message.message()
    backend: Any = EmailBackend(**_options(), timeout=_TIMEOUT_SECONDS)
    try:
        backend.open()
        # Django's own sending would hide that some of the recipients were refused.
        refused = backend.connection.sendmail(own, recipients, mime.as_bytes(linesep="\r\n"))
    finally:
        # Once the server has the mail, a failed farewell must not send it again.
        backend.fail_silently = True
        backend.close()
    return {address: _reply(*reply) for address, reply in refused.items()}


def in_its_words(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return "; ".join(f"{address}: {_reply(*reply)}" for address, reply in error.recipients.items())
    if isinstance(error, smtplib.SMTPResponseException):
        return _reply(error.smtp_code, error.smtp_error)
    return str(error) or type(error).__name__


def _reply(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return f"{code} " + "".join(letter if letter.isprintable() else " " for letter in words[:300])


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
