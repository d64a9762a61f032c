"""What people do with mail."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.background import broker
from labsite.common.errors import Conflict, Refusal
from labsite.customer_page.services import require_valid
from labsite.mail import server
from labsite.mail.models import SECRET_PLACE, Mail


@trail.service
def release(*, actor: User, mail: Mail) -> Mail:
    """Have a worker send it. It is stored first, so that no restart loses it."""
    require(actor, _role_for(mail))
    mail.released_by = actor
    return enqueue(actor, mail)


def enqueue(actor: User | None, mail: Mail) -> Mail:
    """Put a mail in the outbox, from which a worker sends it."""
    server.sender()
    if not mail.recipients:
        raise Refusal(_("Give the address to send it to."), code="required", field="recipients")
    if mail.link and SECRET_PLACE not in mail.body:
        message = _("Keep the address that ends in {place}. The link’s secret goes there as the mail leaves.")
        raise Refusal(message.format(place=SECRET_PLACE), field="body")
    check_attachments(mail)
    mail.state, mail.subject = Mail.State.WAITING.value, " ".join(mail.subject.split())
    mail.attempts, mail.next_try_at, mail.published_at = 0, timezone.now(), None
    trail.save(actor, mail)
    transaction.on_commit(lambda: broker.publish(Mail.objects.filter(pk=mail.pk)), robust=True)
    return mail


def check_attachments(mail: Mail) -> None:
    """Refuse a mail that holds a certificate or a link which is no longer valid."""
    if mail.link:
        require_valid(mail.link)
    for certificate in mail.certificates:
        if not certificate.is_valid:
            message = _(
                "Certificate {number} is no longer valid, so it is not sent. Stop this mail, and write a new one."
            )
            raise Conflict(message.format(number=certificate), code="not_valid")


@trail.service
def set_aside(*, actor: User, mail: Mail) -> Mail:
    """The customer is told in another way, so it is not proposed again."""
    require(actor, Role.TECHNICIAN)
    mail.state, mail.released_by = Mail.State.SET_ASIDE.value, actor
    return trail.save(actor, mail)


@trail.service
def try_again(*, actor: User, mail: Mail, recipients: str) -> Mail:
    """It goes only to those of the recipients who have not got it."""
    stored = _unsent(actor, mail)
    stored.recipients, stored.refused = recipients, {}
    return enqueue(actor, stored)


@trail.service
def stop(*, actor: User, mail: Mail) -> Mail:
    """What it told of is proposed again."""
    stored = _unsent(actor, mail)
    stored.state = Mail.State.STOPPED.value
    return trail.save(actor, stored)


def _role_for(mail: Mail) -> Role:
    return Role.MANAGER if mail.link_id else Role.TECHNICIAN


def _unsent(actor: User, mail: Mail) -> Mail:
    require(actor, _role_for(mail))
    # The row's own lock keeps a worker from taking it meanwhile.
    unsent = Mail.objects.select_for_update().filter(
        state__in=(Mail.State.WAITING, Mail.State.FAILED), lease=None
    )
    if stored := unsent.filter(pk=mail.pk).first():
        return stored
    raise Conflict(_("This mail is being sent, or has ended. Open its page again."), code="wrong_state")
