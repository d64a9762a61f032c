"""A case's decisions on certificates and open runs, each carried out by the service that always does it."""

from collections.abc import Sequence
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.models import Certificate
from certificates.services import start_replacement, withdraw_certificate
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict, Refusal, required_reason
from labsite.quality.cases.services import stored_open_case
from labsite.quality.cases.tracing import Traced, traced
from labsite.quality.models import Case, Decision
from labsite.runs import outages
from labsite.runs.services import cancel_run, return_run

Outcome = Decision.Outcome


@trail.service
def add_certificates(*, actor: User, case: Case, certificates: Sequence[Certificate]) -> Case:
    """Put certificates into a case that no reference's trace would find."""
    require(actor, Role.MANAGER)
    stored = stored_open_case(case)
    present = {row.run.pk for row in traced(stored)}
    for certificate in dict.fromkeys(certificates):
        if certificate.run_id not in present:
            trail.save(actor, Decision(case=stored, run=certificate.run))
    return stored


@trail.service
def decide(
    *,
    actor: User,
    case: Case,
    certificates: Sequence[int] = (),
    runs: Sequence[int] = (),
    outcome: str = "",
    reason: str = "",
    customer_told_on: date | None = None,
) -> list[Decision]:
    """Decide certificates and open runs, given by their ids, all or none.

    Without an outcome it only records that their customers were told, which a closed case allows too.
    """
    require(actor, Role.MANAGER)
    stored = stored_open_case(case) if outcome else Case.objects.get(pk=case.pk)
    rows = _chosen(stored, certificates, runs)
    if not (outcome or customer_told_on):
        raise Refusal(_("Choose a decision, or say when the customer was told."), field="outcome")
    if customer_told_on and customer_told_on > timezone.localdate():
        raise Refusal(_("This is in the future."), field="customer_told_on")
    for row in rows:
        decision = row.decision
        if outcome:
            decision.reason = required_reason(reason)
            _carry_out(actor, stored, row, Outcome(outcome), decision.reason)
            decision.outcome, decision.decided_by, decision.decided_at = outcome, actor, timezone.now()
        decision.customer_told_on = customer_told_on or decision.customer_told_on
        trail.save(actor, decision)
    return [row.decision for row in rows]


def _chosen(case: Case, certificates: Sequence[int], runs: Sequence[int]) -> list[Traced]:
    """A run that has had its certificate since the page was opened is not taken for that certificate."""
    if not certificates and not runs:
        raise Refusal(_("Tick at least one certificate or run."), code="required")
    rows = traced(case)
    issued = {row.certificate.pk: row for row in rows if row.certificate}
    others = {row.run.pk: row for row in rows if not row.certificate}
    if not (set(certificates) <= issued.keys() and set(runs) <= others.keys()):
        message = _("One of these is not in the case, or has changed since you opened it. Look at it again.")
        raise Conflict(message, code="not_in_case")
    return [issued[pk] for pk in dict.fromkeys(certificates)] + [others[pk] for pk in dict.fromkeys(runs)]


def _carry_out(actor: User, case: Case, row: Traced, outcome: Outcome, reason: str) -> None:
    if outcome == Outcome.UNAFFECTED:
        _check_stands(row)
        outages.clear_in_case(actor, row.run, case.pk, reason)
        return
    outages.revoke_clearances(actor, row.run, case.pk)
    certificate = row.certificate
    if certificate is None:
        _cancel(actor, row.run, outcome, reason)
    elif outcome == Outcome.WITHDRAWN:
        if certificate.status != Certificate.Status.WITHDRAWN:
            withdraw_certificate(actor=actor, certificate=certificate, reason=reason)
    elif not row.run.successors.exclude(state=Run.State.CANCELLED).exists():
        start_replacement(actor=actor, certificate=certificate, reason=reason)


def _check_stands(row: Traced) -> None:
    if row.decision.outcome == Outcome.WITHDRAWN:
        message = _("{name} has been withdrawn in this case, which cannot be undone.")
        raise Conflict(message.format(name=row.name), code="wrong_state")
    if row.decision.outcome == Outcome.REPLACED and row.replacement:
        message = _("{run} replaces {name}. It must be cancelled before that can be found unaffected.")
        raise Conflict(message.format(run=row.replacement, name=row.name), code="wrong_state")


def _cancel(actor: User, run: Run, outcome: Outcome, reason: str) -> None:
    if outcome == Outcome.REPLACED:
        message = _(
            "{run} has no certificate to replace. Withdraw it, which cancels it, "
            "or have it measured again with another reference."
        )
        raise Refusal(message.format(run=run), field="outcome")
    if run.state == Run.State.SUBMITTED:
        return_run(actor=actor, run=run, comment=reason)
    if run.state != Run.State.CANCELLED:
        cancel_run(actor=actor, run=run, reason=reason)
