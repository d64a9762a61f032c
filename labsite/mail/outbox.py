"""A worker sends each mail, and tries again where the server fails."""

import logging
from datetime import timedelta

from django.core.cache import cache
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labsite.audit import trail
from labsite.calibrations.jobs.leases import Lease, release
from labsite.common.errors import BAD_INPUT, explain
from labsite.lab.models import PRINTED_LANGUAGES, Lab
from labsite.mail import letters, server
from labsite.mail.models import Mail
from labsite.mail.services import check_attachments, enqueue

logger = logging.getLogger(__name__)

_PAUSES = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 4 * 60, 18 * 60)]
_LOOK_EVERY = 3600


def unfinished() -> QuerySet[Mail]:
    """With mail off, as in a copy of the lab restored from a backup, what waits stays where it is."""
    due = Mail.objects.filter(state=Mail.State.WAITING, next_try_at__lte=timezone.now())
    return due if server.is_set_up() else due.none()


def work(key: int) -> None:
    """Safe to call any number of times. Only a worker that dies just as the server takes a mail sends it twice."""
    lease = Lease(key, unfinished())
    if not lease.take():
        return
    mail, may_pass = Mail.objects.get(pk=key), False
    with lease, translation.override(PRINTED_LANGUAGES[Lab.current().certificate_language][0]):
        try:
            check_attachments(mail)
            refused = "; ".join(map(": ".join, server.transmit(mail).items()))
            failure = refused and _("The others got it, but the server refused {who}").format(who=refused)
        except OSError as error:
            failure, may_pass = (
                _("The mail server did not take it: {cause}").format(cause=server.in_its_words(error)),
                True,
            )
        except BAD_INPUT as error:
            failure = explain(error)
        except Exception as error:
            logger.exception("A mail could not be sent.")
            failure = _("It met a fault ({kind}). The server's log has the details.").format(
                kind=type(error).__name__
            )
        _record(key, failure, may_pass)


@trail.service
def _record(key: int, failure: str, may_pass: bool) -> None:
    mail = Mail.objects.get(pk=key)
    mail.failure = failure
    if not failure:
        mail.state, mail.sent_at = Mail.State.SENT.value, timezone.now()
    elif may_pass and mail.attempts <= len(_PAUSES):
        mail.next_try_at = timezone.now() + _PAUSES[mail.attempts - 1]
    else:
        mail.state = Mail.State.FAILED.value
    trail.save(None, mail)
    release(Mail.objects.filter(pk=key))


def on_sweep() -> None:
    """Once a week the lab is told what falls due, if anything does."""
    if not server.is_set_up() or not cache.add("lab-reminder", True, _LOOK_EVERY):
        return
    week = f"week:{timezone.localdate():%G-%V}"
    if not _has_gone(week) and (mail := letters.for_the_lab()).body and mail.recipients:
        mail.topics = [week]
        _send_once(mail, week)


def _has_gone(week: str) -> bool:
    recent = Mail.objects.filter(kind=Mail.Kind.LAB, created_at__gte=timezone.now() - timedelta(days=8))
    return [week] in recent.values_list("topics", flat=True)


@trail.service
def _send_once(mail: Mail, week: str) -> None:
    if not _has_gone(week):
        enqueue(None, mail)
