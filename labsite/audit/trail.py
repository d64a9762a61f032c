"""The one way in which records are written."""

import copy
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from datetime import UTC, date, datetime
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from labsite.audit.models import Action, Audited, Entry, Head, StoredFile
from labsite.common.digests import digest_of, digest_of_bytes
from labsite.common.errors import Conflict

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
RecordType = TypeVar("RecordType", bound=Audited)

Actor = Audited | None
"""A user, or None for what the software or its command line does."""

_around_service: ContextVar[Callable[[], AbstractContextManager[None]]] = ContextVar(
    "around_service", default=nullcontext
)


def service(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Run in one transaction, holding the trail's lock from the start.

    A chain has one end, so writers must queue for it anyway. Queueing first means that what a
    service reads cannot change before it writes, and that two services cannot deadlock.
    """

    @wraps(function)
    def locked(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Returned:
        with _around_service.get()(), transaction.atomic():
            head()
            return function(*args, **kwargs)

    return locked


@contextmanager
def one_transaction(on_lock: Callable[[], None] = lambda: None) -> Iterator[Callable[[], bool]]:
    """Make all services in the block one change. It yields a function that tells whether there is one yet.

    The lock is held from the first service that adds to the trail until the block ends. So what is worked
    out before that holds up nobody, and neither does what follows a refusal.
    `on_lock` is the first thing done each time that the lock is taken.
    """
    outer, depth = _around_service.get(), len(connection.atomic_blocks)
    locked_at: int | None = None

    @contextmanager
    def around_service() -> Iterator[None]:
        nonlocal locked_at
        if locked_at is not None:
            yield
            return
        assert len(connection.atomic_blocks) == depth, "An inner transaction would end before this one."
        with outer(), ExitStack() as attempt:
            attempt.callback(unlock)
            attempt.enter_context(transaction.atomic())
            locked_at = head().sequence
            on_lock()
            yield
            if has_changed():
                held.push(attempt.pop_all())

    def unlock() -> None:
        nonlocal locked_at
        locked_at = None

    def has_changed() -> bool:
        return locked_at is not None and head().sequence != locked_at

    with ExitStack() as held:
        held.callback(_around_service.reset, _around_service.set(around_service))
        yield has_changed


def head() -> Head:
    """Lock and return the end of the trail. Only inside a transaction."""
    return Head.objects.select_for_update().get_or_create(pk=1)[0]


def save(actor: Actor, record: RecordType, action: Action | None = None, *, reason: str = "") -> RecordType:
    """Validate and save a record, and add its change to the trail."""
    record.full_clean()
    before = snapshot(type(record)._default_manager.get(pk=record.pk)) if not record._state.adding else {}
    if record.edited_from and record.edited_from != digest_of(before):
        message = _(
            "{person} has changed this record since you opened it. Nothing of yours is saved. "
            "Open it again, and repeat your change."
        )
        person = _snapshots(record).values_list("actor_name", flat=True).first() or "Labsite"
        raise Conflict(message.format(person=person), code="stale_record")
    record.edited_from = ""
    record.save()
    after = snapshot(record)
    if action or after != before:
        action = action or (Action.CHANGED if before else Action.CREATED)
        _append(actor, record, action, before, after, reason, is_snapshot=True)
    return record


def note(
    actor: Actor,
    record: Audited,
    action: Action,
    *,
    before: dict[str, Any] | None = None,
    after: dict[str, Any] | None = None,
    reason: str = "",
) -> None:
    """Add to a record's history something that its own fields do not show."""
    _append(actor, record, action, before or {}, after or {}, reason, is_snapshot=False)


def store_file(actor: Actor, name: str, media_type: str, content: bytes) -> StoredFile:
    """Store a file in the database, and its digest in the trail."""
    name = "".join(filter(str.isprintable, name))[-255:] or "file"
    digest = digest_of_bytes(content)
    return save(
        actor, StoredFile(name=name, media_type=media_type, size=len(content), sha256=digest, content=content)
    )


def intact(file: StoredFile | None) -> bytes:
    """Nothing is shown or served from a certificate's file that is not the one that was stored."""
    if file is None or digest_of_bytes(content := file.read()) != file.sha256:
        message = _(
            "A file of this certificate was changed outside Labsite. Run “labsite verify”, and restore a backup."
        )
        raise Conflict(message, code="altered")
    return content


def history(record: Audited) -> QuerySet[Entry]:
    """Return the entries of a record and of the records that belong to it."""
    return Entry.objects.filter(subject_type=record._meta.label_lower, subject_id=record.pk)


def as_it_was(record: RecordType, sequence: int) -> RecordType:
    """Return a copy to show, with the values that the record had when that entry was made."""
    entry = _snapshots(record).filter(sequence__lte=sequence).first()
    if entry is None and record.former_record:
        record_type, pk = record.former_record
        former = Entry.objects.filter(record_type=record_type, record_id=pk, is_snapshot=True)
        entry = former.filter(sequence__lte=sequence).first()
    values = entry.after if entry else {}
    # A derived value is not what its field stores.
    skipped = {*record.digested, *record.derived_values()}
    earlier = copy.copy(record)
    for field in record._meta.concrete_fields:
        if field.name in values and field.name not in skipped:
            setattr(earlier, field.attname, field.to_python(values[field.name]))
    return earlier


def fingerprint(record: Audited) -> str:
    """Return the digest of a record's audited values, which changes when any of them does."""
    return digest_of(snapshot(record))


def snapshot(record: Audited) -> dict[str, Any]:
    """Return the record's values as an entry of the trail holds them."""
    values = {}
    for field in record._meta.concrete_fields:
        if field.name not in ("id", "search_text", *record.unaudited):
            value = _plain(field.value_from_object(record))
            values[field.name] = digest_of(value) if field.name in record.digested else value
    return values | record.derived_values()


def _snapshots(record: Audited) -> QuerySet[Entry]:
    """The latest first."""
    return Entry.objects.filter(record_type=record._meta.label_lower, record_id=record.pk, is_snapshot=True)


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return digest_of_bytes(bytes(value))
    return value


def _append(
    actor: Actor,
    record: Audited,
    action: Action,
    before: dict[str, Any],
    after: dict[str, Any],
    reason: str,
    *,
    is_snapshot: bool,
) -> None:
    end = head()
    subject = record.audit_subject
    with translation.override("en"):
        label = str(record)
    entry = Entry(
        sequence=end.sequence + 1,
        at=timezone.now(),
        actor_id=actor.pk if actor else None,
        actor_name=str(actor or ""),
        action=action.value,
        record_type=record._meta.label_lower,
        record_id=record.pk,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        label=label,
        is_snapshot=is_snapshot,
        before=before,
        after=after,
        reason=reason,
        previous_hash=end.hash,
    )
    entry.hash = entry.expected_hash()
    entry.save()
    Head.objects.update(sequence=entry.sequence, hash=entry.hash)
