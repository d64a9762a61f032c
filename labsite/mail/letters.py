"""Mail as Labsite proposes it. None is stored until a person has read it, so none can go stale or be missed."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from typing import Any

from django.db.models import Min, Q, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from certificates.models import Certificate
from labsite.calibrations.models import Run
from labsite.common.errors import Conflict
from labsite.customer_page.models import CustomerLink
from labsite.customer_page.services import address_with, require_valid
from labsite.equipment.models import Customer
from labsite.equipment.selectors import references_due
from labsite.lab.models import PRINTED_LANGUAGES, Lab
from labsite.mail.models import SECRET_PLACE, Mail
from labsite.orders.models import Order
from labsite.orders.recall import NOTICE, TO_RECALL, contact_of
from labsite.orders.selectors import ORDERS, item_of, valid_certificates

_NEWS = timedelta(days=90)
"""A lab that turns mail on is not asked to tell its customers of every replacement that it ever made."""

Words = tuple[str, list[str]]
"""A subject, and paragraphs."""


def for_order(order: Order) -> Mail:
    """Propose a mail with an order's valid certificates."""
    if not (certificates := valid_certificates(order)):
        raise Conflict(_("This order has no valid certificate."), code="no_certificate")
    return _with_certificates(certificates, order, order.language)


def for_certificate(certificate: Certificate) -> Mail:
    """The certificate itself while it is valid, and afterwards the notice that it no longer is."""
    item = item_of(certificate.run)
    order = item.order if item and item.order.customer_id == certificate.customer_id else None
    if certificate.is_valid:
        return _with_certificates([certificate], order, certificate.language)
    latest = certificate.latest
    # A replacement that corrects the customer is none of the first one's business.
    is_replaced = latest.is_valid and latest.customer_id == certificate.customer_id

    def words() -> Words:
        names = {"old": certificate.number, "new": latest.number, "item": _item(certificate)}
        if is_replaced:
            subject = _("Certificate {old} is replaced by {new}")
            text = _(
                "Our certificate {old} for {item} is no longer valid. Certificate {new} replaces it, and is "
                "attached. Please check any work that relied on the earlier one."
            )
        else:
            subject = _("Certificate {old} is no longer valid")
            text = _(
                "Our certificate {old} for {item} is no longer valid. Please do not use it, and check any work "
                "that relied on it."
            )
        reasons = [_("Reason: {reason}").format(reason=reason)] if reason else []
        return subject.format(**names), [text.format(**names), *reasons]

    replacement = certificate.replaced_by
    reason = (
        replacement.run.replacement_reason if replacement and is_replaced else certificate.withdrawal_reason
    )
    mail = _to_customer(Mail.Kind.NOTICE, certificate.customer, order, certificate.language, words)
    mail.topics, mail.attached = [_notice_key(certificate)], [latest.number] if is_replaced else []
    return mail


def reminder(customer: Customer) -> Mail:
    """Propose a mail that lists a customer's instruments that are due, however long ago."""
    if not (due := list(_to_remind(date.min).filter(customer=customer))):
        raise Conflict(_("This customer has been reminded of all that is due."), code="nothing_due")

    def words() -> Words:
        return _("Calibration is due"), [
            _("By our records, these instruments are due for calibration:"),
            _listed(f"{each.due_on}: {each}" for each in due),
            _("Please reply to book a date, or to tell us that one is no longer in use."),
        ]

    mail = _to_customer(Mail.Kind.REMINDER, customer, None, _usual_language(customer), words)
    mail.topics = [_due(instrument.pk, instrument.due_on) for instrument in due]
    return mail


def for_link(link: CustomerLink, site_url: str) -> Mail:
    """Propose a mail with a link to the customer's page. Its secret is made only as the mail leaves."""
    require_valid(link)

    def words() -> Words:
        until = [_("It works until {day}.").format(day=link.expires_on)] if link.expires_on else []
        return _("Your instruments and certificates"), [
            _(
                "This link shows your instruments with their due dates, your open orders and your certificates:"
            ),
            address_with(SECRET_PLACE, site_url),
            " ".join([_("It needs no password, so give it only to those who may see them."), *until]),
        ]

    mail = _to_customer(Mail.Kind.LINK, link.customer, None, _usual_language(link.customer), words)
    mail.link = link
    return mail


def cautions(mail: Mail) -> list[str]:
    """What a person should know of its certificates before it goes: that one has gone, or is being replaced."""
    found = []
    others = Mail.objects.filter(customer=mail.customer).exclude(pk=mail.pk).order_by("pk")
    for other in others.exclude(kind=Mail.Kind.REMINDER) if mail.attached else ():
        numbers = ", ".join(number for number in other.attached if number in mail.attached)
        reached = other.recipients if other.state == Mail.State.SENT else ", ".join(other.delivered)
        if numbers and reached:
            message = _("Already sent to {recipients} on {day}: {numbers}.")
            day = timezone.localdate(other.sent_at or other.created_at)
            found.append(message.format(recipients=reached, day=day, numbers=numbers))
        elif numbers and other.state == Mail.State.WAITING:
            message = _("Already waiting to be sent to {recipients}: {numbers}.")
            found.append(message.format(recipients=other.recipients, numbers=numbers))
    for certificate in mail.certificates.filter(run__successors__state__in=Run.OPEN_STATES):
        found.append(_("Certificate {number} is being replaced.").format(number=certificate))
    return found


def certificates_to_tell_of() -> list[Certificate]:
    """Return the certificates that were lately withdrawn or replaced without a notice to the customer."""
    since = timezone.now() - _NEWS
    ended = Certificate.objects.filter(status__in=[Certificate.Status.WITHDRAWN, Certificate.Status.REPLACED])
    ended = ended.filter(Q(withdrawn_at__gte=since) | Q(replaced_by__issued_at__gte=since))
    told = _told(Mail.Kind.NOTICE, _NEWS)
    return [each for each in ended.select_related("customer").order_by("pk") if _notice_key(each) not in told]


def customers_to_remind() -> QuerySet[Any]:
    """Return the customers to whom a reminder is proposed, by their earliest due date, which is `due_on`.

    What is long overdue proposes none: a lab that has just moved in has years of that.
    """
    due = _to_remind(timezone.localdate() - NOTICE)
    customers = Customer.objects.filter(instruments__in=due.values("pk"))
    return customers.annotate(due_on=Min("instruments__due_on")).order_by("due_on", "pk")


def for_the_lab() -> Mail:
    """What falls due. Its body is empty where nothing does."""
    lab, today = Lab.current(), timezone.localdate()

    def words() -> Words:
        orders = ORDERS.filter(is_open=True, promised_on__lte=today + timedelta(days=7)).order_by(
            "promised_on"
        )
        references = references_due(today, today + NOTICE)
        lists = {
            _("References due within 60 days"): [
                f"{each.valid_until}: {each.reference}" for each in references
            ],
            _("Orders that are due within a week"): [
                f"{each.promised_on}: {each}, {each.customer}" for each in orders
            ],
            _("Customers to remind"): [f"{each.due_on}: {each}" for each in customers_to_remind()],
            _("Customers to tell of a replacement or withdrawal"): [
                f"{each}: {each.customer}" for each in certificates_to_tell_of()
            ],
        }
        return _("What falls due"), [f"{title}\n{_listed(lines)}" for title, lines in lists.items() if lines]

    return _written(Mail(kind=Mail.Kind.LAB, recipients=lab.email), lab.certificate_language, words)


def _with_certificates(certificates: Sequence[Certificate], order: Order | None, language: str) -> Mail:
    def words() -> Words:
        subject = _("Calibration certificates")
        if number := order.order_number if order else certificates[0].run.order_number:
            subject = _("Calibration certificates for your order {number}").format(number=number)
        return subject, [
            _("These calibration certificates are attached, each as a sealed PDF and as XML:"),
            _listed(f"{certificate}: {_item(certificate)}" for certificate in certificates),
        ]

    mail = _to_customer(Mail.Kind.CERTIFICATES, certificates[0].customer, order, language, words)
    mail.attached = [certificate.number for certificate in certificates]
    return mail


def _to_customer(
    kind: str, customer: Customer, order: Order | None, language: str, words: Callable[[], Words]
) -> Mail:
    lab = Lab.current()
    if order and order.contact_email:
        name, address = order.contact_name, order.contact_email
    else:
        name, address = contact_of(customer)

    def as_a_letter() -> Words:
        subject, paragraphs = words()
        greeting = _("Dear {name},").format(name=name or customer.name)
        return subject, [greeting, *paragraphs, "\n".join(filter(None, [lab.name, lab.phone, lab.email]))]

    mail = Mail(kind=kind, customer=customer, order=order, recipients=address)
    return _written(mail, customer.language or language, as_a_letter)


def _usual_language(customer: Customer) -> str:
    """For a customer whose record names no language: that of their latest order, or else certificate."""
    latest = customer.orders.first() or customer.certificates.first()
    return latest.language if latest else Lab.current().certificate_language


def _written(mail: Mail, language: str, words: Callable[[], Words]) -> Mail:
    subjects, bodies = [], []
    for code in PRINTED_LANGUAGES[language]:
        with translation.override(code):
            subject, paragraphs = words()
        subjects.append(" ".join(subject.split()))
        bodies.append("\n\n".join(paragraphs))
    mail.subject, mail.body = " / ".join(subjects)[:300], "\n\n———\n\n".join(filter(None, bodies))
    return mail


def _to_remind(since: date) -> QuerySet[Any]:
    """The instruments of whose due date nobody was told lately. Only those that were told of are loaded."""
    today, told = timezone.localdate(), _told(Mail.Kind.REMINDER, 2 * NOTICE + timedelta(days=1))
    due = TO_RECALL.filter(due_on__range=(since, today + NOTICE))
    known = due.filter(pk__in={int(topic.split(":")[1]) for topic in told}).values_list("pk", "due_on")
    return due.exclude(pk__in=[key for key, due_on in known if _due(key, due_on) in told])


def _told(kind: str, within: timedelta) -> set[str]:
    mails = Mail.objects.filter(kind=kind, created_at__gte=timezone.now() - within).exclude(
        state=Mail.State.STOPPED
    )
    return {topic for topics in mails.values_list("topics", flat=True) for topic in topics}


def _notice_key(certificate: Certificate) -> str:
    return f"{'replaced' if certificate.replaced_by_id else 'withdrawn'}:{certificate.pk}"


def _due(instrument: int, due_on: date | None) -> str:
    return f"due:{instrument}:{due_on}"


def _item(certificate: Certificate) -> str:
    return f"{certificate.instrument_name} ({certificate.serial_number})"


def _listed(lines: Iterable[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)
