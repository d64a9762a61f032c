"""Where someone else may have worked in the name of a run's people."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q
from django.utils.translation import gettext as _

from labsite.accounts.models import Token, User
from labsite.audit.models import Action, Entry
from labsite.calibrations.models import Run
from labsite.common.templatetags.ui import shown
from labsite.runs.outside_changes import approval_of, entries_of

_LOOKING_BACK = timedelta(days=30)


def given_credentials(run: Run, approver: User) -> Iterator[str]:
    """A sentence for each password or token that its owner did not make, up to the run's approval.

    From before the run began, only those count that were given by another of its people or the command line.
    A rig's token from before is named only until a run of its person is approved, as a reviewer has then seen it.
    """
    history = entries_of([run]).order_by("sequence")
    began, approval = history.values_list("at", flat=True)[0], approval_of(run)
    actors = history.order_by().values_list("actor_id", flat=True).distinct()
    people = {approver.pk, run.measured_by_id, *filter(None, actors)}
    entries = Entry.objects.filter(subject_type=User._meta.label_lower, subject_id__in=people)
    if approval:
        entries = entries.filter(sequence__lt=approval.pk)
    is_password = Q(action__in=[Action.PASSWORD_GIVEN, Action.PASSWORD_SET])
    is_token = Q(action=Action.CREATED, record_type=Token._meta.label_lower)
    for entry in entries.filter(is_password | is_token, at__gte=began - _LOOKING_BACK).order_by("sequence"):
        if entry.actor_id == entry.subject_id:
            continue
        if entry.at >= began or (entry.actor_id in {None, *people} and not _is_known_token(entry, approval)):
            yield _in_words(entry)


def _is_known_token(entry: Entry, approval: Entry | None) -> bool:
    if entry.action != Action.CREATED:
        return False
    approvals = Entry.objects.filter(
        record_type=Run._meta.label_lower,
        record_id__in=Run.objects.filter(measured_by=entry.subject_id).values("pk"),
        action=Action.APPROVED,
        sequence__gt=entry.sequence,
    )
    return (approvals.filter(sequence__lt=approval.pk) if approval else approvals).exists()


def _in_words(entry: Entry) -> str:
    if entry.action == Action.CREATED:
        message = _("An API token in the name of {person} was made on the command line on {day}.")
        return message.format(person=User.objects.get(pk=entry.subject_id), day=shown(entry.at))
    if entry.actor_id is None:
        message = _("The password of {person} was set on the command line on {day}.")
    else:
        message = _("The password of {person} was set by {giver} on {day}.")
    return message.format(person=entry.label, giver=entry.actor_name, day=shown(entry.at))
