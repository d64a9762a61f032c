"""Makes a certificate's files with no lock held, and stores them only if they are still true."""

import time
from collections.abc import Callable
from contextlib import suppress

from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.issuing.approval import Checked
from certificates.issuing.rendering import Issuance, RenderedCertificate, render_certificate
from certificates.models import Certificate, Link
from certificates.review import Review, original_of
from labsite.accounts.models import User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import Run
from labsite.common.pdf_progress import Watcher, watched_by
from labsite.equipment.due_dates import follow_certificates, last_calibrated_on
from labsite.lab.models import Lab
from labsite.runs.equipment import used_equipment
from labsite.runs.services import freeze_run

_PATIENT_ATTEMPTS = 3
"""After these, a lab whose records never rest is checked under the lock."""
_SECONDS_BETWEEN_LOOKS = 1.0
"""A long certificate stops this soon after it has lost its number. A short one is done by then."""


class _Overtaken(Exception):
    """Another certificate has taken the number, or the seal has changed."""


def issue(
    checked: Checked,
    *,
    on_progress: Watcher = lambda progress: None,
    on_stored: Callable[[], None] = lambda: None,
) -> Certificate:
    """`on_stored` is part of the transaction that stores the certificate."""
    rendered, attempt = None, 0
    while True:
        attempt += 1
        with suppress(_Overtaken):
            if rendered is None or not rendered.issuance.hold_for(checked):
                checked = checked.renewed()
                rendered = _render_watched(checked, on_progress)
            checked = checked.renewed()
            if certificate := _store_if_true(checked, rendered, attempt > _PATIENT_ATTEMPTS, on_stored):
                return certificate


def _render_watched(checked: Checked, on_progress: Watcher) -> RenderedCertificate:
    issuance, looked_at = Issuance.of(checked, timezone.now()), time.monotonic()

    def watch(progress: float) -> None:
        nonlocal looked_at
        on_progress(progress)
        if time.monotonic() - looked_at >= _SECONDS_BETWEEN_LOOKS:
            looked_at = time.monotonic()
            if not issuance.hold_for(checked):
                raise _Overtaken

    with watched_by(watch):
        return render_certificate(checked, issuance)


@trail.service
def _store_if_true(
    checked: Checked, rendered: RenderedCertificate, may_check: bool, on_stored: Callable[[], None]
) -> Certificate | None:
    if may_check:
        checked = checked.renewed()
    if checked.is_stale() or not rendered.issuance.hold_for(checked):
        return None
    actor, review = checked.approval.actor, checked.review
    content = review.content
    run = freeze_run(
        actor=actor,
        run=review.run,
        stages=content.stages,
        frozen=rendered.frozen,
        reason=content.keep_gum_reason,
    )
    last_day = last_calibrated_on(run.instrument)
    certificate = _certificate(actor, run, review, rendered)
    trail.save(actor, certificate, Action.ISSUED, reason=_acknowledgement(rendered.issuance.acknowledged))
    _link_references(actor, certificate, review)
    if original := original_of(run):
        _mark_replaced(actor, original, certificate)
    # A replacement that keeps the day of calibration leaves a typed due date alone.
    if last_calibrated_on(run.instrument) != last_day or (run.calibrated_on == last_day and not original):
        follow_certificates(actor, run.instrument)
    on_stored()
    return certificate


def _certificate(actor: User, run: Run, review: Review, rendered: RenderedCertificate) -> Certificate:
    """Unsaved, with its files stored."""
    issuance, content, lab = rendered.issuance, review.content, Lab.current()
    name = issuance.number.replace("/", "-")
    return Certificate(
        run=run,
        number=issuance.number,
        series=issuance.series,
        sequence=issuance.sequence,
        issued_at=issuance.issued_at,
        public_key=rendered.public_key,
        approved_by=actor,
        language=content.language,
        customer=run.instrument.customer,
        customer_name=content.customer.name,
        instrument_name=content.instrument.name,
        serial_number=content.instrument.identifier,
        calibrated_on=content.calibrated_on,
        logo_id=lab.logo_id,
        accreditation_mark_id=lab.accreditation_mark_id,
        particulars=trail.store_file(actor, f"{name}.json", "application/json", rendered.particulars),
        dcc=trail.store_file(actor, f"{name}.xml", "application/xml", rendered.dcc),
        pdf=trail.store_file(actor, f"{name}.pdf", "application/pdf", rendered.pdf),
    )


def _acknowledgement(warnings: list[str]) -> str:
    return _("Accepted: {warnings}").format(warnings=" ".join(warnings)) if warnings else ""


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
    for equipment in used_equipment(review.run):
        cited = equipment.certificate
        link = Link(certificate=certificate, reference=equipment.reference, reference_certificate=cited)
        link.scan_id = cited.scan_id if cited else None
        trail.save(actor, link)


def _mark_replaced(actor: User, original: Certificate, replacement: Certificate) -> None:
    original.replaced_by = replacement
    if original.is_valid:
        original.status = Certificate.Status.REPLACED.value
    trail.save(actor, original, Action.REPLACED, reason=replacement.run.replacement_reason)
