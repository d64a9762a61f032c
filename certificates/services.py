"""Issuing, withdrawing and replacing certificates."""

from datetime import datetime

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.content import CertificateContent
from certificates.doubts import doubts_of, public_address
from certificates.enclosures import enclosures
from certificates.glyphs import missing_glyphs
from certificates.models import Certificate, Link
from certificates.review import Review, draft_review, original_of
from certificates.selectors import frozen_particulars
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import Run
from labsite.calibrations.runs.checks import has_hand_in
from labsite.calibrations.runs.copies import copy_for_replacement
from labsite.calibrations.runs.guards import stored_run
from labsite.calibrations.runs.services import freeze_run
from labsite.common.errors import Conflict, required_reason
from labsite.equipment.services import schedule_next_calibration
from labsite.lab.models import Lab
from labsite.lab.numbering import format_number, series_of
from labsite.lab.services import current_key
from uncertainty.messages import Message, say, verbatim


@trail.service
def issue_certificate(
    *,
    actor: User,
    run: Run,
    fingerprint: str,
    site_url: str,
    keep_gum_reason: str = "",
    language: str | None = None,
    acknowledged: bool = False,
) -> Certificate:
    """Approve the draft with that fingerprint. The number is on every page, so all is done under the lock."""
    require(actor, Role.MANAGER)
    review = draft_review(
        stored_run(run, Run.State.SUBMITTED), keep_gum_reason=keep_gum_reason, language=language
    )
    if review.fingerprint != fingerprint:
        message = _(
            "The run, or something that its certificate states, has changed since you opened it. "
            "Nothing is issued. Review it again."
        )
        raise Conflict(message, code="stale_review")
    for obstacle in review.obstacles:
        raise obstacle
    doubts = doubts_of(review, site_url)
    if doubts and not acknowledged:
        raise Conflict(
            _("Nothing is issued. Read the warnings, and tick that you accept them."), code="unacknowledged"
        )
    run = freeze_run(
        actor=actor, run=review.run, stages=review.content.stages, reason=review.content.keep_gum_reason
    )
    lab = Lab.current()
    certificate = _unsaved_certificate(actor, run, review.content, lab)
    issue = {
        "number": certificate.number,
        "issued_at": certificate.issued_at,
        "approved_by": str(actor),
        "approver_function": _function_of(actor),
        "acknowledged": doubts,
        "self_approved": has_hand_in(run, actor),
        "verification_url": public_address(site_url) + certificate.public_path,
        "audit_anchor": trail.head().hash,
    }
    content = review.content.model_copy(update=issue)
    for obstacle in missing_glyphs(content):  # In the approver's name, or the number.
        raise obstacle
    _store_files(actor, certificate, content)
    trail.save(actor, certificate, Action.ISSUED, reason=_acknowledgement(doubts))
    _link_references(actor, certificate, review)
    if original := original_of(run):
        _mark_replaced(actor, original, certificate)
    schedule_next_calibration(actor=actor, instrument=run.instrument, calibrated_on=run.calibrated_on)
    return certificate


@trail.service
def withdraw_certificate(*, actor: User, certificate: Certificate, reason: str) -> Certificate:
    require(actor, Role.MANAGER)
    stored = Certificate.objects.get(pk=certificate.pk)
    if not stored.is_valid:
        message = _("Certificate {number} has already been replaced or withdrawn.")
        raise Conflict(message.format(number=stored), code="wrong_state")
    stored.status = Certificate.Status.WITHDRAWN.value
    stored.withdrawn_at, stored.withdrawal_reason = timezone.now(), required_reason(reason)
    return trail.save(actor, stored, Action.WITHDRAWN, reason=stored.withdrawal_reason)


@trail.service
def start_replacement(*, actor: User, certificate: Certificate, reason: str) -> Run:
    """A draft to correct. The certificate stands until that is approved; a withdrawn one stays withdrawn."""
    require(actor, Role.TECHNICIAN)
    stored = Certificate.objects.get(pk=certificate.pk)
    if stored.replaced_by:
        message = _("Certificate {number} has been replaced by {other}. Replace that one instead.")
        raise Conflict(message.format(number=stored, other=stored.replaced_by), code="already_replaced")
    copy = copy_for_replacement(actor=actor, run=stored.run, reason=reason)
    if copy.language != stored.language:
        copy.language = stored.language
        trail.save(actor, copy, Action.COPIED)
    return copy


def _function_of(signatory: User) -> Message:
    if signatory.function:
        return verbatim(signatory.function)
    return say("Quality manager") if signatory.role == Role.MANAGER else say("Authorised signatory")


def _acknowledgement(doubts: list[str]) -> str:
    return _("Accepted: {warnings}").format(warnings=" ".join(doubts)) if doubts else ""


def _unsaved_certificate(actor: User, run: Run, content: CertificateContent, lab: Lab) -> Certificate:
    now = timezone.now()
    series, sequence, number = _next_number(lab.numbering, now)
    return Certificate(
        run=run,
        number=number,
        series=series,
        sequence=sequence,
        issued_at=now,
        approved_by=actor,
        language=content.language,
        customer=run.instrument.customer,
        customer_name=content.customer.name,
        instrument_name=content.instrument.name,
        serial_number=content.instrument.serial_number,
        calibrated_on=content.calibrated_on,
        logo_id=lab.logo_id,
        accreditation_mark_id=lab.accreditation_mark_id,
    )


def _next_number(pattern: str, now: datetime) -> tuple[str, int, str]:
    """Counted from the certificates themselves, so that an issue that fails uses up no number."""
    today = timezone.localdate(now)
    series = series_of(pattern, today)
    sequence = (
        Certificate.objects.filter(series=series).aggregate(last=Max("sequence", default=0))["last"] + 1
    )
    number = format_number(pattern, today, sequence)
    if Certificate.objects.filter(number=number).exists():
        message = _(
            "The numbering pattern gives {number}, which an earlier pattern gave too. "
            "An administrator changes the pattern under Lab."
        )
        raise Conflict(message.format(number=number), code="number_taken")
    return series, sequence, number


def _store_files(actor: User, certificate: Certificate, content: CertificateContent) -> None:
    # lxml, pyHanko and the charts are slow to import.
    from certificates.digital.dcc import dcc_xml
    from certificates.pdf import certificate_pdf
    from labsite.lab.seal import seal

    assert certificate.run.frozen
    dcc, particulars = dcc_xml(content), frozen_particulars(content)
    enclosed = enclosures(content, dcc=dcc, particulars=particulars, frozen=certificate.run.frozen.read())
    unsealed = certificate_pdf(content, attachments=enclosed)
    try:
        pdf = seal(unsealed, current_key())
    except ValueError as error:
        raise Conflict(str(error), code="seal_key_expired") from None
    name = certificate.number.replace("/", "-")
    certificate.particulars = trail.store_file(actor, f"{name}.json", "application/json", particulars)
    certificate.dcc = trail.store_file(actor, f"{name}.xml", "application/xml", dcc)
    certificate.pdf = trail.store_file(actor, f"{name}.pdf", "application/pdf", pdf)


def _link_references(actor: User, certificate: Certificate, review: Review) -> None:
    for used in review.references:
        link = Link(
            certificate=certificate,
            role=used.role.key,
            reference=used.reference,
            reference_certificate=used.certificate,
            scan_id=used.certificate.scan_id,
        )
        trail.save(actor, link)


def _mark_replaced(actor: User, original: Certificate, replacement: Certificate) -> None:
    original.replaced_by = replacement
    if original.is_valid:
        original.status = Certificate.Status.REPLACED.value
    trail.save(actor, original, Action.REPLACED, reason=replacement.run.replacement_reason)
