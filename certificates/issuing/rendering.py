"""A certificate made ready under the number that comes next. It uses up that number only if it is stored."""

from dataclasses import dataclass, field
from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.content import CertificateContent
from certificates.enclosures import enclosures
from certificates.glyphs import missing_glyphs
from certificates.issuing.approval import Checked
from certificates.models import Certificate, new_public_key
from certificates.numbers import last_sequence, refuse_if_brought_in
from certificates.review_warnings import public_address
from certificates.selectors import frozen_particulars
from labsite.accounts.models import Role, User
from labsite.common.errors import Conflict
from labsite.lab.models import Lab
from labsite.lab.numbering import format_number, series_of
from labsite.lab.services import current_key
from labsite.runs.evaluation import FROZEN_FORM
from uncertainty.messages import Message, say, verbatim


@dataclass(frozen=True)
class Issuance:
    """All that a certificate's files owe to the records, beyond what was reviewed."""

    issued_at: datetime
    series: str
    sequence: int
    number: str
    approved_by: str
    approver_function: Message
    acknowledged: list[str]
    self_approved: bool
    address: str
    key: bytes = field(repr=False)
    time_stamp_url: str

    @classmethod
    def of(cls, checked: Checked, now: datetime) -> "Issuance":
        approval, lab = checked.approval, Lab.current()
        return cls(
            now,
            *_next_number(lab.numbering, now),
            approved_by=str(approval.actor),
            approver_function=_function_of(approval.actor),
            acknowledged=approval.accepted or [],
            self_approved=checked.is_own,
            address=public_address(approval.site_url),
            key=current_key(),
            time_stamp_url=lab.time_stamp_url,
        )

    def hold_for(self, checked: Checked) -> bool:
        return self == Issuance.of(checked, self.issued_at)


@dataclass(frozen=True)
class RenderedCertificate:
    issuance: Issuance
    public_key: str
    frozen: bytes
    particulars: bytes
    dcc: bytes
    pdf: bytes


def render_certificate(checked: Checked, issuance: Issuance) -> RenderedCertificate:
    """Make a certificate's frozen files, its XML and its sealed PDF. Nothing is stored."""
    # lxml, pyHanko and the charts are slow to import.
    from certificates.digital.dcc import dcc_xml
    from certificates.pdf import certificate_pdf

    public_key = new_public_key()
    content = _issued_content(checked, issuance, public_key)
    for obstacle in missing_glyphs(content):  # In the approver's name, or the number.
        raise obstacle
    frozen, particulars, dcc = (
        FROZEN_FORM.dump_json(content.stages),
        frozen_particulars(content),
        dcc_xml(content),
    )
    enclosed = enclosures(content, dcc=dcc, particulars=particulars, frozen=frozen)
    pdf = _sealed(certificate_pdf(content, attachments=enclosed), issuance)
    return RenderedCertificate(issuance, public_key, frozen, particulars, dcc, pdf)


def _issued_content(checked: Checked, issuance: Issuance, public_key: str) -> CertificateContent:
    printed = ("number", "issued_at", "approved_by", "approver_function", "acknowledged", "self_approved")
    added = {
        "verification_url": issuance.address + Certificate(public_key=public_key).public_path,
        "audit_anchor": checked.head.hash,
    }
    return checked.review.content.model_copy(
        update={name: getattr(issuance, name) for name in printed} | added
    )


def _sealed(pdf: bytes, issuance: Issuance) -> bytes:
    from labsite.lab.seal import seal
    from labsite.lab.time_stamps import seal_with_stamp

    try:
        return (
            seal_with_stamp(pdf, issuance.key, issuance.time_stamp_url)
            if issuance.time_stamp_url
            else seal(pdf, issuance.key)
        )
    except Conflict as fault:
        message = _(
            "{fault} Nothing is issued, and no number is used. Approve again later, "
            "or ask an administrator to change the time stamps under Lab."
        )
        raise Conflict(message.format(fault=fault.message), code=fault.code) from None
    except ValueError as error:
        raise Conflict(str(error), code="seal_key_expired") from None


def _function_of(signatory: User) -> Message:
    if signatory.function:
        return verbatim(signatory.function)
    return say("Quality manager") if signatory.role == Role.MANAGER else say("Authorised signatory")


def _next_number(pattern: str, now: datetime) -> tuple[str, int, str]:
    """Counted from the certificates themselves, so that an issue that fails uses up no number."""
    today = timezone.localdate(now)
    series = series_of(pattern, today)
    sequence = last_sequence(series) + 1
    number = format_number(pattern, today, sequence)
    if Certificate.objects.filter(number=number).exists():
        message = _(
            "The numbering pattern gives {number}, which an earlier pattern gave too. "
            "An administrator changes the pattern under Lab."
        )
        raise Conflict(message.format(number=number), code="number_taken")
    refuse_if_brought_in(number)
    return series, sequence, number
