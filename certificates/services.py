"""Issuing, withdrawing and replacing certificates."""

from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from certificates.issuing.approval import Approval, check
from certificates.issuing.issue import issue
from certificates.models import Certificate
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict, required_reason
from labsite.equipment.due_dates import follow_certificates, last_calibrated_on
from labsite.runs.copies import copy_for_replacement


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
    """Approve the draft with that fingerprint, and issue it before returning, however long it is."""
    return issue(check(Approval(actor, run, fingerprint, site_url, keep_gum_reason, language, acknowledged)))


@trail.service
def withdraw_certificate(*, actor: User, certificate: Certificate, reason: str) -> Certificate:
    """Withdraw a valid certificate, for a reason that the trail keeps."""
    require(actor, Role.MANAGER)
    stored = Certificate.objects.get(pk=certificate.pk)
    if not stored.is_valid:
        message = _("Certificate {number} has already been replaced or withdrawn.")
        raise Conflict(message.format(number=stored), code="wrong_state")
    stored.status = Certificate.Status.WITHDRAWN.value
    stored.withdrawn_at, stored.withdrawal_reason = timezone.now(), required_reason(reason)
    instrument = stored.run.instrument
    last_day = last_calibrated_on(instrument)
    trail.save(actor, stored, Action.WITHDRAWN, reason=stored.withdrawal_reason)
    if last_calibrated_on(instrument) != last_day:
        follow_certificates(actor, instrument)
    return stored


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
    for hook in settings.REPLACEMENT_HOOKS:
        import_string(hook)(copy)
    return copy
