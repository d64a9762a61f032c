"""Who may not approve a run, so that two people have seen all that its certificate states."""

from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.audit.models import Action, Entry
from labsite.calibrations.models import Clearance, Run
from labsite.common.errors import Conflict
from labsite.lab.models import Lab
from labsite.runs.authorisations import unauthorised_approver
from labsite.runs.outside_changes import changes_since_submission, entries_of, lineage

_EDITS = (Action.CREATED, Action.CHANGED, Action.ENTERED, Action.CORRECTED)


def is_involved(run: Run, user: User) -> bool:
    """Whether the user's approval would not be a second person's."""
    return bool(_involvement(run, user))


def bar_to_approving(run: Run, user: User) -> Conflict | None:
    """What keeps this person from approving the run, though another might."""
    if not Lab.current().allows_self_approval and (involvement := _involvement(run, user)):
        return Conflict(involvement, code="own_run")
    return next(unauthorised_approver(run, user), None)


def _involvement(run: Run, user: User) -> str:
    """The user's part in the run, with the way out. Empty where they have none."""
    if _has_edited(run, user):
        return _(
            "You measured or edited this run, so another quality manager must approve it. "
            "If there is none, an administrator gives a colleague that role."
        )
    if any(each.is_open and each.entry.actor_id == user.pk for each in changes_since_submission(run)):
        return _(
            "You changed something that this certificate states, and no one else has checked that. "
            "Another quality manager can approve it. Or return the run: once the technician has "
            "submitted it again, you can."
        )
    submission = entries_of([run]).filter(action=Action.SUBMITTED).first()
    if run.state == Run.State.SUBMITTED and submission and submission.actor_id == user.pk:
        return _(
            "You submitted this run, so another quality manager must approve it. "
            "Or return the run: once the technician has submitted it again, you can."
        )
    return ""


def _has_edited(run: Run, user: User) -> bool:
    """Whether the user measured or edited the run, or one that it replaces."""
    runs = lineage(run)
    if any(each.measured_by_id == user.pk for each in runs):
        return True
    return any(map(_is_an_edit, entries_of(runs).filter(actor_id=user.pk, action__in=_EDITS)))


def _is_an_edit(entry: Entry) -> bool:
    """A manager's finding on a reference is none. Nor is a replacement's reason, which whoever submits it sees."""
    changed = {name for name, value in entry.after.items() if entry.before.get(name) != value}
    return entry.record_type != Clearance._meta.label_lower and changed != {"replacement_reason"}
