"""A mail as the messages that carry it: one, or several where it would be too large."""

from collections.abc import Sequence
from dataclasses import dataclass
from email.utils import formataddr
from math import ceil
from typing import Any

from django.core.mail import EmailMessage
from django.utils.translation import gettext as _

from labsite.audit.models import StoredFile
from labsite.audit.trail import intact
from labsite.common.errors import Refusal
from labsite.lab.models import Lab
from labsite.mail.models import Mail, addresses_in
from uncertainty.text.bidi import isolated

LARGEST = 15_000_000
"""Bytes. The recipient's server, whose limit cannot be asked, commonly takes this much."""
_HEADERS = 1000
"""More than a file's own headers take, or those that a message gains with its first file."""


@dataclass(frozen=True)
class MailPart:
    mail: Mail
    sender: str
    files: Sequence[StoredFile] = ()
    number: int = 1
    count: int = 1

    @property
    def names(self) -> list[str]:
        return [file.name for file in self.files]

    def as_bytes(self) -> bytes:
        mail, lab, is_alone = self.mail, Lab.current(), self.count == 1
        key = mail.key if is_alone else f"{mail.key}.{self.number}.{self.count}"
        message = EmailMessage(
            isolated(mail.subject) + ("" if is_alone else f" ({self.number}/{self.count})"),
            isolated(mail.body),
            formataddr((" ".join(isolated(lab.name).split()), self.sender)),
            addresses_in(mail.recipients),
            reply_to=[lab.email or self.sender],
            headers={"Message-ID": f"<{key}@{self.sender.rpartition('@')[2]}>"},
        )
        for file in self.files:
            # As text, the XML would get other line ends, and no longer be the file that was issued.
            message.attach(file.name, intact(file), file.media_type)
        mime: Any = message.message()
        return bytes(mime.as_bytes(linesep="\r\n"))


def parts_of(mail: Mail, sender: str, largest: int) -> list[MailPart]:
    """As few as stay within that size. A certificate's two files part only where they must."""
    room = largest - len(MailPart(mail, sender).as_bytes()) - _HEADERS
    bundles: list[list[StoredFile]] = []
    for certificate in mail.certificates:
        pair = [certificate.pdf, certificate.dcc]
        bundles += [pair] if _size(pair) <= room else [[file] for file in pair]
    groups: list[list[StoredFile]] = [[]]
    for bundle in bundles:
        if _size(bundle) > room:
            message = _(
                "{file} is too large for a mail of at most {size} MB. Give it to the customer another way."
            )
            raise Refusal(message.format(file=bundle[0], size=f"{largest / 1e6:.3g}"), code="too_large")
        if _size([*groups[-1], *bundle]) > room:
            groups.append([])
        groups[-1] += bundle
    return [MailPart(mail, sender, files, number, len(groups)) for number, files in enumerate(groups, 1)]


def _size(files: Sequence[StoredFile]) -> int:
    """As they travel: Base64 puts 57 bytes on a line of 78."""
    return sum(ceil(file.size / 57) * 78 + _HEADERS for file in files)
