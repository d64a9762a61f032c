"""A manager's approval, checked against the records as they were at one point of the audit trail."""

from dataclasses import dataclass, replace

from django.db.models import Q
from django.utils.translation import gettext as _

from certificates.review import Review, draft_review
from certificates.review_warnings import warnings_to_acknowledge
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit.models import Entry, Head
from labsite.calibrations.models import Job, Run
from labsite.common.digests import digest_of
from labsite.common.errors import Conflict
from labsite.runs.guards import stored_run
from labsite.runs.services import require_other_eyes

# No certificate states these. A file counts when a record comes to name it, which has an entry of its own.
_NEVER_STATED = ("audit.storedfile", "calibrations.study", "certificates.queuedissue", "moving_in.listimport")


@dataclass(frozen=True)
class Approval:
    actor: User
    run: Run
    fingerprint: str
    site_url: str
    keep_gum_reason: str = ""
    language: str | None = None
    acknowledged: bool = False
    accepted: list[str] | None = None
    """The warnings that there were when it was first checked. It does not hold for any other."""


@dataclass(frozen=True)
class Checked:
    approval: Approval
    """With its approver as stored, and its warnings."""
    review: Review
    is_own: bool
    head: Head
    """The end of the trail before anything was read."""
    simulated: list[str]
    """The digests by which its simulations are found."""

    def is_stale(self) -> bool:
        """Whether any record has changed since, other than those that are known to have no bearing on it."""
        run = self.review.run
        own = {
            "calibrations.run": [run.pk],
            "equipment.instrument": [run.instrument_id],
            "equipment.customer": [run.instrument.customer_id],
            "calibrations.job": Job.objects.filter(digest__in=self.simulated).values("pk"),
        }
        bearing = ~Q(subject_type__in=[*own, *_NEVER_STATED])
        for kind, keys in own.items():
            bearing |= Q(subject_type=kind, subject_id__in=keys)
        return Entry.objects.filter(bearing, sequence__gt=self.head.sequence).exists()

    def renewed(self) -> "Checked":
        return check(self.approval) if self.is_stale() else self


def check(approval: Approval) -> Checked:
    """Raises whatever stands in its way. It needs no lock: a change made meanwhile disturbs the result."""
    head = Head.objects.get()
    actor = User.objects.get(pk=approval.actor.pk)
    require(actor, Role.MANAGER)
    run = stored_run(approval.run, Run.State.SUBMITTED)
    review = draft_review(run, keep_gum_reason=approval.keep_gum_reason, language=approval.language)
    if review.fingerprint != approval.fingerprint:
        stored_run(run, Run.State.SUBMITTED)  # It may have been approved while it was read.
        raise _stale()
    for obstacle in review.obstacles:
        raise obstacle
    warnings = warnings_to_acknowledge(review, approval.site_url)
    if approval.accepted is not None and not set(warnings) <= set(approval.accepted):
        raise _stale()
    if warnings and not approval.acknowledged:
        raise Conflict(
            _("Nothing is issued. Read the warnings, and tick that you accept them."), code="unacknowledged"
        )
    is_own = require_other_eyes(review.run, actor)
    simulated = [
        digest_of(stage.document) for stage in review.content.stages if stage.calibration.is_simulated
    ]
    return Checked(replace(approval, actor=actor, accepted=warnings), review, is_own, head, simulated)


def _stale() -> Conflict:
    message = _(
        "The run, or something that its certificate states, has changed since you opened it. "
        "Nothing is issued. Review it again."
    )
    return Conflict(message, code="stale_review")
