"""A worker sends each mail, and tries again where the server fails."""

import logging
from datetime import timedelta

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labsite.audit import trail
from labsite.background.leases import Lease, release
from labsite.common.errors import BAD_INPUT, explain
from labsite.customer_page.services import secret_for_mail
from labsite.lab.models import PRINTED_LANGUAGES, Lab
from labsite.mail import letters, parts, server
from labsite.mail.models import SECRET_PLACE, Mail
from labsite.mail.services import check_attachments, enqueue

logger = logging.getLogger(__name__)

_PAUSES = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 4 * 60, 18 * 60)]


def work(key: int) -> None:
    """Safe to call any number of times. Only a worker that dies just as the server takes a mail sends it twice."""
    lease = Lease(Mail, key)
    if not lease.take():
        return
    with lease, translation.override(PRINTED_LANGUAGES[Lab.current().certificate_language][0]):
        try:
            _finish(key, _deliver(Mail.objects.get(pk=key)))
        except BAD_INPUT as error:
            _give_up(key, explain(error))
        except Exception as error:
            logger.exception("A mail could not be sent.")
            message = _("It met a fault ({kind}). The server's log has the details.")
            _give_up(key, message.format(kind=type(error).__name__))


def _deliver(mail: Mail) -> dict[str, server.Failure]:
    """Send each part to those who lack it, and return why some have not got everything."""
    check_attachments(mail)
    own, failures = server.sender(), dict[str, server.Failure]()
    try:
        with server.connected() as session:
            if mail.link:  # This copy of the mail is never saved.
                mail.body = mail.body.replace(SECRET_PLACE, secret_for_mail(mail.link))
            largest = min(server.size_limit(session) or parts.LARGEST, parts.LARGEST)
            for part in parts.parts_of(mail, own, largest):
                waiting = [each for each in mail.lacking(part.names) if each not in mail.refused | failures]
                if waiting:
                    failures |= server.transmit(session, own, waiting, part.as_bytes())
                    reached = [address for address in waiting if address not in failures]
                    mail.delivered = _note_delivery(mail.pk, reached, part.names)
    except OSError as error:
        left = [address for address in mail.unserved if address not in mail.refused]
        return dict.fromkeys(left, server.failure_of(error)) | failures
    return failures


@trail.service
def _note_delivery(key: int, addresses: list[str], names: list[str]) -> dict[str, list[str]]:
    """At once, so that a worker that dies between two parts repeats neither."""
    mail = Mail.objects.get(pk=key)
    for address in map(str.lower, addresses):
        mail.delivered[address] = sorted({*mail.delivered.get(address, ()), *names})
    delivered: dict[str, list[str]] = trail.save(None, mail).delivered
    return delivered


@trail.service
def _finish(key: int, failures: dict[str, server.Failure]) -> None:
    mail = Mail.objects.get(pk=key)
    mail.refused |= {address: each.words for address, each in failures.items() if each.is_final}
    causes = mail.refused | {address: each.words for address, each in failures.items()}
    who = "; ".join(f"{address}: {words}" for address, words in causes.items())
    if not causes:
        mail.state, mail.sent_at, mail.failure = Mail.State.SENT.value, timezone.now(), ""
    elif mail.served:
        mail.failure = _("The others got it, but the server refused {who}").format(who=who)
    else:
        mail.failure = _("The mail server did not take it: {cause}").format(cause=who)
    if causes.keys() - mail.refused.keys() and mail.attempts <= len(_PAUSES):
        mail.next_try_at = timezone.now() + _PAUSES[mail.attempts - 1]
    elif causes:
        mail.state = Mail.State.FAILED.value
    trail.save(None, mail)
    release(Mail.objects.filter(pk=key))


@trail.service
def _give_up(key: int, failure: str) -> None:
    mail = Mail.objects.get(pk=key)
    mail.state, mail.failure = Mail.State.FAILED.value, failure
    trail.save(None, mail)
    release(Mail.objects.filter(pk=key))


def remind_the_lab() -> None:
    """Once a week the lab is told what falls due, if anything does."""
    if not server.is_set_up():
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
