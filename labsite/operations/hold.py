"""What waits after a restore, until an administrator says what the lab did after its backup."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from certificates.models import QueuedIssue
from certificates.numbers import last_sequence
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.common.errors import Conflict, Refusal
from labsite.lab.models import PRINTED_LANGUAGES, Lab, LostNumbers, Restoration
from labsite.lab.numbering import format_number, series_of
from labsite.mail.models import Mail


@dataclass(frozen=True)
class Series:
    """Numbers that share a counter, of which the lab may have issued more than the backup has."""

    name: str
    pattern: str
    day: date
    """Any day on which the pattern gives this series."""
    last: int
    """The last place that the lab's records know of, or 0."""

    def number(self, sequence: int) -> str:
        return format_number(self.pattern, self.day, sequence)


@trail.service
def begin(backup_made_at: datetime) -> Restoration:
    """Hold issuing, and stop the work that was waiting in the backup: it may have been done since."""
    lab = Lab.current()
    mails = list(Mail.objects.filter(state=Mail.State.WAITING))
    issues = list(QueuedIssue.objects.filter(finished_at=None))
    restoration = Restoration(
        backup_made_at=backup_made_at,
        numbering=lab.numbering,
        stopped_mail=[mail.pk for mail in mails],
        stopped_issues=[queued.pk for queued in issues],
    )
    trail.save(None, restoration)
    for mail in mails:
        with translation.override(PRINTED_LANGUAGES[lab.certificate_language][0]):
            mail.failure = _("It was waiting in the backup that was restored, and may have been sent since.")
        mail.state, mail.lease = Mail.State.FAILED.value, None
        trail.save(None, mail)
    for queued in issues:
        with translation.override(queued.page_language):
            queued.failure = _(
                "It was waiting in the backup that was restored, and may have been issued since."
            )
        queued.finished_at, queued.lease = timezone.now(), None
        trail.save(None, queued, Action.CANCELLED, reason=queued.failure)
    return restoration


def open_series() -> list[Series]:
    """Every series in which the lab may have issued since the backup, the earliest first."""
    restorations = _waiting()
    patterns = [*(restoration.numbering for restoration in restorations), Lab.current().numbering]
    days = [timezone.localdate(), *(timezone.localdate(each.backup_made_at) for each in restorations)]
    found: dict[str, Series] = {}
    month = min(days).replace(day=1)
    while month <= max(days):
        for pattern in patterns:
            name = series_of(pattern, month)
            if name not in found:
                found[name] = Series(name, pattern, month, last_sequence(name))
        month = (month + timedelta(days=31)).replace(day=1)
    return list(found.values())


def lost_numbers(last_issued: Mapping[str, int]) -> list[LostNumbers]:
    """What these answers would record, unsaved. Each series that is open needs one, by its name."""
    lost = []
    for series in open_series():
        last = last_issued.get(series.name)
        if last is None:
            raise Refusal(_("Give the last number of every series."), code="required")
        if last < series.last:
            message = _("The backup itself goes up to {number}. The last number cannot be lower.")
            raise Refusal(message.format(number=series.number(series.last)), code="too_low")
        if last > series.last:
            lost.append(
                LostNumbers(
                    series=series.name,
                    first_sequence=series.last + 1,
                    last_sequence=last,
                    first_number=series.number(series.last + 1),
                    last_number=series.number(last),
                )
            )
    return lost


@trail.service
def confirm_last_numbers(*, actor: User, last_issued: Mapping[str, int]) -> list[LostNumbers]:
    """The lab went on after the backup. What was stopped stays so, for a person to decide."""
    require(actor, Role.ADMINISTRATOR)
    lost = lost_numbers(last_issued)
    restorations = _confirm(actor, was_used_since=True)
    for numbers in lost:
        numbers.restoration = restorations[-1]
        trail.save(actor, numbers)
    return lost


@trail.service
def confirm_nothing_lost(*, actor: User) -> None:
    """The lab did nothing after the backup, as in a move. What was stopped goes on, at the next sweep."""
    require(actor, Role.ADMINISTRATOR)
    for restoration in _confirm(actor, was_used_since=False):
        for mail in Mail.objects.filter(pk__in=restoration.stopped_mail, state=Mail.State.FAILED):
            mail.state, mail.failure, mail.published_at = Mail.State.WAITING.value, "", None
            trail.save(actor, mail)
        for queued in QueuedIssue.objects.filter(pk__in=restoration.stopped_issues):
            queued.finished_at, queued.failure, queued.published_at = None, "", None
            trail.save(actor, queued)


def _confirm(actor: User, *, was_used_since: bool) -> list[Restoration]:
    restorations = _waiting()
    for restoration in restorations:
        restoration.confirmed_at, restoration.confirmed_by = timezone.now(), actor
        restoration.was_used_since = was_used_since
        trail.save(actor, restoration)
    return restorations


def _waiting() -> list[Restoration]:
    """There are several where the backup was that of a lab that was still waiting."""
    restorations = list(Restoration.waiting())
    if not restorations:
        raise Conflict(_("No restore is waiting to be confirmed."), code="wrong_state")
    return restorations
