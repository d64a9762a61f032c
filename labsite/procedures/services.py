"""Changes to budgets. A version's document is checked before the lock is taken, and never changes."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django.utils import timezone
from django.utils.translation import gettext as _

import uncertainty
from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.calibrations.models import Budget, BudgetVersion
from labsite.calibrations.models.versions import MAX_TITLE_LENGTH, Version, Versioned
from labsite.common.errors import Conflict, Refusal, authored
from labsite.lab.models import Lab
from labsite.procedures.studies.citations import check_citations
from uncertainty import library
from uncertainty.budget.plan import check_plan
from uncertainty.work_limit import bounded_document

AnyVersion = TypeVar("AnyVersion", bound=Version)
AnyVersioned = TypeVar("AnyVersioned", bound=Versioned)


def create_budget(*, actor: User, document: Mapping[str, Any]) -> BudgetVersion:
    """Check a document, and store it as the first version of a new budget."""
    require(actor, Role.TECHNICIAN)
    return _create(actor, _checked(document))


def add_version(
    *, actor: User, budget: Budget, document: Mapping[str, Any], based_on: int | None
) -> BudgetVersion:
    """`based_on` is the number of the version that was edited. An unchanged document seldom makes a new one."""
    require(actor, Role.TECHNICIAN)
    return _append(actor, budget, _checked(document), based_on)


def copy_budget(*, actor: User, version: BudgetVersion) -> BudgetVersion:
    """Store a version as the first version of a new budget."""
    require(actor, Role.TECHNICIAN)
    title = _("Copy of {title}").format(title=authored(version.title))[:MAX_TITLE_LENGTH]
    return _create(actor, {**version.document, "title": title})


@trail.service
def approve_version(*, actor: User, version: AnyVersion) -> AnyVersion:
    """Approve a version of a procedure or a specification. Its page asks for the password first."""
    require(actor, Role.MANAGER)
    version.refresh_from_db()
    if version.approved_at:
        raise Conflict(_("This version is already approved."), code="already_approved")
    if bar := bar_to_approving(version, actor):
        raise bar
    version.approved_by, version.approved_at = actor, timezone.now()
    reason = _("Approved by its author, in a one-person lab.") if version.created_by == actor else ""
    return trail.save(actor, version, Action.APPROVED, reason=reason)


def bar_to_approving(version: Version, user: User) -> Conflict | None:
    """Return the refusal that keeps its author from approving a version, or None."""
    if version.created_by != user or Lab.current().allows_self_approval:
        return None
    message = _(
        "You wrote this version, so another quality manager must approve it. Or have a technician check it "
        "in the editor and save it: that makes the next version, which you can approve."
    )
    return Conflict(message, code="own_version")


@trail.service
def set_archived(*, actor: User, record: AnyVersioned, is_archived: bool) -> AnyVersioned:
    """Archive or restore a budget or a specification. An archived one starts no new runs, and changes no others."""
    require(actor, Role.TECHNICIAN)
    record.refresh_from_db()
    record.is_archived = is_archived
    return trail.save(actor, record)


@trail.service
def install_library(keys: Sequence[str] | None = None) -> None:
    """Add the entries that the lab lacks. They are unapproved: each lab answers for its own methods."""
    installed = set(Budget.objects.exclude(library_key="").values_list("library_key", flat=True))
    for key in library.KEYS if keys is None else keys:
        if key not in installed:
            _create(None, library.entry(key).document, key)


def check_title(title: str) -> None:
    """Refuse a title that is empty, too long or not plain text."""
    if not title.strip():
        raise Refusal(_("Give the budget a title."), code="required", field="title")
    if len(title) > MAX_TITLE_LENGTH or "\0" in title:
        message = _("A title is plain text of at most {limit} characters.").format(limit=MAX_TITLE_LENGTH)
        raise Refusal(message, field="title")


def _checked(document: Mapping[str, Any]) -> dict[str, Any]:
    """Only a budget that can be worked out is stored."""
    if isinstance(document, Mapping) and document.get("procedure", "budget") != "budget":
        message = _("This document is not a budget. Its procedure must be “budget”.")
        raise Refusal(message, field="procedure")
    with bounded_document(document if isinstance(document, Mapping) else {}):
        uncertainty.evaluate(document, simulate=False)
    check_citations(document)
    if document.get("calibration") is not None:
        check_plan(document)
    check_title(document.get("title", ""))
    stored: dict[str, Any] = json.loads(json.dumps(dict(document)))
    return stored


@trail.service
def _create(actor: User | None, document: dict[str, Any], library_key: str = "") -> BudgetVersion:
    budget = trail.save(actor, Budget(title=document["title"], library_key=library_key))
    return _save_version(actor, budget, document, 1)


@trail.service
def _append(actor: User, budget: Budget, document: dict[str, Any], based_on: int | None) -> BudgetVersion:
    budget.refresh_from_db()
    latest = budget.latest_version()
    if not makes_a_version(actor, budget, latest, document, based_on):
        return latest
    budget.title = document["title"]
    trail.save(actor, budget)
    return _save_version(actor, budget, document, latest.number + 1)


def makes_a_version(
    actor: User, record: Versioned, latest: Version, document: Mapping[str, Any], based_on: int | None
) -> bool:
    """Whether an edit is stored as the next version. Refuse one of an archived record, or of an older version."""
    if record.is_archived:
        message = _("“{title}” is archived. Restore it first, or copy it.").format(title=record)
        raise Conflict(message, code="archived")
    if based_on is not None and based_on != latest.number:
        message = _("Version {number} was saved while you worked on version {based_on}. Look at it first.")
        raise Conflict(
            message.format(number=latest.number, based_on=based_on), code="changed", field="based_on"
        )
    return document != latest.document or _awaits_second_person(latest, actor)


def _awaits_second_person(version: Version, actor: User) -> bool:
    """A lab's only manager could never approve their own procedure, unless a colleague can save it as theirs."""
    author = version.created_by
    return bool(version.needs_approval and author and author.can_review and not actor.can_review)


def _save_version(actor: User | None, budget: Budget, document: dict[str, Any], number: int) -> BudgetVersion:
    is_procedure = document.get("calibration") is not None
    version = BudgetVersion(
        budget=budget,
        number=number,
        document=document,
        is_procedure=is_procedure,
        created_by=actor,
    )
    return trail.save(actor, version)
