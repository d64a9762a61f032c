"""What needs doing today, and what is coming, as groups of tasks. A group without tasks is not shown."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from certificates.models import Certificate
from labsite.accounts.models import User
from labsite.calibrations.models import BudgetVersion, Run, SpecificationVersion
from labsite.equipment.models import Instrument, ReferenceCertificate, ScopeLine
from labsite.equipment.selectors import references_due
from labsite.mail import letters, server
from labsite.mail.models import Mail
from labsite.orders.models import Order
from labsite.orders.recall import NOT_ON_ORDER
from labsite.orders.selectors import ORDERS
from labsite.procedures.scope.selectors import lines_to_decide_on
from labsite.procedures.selectors import procedures_to_approve
from labsite.procedures.specifications.selectors import waiting_specifications
from labsite.quality.cases.views import CASES
from labsite.quality.checks.selectors import checks_due
from labsite.quality.models import Case, CheckPlan

_SHOWN = 6
_NOTICE = timedelta(days=60)
_RUNS = Run.objects.select_related("instrument__customer")


@dataclass(frozen=True)
class Task:
    text: str
    url: str
    detail: str = ""
    day: date | None = None


@dataclass(frozen=True)
class Group:
    title: str
    tasks: list[Task]
    count: int
    tone: str
    url: str
    """Of the list that has them all."""


def group(
    title: str,
    records: QuerySet[Any] | Sequence[Any],
    task: Callable[[Any], Task],
    url: str,
    tone: str = "plain",
) -> Group:
    """Return a group with a task for each of the first records, and the count of them all."""
    count = records.count() if isinstance(records, QuerySet) else len(records)
    return Group(title, [task(record) for record in records[:_SHOWN]] if count else [], count, tone, url)


def for_today(actor: User, today: date) -> Iterator[Group]:
    """The most pressing first."""
    own, own_list = _RUNS.filter(measured_by=actor), f"{reverse('run-list')}?measured_by={actor.pk}&state="
    if actor.can_measure:
        yield group(
            _("Returned to you"),
            own.filter(state=Run.State.RETURNED),
            _returned,
            own_list + "returned",
            "warn",
        )
    open_cases = CASES.filter(closed_at=None)
    yield group(
        _("Cases that are not closed"), open_cases, _case, f"{reverse('case-list')}?state=open", "bad"
    )
    yield group(_("Checks that are due"), checks_due(date.min, today), _check, reverse("check-list"), "warn")
    lapsed = [due for due in references_due(today, today) if due.valid_until < today]
    yield group(
        _("References out of calibration"), lapsed, _reference, f"{reverse('reference-list')}?sort=5", "bad"
    )
    yield _orders(_("Orders that are due"), Q(promised_on__lte=today), "warn")
    if actor.can_review:
        title = _("Lines of the scope whose procedures you must name")
        yield group(title, lines_to_decide_on(), _scope_line, reverse("scope-list"), "warn")
        waiting = _RUNS.filter(state=Run.State.SUBMITTED).order_by("pk")
        yield group(
            _("Procedures to approve"), procedures_to_approve(), _version, reverse("review-list"), "warn"
        )
        title = _("Specifications to approve")
        yield group(title, waiting_specifications(), _version, reverse("review-list"), "warn")
        yield group(_("Waiting for review"), waiting, _to_review, reverse("review-list"), "busy")
    if actor.can_measure:
        yield group(_("Your runs to finish"), own.filter(state=Run.State.DRAFT), _run, own_list + "draft")
    if actor.can_measure and server.is_set_up():
        yield from _mail()
    yield _instruments(_("Customers' instruments that are due"), date.min, today, "warn")


def coming(actor: User, today: date) -> Iterator[Group]:
    """Yield the groups of what is not due yet."""
    yield _orders(_("Orders in hand"), Q(promised_on__gt=today))
    if not actor.can_review:
        submitted = _RUNS.filter(measured_by=actor, state=Run.State.SUBMITTED)
        yield group(
            _("Your runs in review"), submitted, _run, f"{reverse('review-list')}?measured_by={actor.pk}"
        )
    soon = checks_due(today + timedelta(days=1), today + timedelta(days=7))
    yield group(_("Checks due within a week"), soon, _check, reverse("check-list"))
    ending = [due for due in references_due(today, today + _NOTICE) if due.valid_until >= today]
    yield group(_("References due within 60 days"), ending, _reference, f"{reverse('reference-list')}?sort=5")
    yield _instruments(
        _("Customers' instruments due within 60 days"), today + timedelta(days=1), today + _NOTICE
    )


def _instruments(title: str, first: date, last: date, tone: str = "plain") -> Group:
    """Those on no open order. Of those past their day the latest come first, since some never come back."""
    is_past = first == date.min
    due = NOT_ON_ORDER.filter(due_on__range=(first, last))
    url = f"{reverse('recall-list')}?due_by={last}" + ("" if is_past else f"&due_from={first}")
    return group(title, due.order_by("-due_on" if is_past else "due_on"), _instrument, url, tone)


def _mail() -> Iterator[Group]:
    failing = Mail.objects.filter(state__in=(Mail.State.WAITING, Mail.State.FAILED)).exclude(failure="")
    outbox = reverse("mail-list")
    yield group(
        _("Mail that was not delivered"),
        failing,
        lambda mail: Task(mail.subject, mail.get_absolute_url(), mail.recipients),
        outbox,
        "bad",
    )
    to_tell = letters.certificates_to_tell_of()
    yield group(_("Customers to tell of a replacement or withdrawal"), to_tell, _notice, outbox, "warn")
    yield group(_("Customers to remind"), letters.customers_to_remind(), _reminder, outbox, "warn")


def _notice(certificate: Certificate) -> Task:
    detail = f"{certificate}: {certificate.get_status_display()}"
    return Task(str(certificate.customer), reverse("certificate-send", args=[certificate.pk]), detail)


def _reminder(customer: Any) -> Task:
    return Task(str(customer), reverse("customer-remind", args=[customer.pk]), day=customer.due_on)


def _orders(title: str, promised: Q, tone: str = "plain") -> Group:
    orders = ORDERS.filter(promised, is_open=True).order_by("promised_on", "pk")
    return group(title, orders, _order, f"{reverse('order-list')}?state=open&sort=6", tone)


def _order(order: Order) -> Task:
    return Task(f"{order}: {order.customer}", order.get_absolute_url(), order.order_number, order.promised_on)


def _instrument(instrument: Instrument) -> Task:
    return Task(str(instrument), instrument.get_absolute_url(), str(instrument.customer), instrument.due_on)


def _reference(due: ReferenceCertificate) -> Task:
    return Task(str(due.reference), due.get_absolute_url(), due.get_direction_display(), due.valid_until)


def _scope_line(line: ScopeLine) -> Task:
    return Task(str(line), reverse("scope-edit", args=[line.pk]))


def _version(version: BudgetVersion | SpecificationVersion) -> Task:
    return Task(str(version), version.get_absolute_url())


def _run(run: Run) -> Task:
    return Task(
        str(run.instrument), run.get_absolute_url(), f"{run} · {run.instrument.customer}", run.calibrated_on
    )


def _returned(run: Run) -> Task:
    return replace(_run(run), detail=f"{run} · {run.review_comment}")


def _to_review(run: Run) -> Task:
    return replace(_run(run), url=reverse("review-run", args=[run.pk]))


def _case(case: Case) -> Task:
    held = [hold.reference.as_offered for hold in case.holds.all() if hold.released_at is None]
    detail = "; ".join(held) or Truncator(case.cause).chars(100)
    return Task(f"{case}: {case.get_source_display()}", case.get_absolute_url(), detail)


def _check(plan: CheckPlan) -> Task:
    return Task(plan.title, plan.get_absolute_url(), "; ".join(map(str, plan.tested())), plan.due_on)
