"""What each row of a list would do to the lab's records. Nothing is stored here."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.audit import trail
from labsite.audit.models import Audited
from labsite.common.errors import BAD_INPUT, Refusal, explain
from labsite.common.search import fold
from labsite.common.uploads import Upload
from labsite.moving_in.cells import CellReader
from labsite.moving_in.columns import Column
from labsite.moving_in.rows import Change, Choices, Outcome, Row
from labsite.moving_in.sheets import Listing, read_listing

Save = Callable[[User, Any], Any]


@dataclass(frozen=True)
class _Edit:
    record: Audited
    given: dict[str, Any]
    before: dict[str, Any]
    """Of the fields that the row changes."""


class Plan:
    """One file, read as one kind of list. A subclass gives the kind's columns, and plans a row."""

    key: ClassVar[str]
    title: ClassVar[Any]
    intro: ClassVar[Any]
    route: ClassVar[str]
    """Of its page."""
    leads_to: ClassVar[str]
    """The route of the list in which its records then are."""
    role: ClassVar[Role] = Role.TECHNICIAN
    columns: ClassVar[Sequence[Column]]
    required: ClassVar[Sequence[Sequence[str]]]
    """Of each group of columns, the file must have one."""
    usual_order: ClassVar[int] = 0
    """How many of the columns a list without headers is taken to have."""
    has_notes: ClassVar[bool] = True

    def __init__(self, actor: User, upload: Upload, choices: Choices) -> None:
        self.actor, self.upload, self.choices = actor, upload, choices
        self.listing = self.read()
        self.rows = self.listing.rows
        self.assigned = {column.name for column in self.listing.assigned.values()}
        self.cells = CellReader(self.listing, choices)
        self.notices: list[str] = []
        self.obstacles = self.find_obstacles()
        """What must be settled before any row can be planned."""
        self._given: dict[int, dict[str, int]] = {}
        """By the `id` of a record, the row that first gave each of its fields."""
        self._edits: list[_Edit] = []
        self.has_outcomes = not self.obstacles
        if self.has_outcomes:
            self.cells.read_all()
            self.begin()
            for row in self.rows:
                if not (row.faults or row.is_skipped or row.outcome == Outcome.IGNORED):
                    self._try(row)
            self.finish()

    def read(self) -> Listing:
        """Return the file's rows."""
        return read_listing(self.upload, self.columns, self.choices, self.usual_order)

    def find_obstacles(self) -> list[str]:
        """Return what is wrong with the assignment of the columns."""
        labels = {column.name: str(capfirst(column.label)) for column in self.columns}
        found = []
        for names in self.required:
            if not self.assigned.intersection(names):
                message = _("Still needed: {names}. Choose it above, under “Read as”.")
                found.append(message.format(names=" / ".join(labels[name] for name in names)))
        for column, count in Counter(self.listing.assigned.values()).items():
            if count > 1:
                message = _("Two columns are read as “{name}”. Choose something else for one of them.")
                found.append(message.format(name=labels[column.name]))
        return found

    def begin(self) -> None:
        """Fetch the stored records, once for all rows."""

    def plan(self, row: Row) -> None:
        """Find the row's records and `edit` them. Raise a `Refusal` where that cannot be done."""
        raise NotImplementedError

    def remember(self, record: Any) -> None:
        """Let later rows find a record that a row adds or changes."""

    def finish(self) -> None:
        """Do what needs all rows."""

    def to_store(self) -> list[Row]:
        """Return the rows that change something, in the order in which they are stored."""
        return [row for row in self.rows if row.saves and not row.is_left_out]

    def counts(self) -> Counter[str]:
        """Return how many rows have each outcome."""
        return Counter(row.outcome.value for row in self.rows)

    @property
    def is_ready(self) -> bool:
        """Whether nothing is left to ask, and every faulty row is corrected or is to be skipped."""
        if self.obstacles or self.cells.unanswered:
            return False
        return "skip_faulty" in self.choices or not self.counts()[Outcome.FAULTY.value]

    def edit(
        self, row: Row, record: Audited, values: dict[str, Any], save: Save, *, prefix: str = ""
    ) -> None:
        """Give a new or stored record these values, in memory, and have the row save it if that changes it.

        Notes are added to those that it has. `prefix` names a record beside the row's own.
        """
        is_new = record.pk is None and id(record) not in self._given
        values = {name: value for name, value in values.items() if value not in (None, "")}
        if "notes" in values:
            values["notes"] = _with_lines(getattr(record, "notes", ""), values["notes"])
        changed = {name: value for name, value in values.items() if is_new or _differs(record, name, value)}
        given = self._given.get(id(record), {})
        for name in (changed.keys() & given.keys()) - {"notes"}:
            message = _("Row {row} has the same record with another value under “{name}”. Keep one.")
            raise Refusal(message.format(row=given[name], name=_label(record, name)))
        if changed and record.pk and not record.edited_from:
            record.edited_from = trail.fingerprint(record)
        before = {name: getattr(record, name) for name in changed}
        self._edits.append(_Edit(record, values, before))
        for name, value in changed.items():
            shown_before = None if is_new else _shown(record, name)
            setattr(record, name, value)
            label = f"{prefix} ({_label(record, name)})" if prefix else _label(record, name)
            row.changes.append(Change(capfirst(label), shown_before, _shown(record, name)))
        if changed:
            _validate(record, changed)
            row.saves.append(partial(_save, save, record, changed))

    def is_planned(self, record: Audited) -> bool:
        """Tell whether an earlier row of this list has the record."""
        return id(record) in self._given

    def _try(self, row: Row) -> None:
        self._edits = []
        try:
            self.plan(row)
        except BAD_INPUT as error:
            row.faults.append(explain(error))
        if row.is_left_out:
            for edit in reversed(self._edits):
                for name, value in edit.before.items():
                    setattr(edit.record, name, value)
            return
        for edit in self._edits:
            given = self._given.setdefault(id(edit.record), {})
            for name in edit.given:
                given.setdefault(name, row.number)
            if edit.before:
                self.remember(edit.record)


def same(text: str) -> str:
    """Return what texts have in common that differ only in case, accents or spacing."""
    return " ".join(fold(text).split())


def agree(stored: str, given: str | None) -> bool:
    """Tell whether two texts are the same, or one is missing."""
    return not stored or not given or same(stored) == same(given)


def notes_of(row: Row) -> str:
    """Return a row's own notes, and the cells that are kept in them."""
    return "\n".join(filter(None, [row.values.get("notes"), *row.notes]))


def picked(row: Row, *names: str) -> dict[str, Any]:
    """Return those of a row's values that have these names."""
    return {name: row.values[name] for name in names if name in row.values}


def _with_lines(notes: str, more: str) -> str:
    known = set(map(same, notes.splitlines()))
    added = [line for line in more.splitlines() if same(line) not in known and (line or not notes)]
    return "\n".join([notes, *added] if notes else added)


def _differs(record: Audited, name: str, value: Any) -> bool:
    stored = getattr(record, name)
    if isinstance(value, float) and stored is not None:
        return not math.isclose(stored, value, rel_tol=1e-14)
    if isinstance(value, str) and name != "unit":  # mN is not MN.
        return same(stored) != same(value)
    return bool(stored != value)


def _label(record: Audited, name: str) -> str:
    return str(getattr(record._meta.get_field(name), "verbose_name", name))


def _shown(record: Audited, name: str) -> Any:
    value = getattr(record, name)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    return getattr(record, f"get_{name}_display", lambda: value)()


def _links(record: Audited) -> list[Any]:
    return [field for field in record._meta.concrete_fields if field.is_relation]


def _validate(record: Audited, changed: dict[str, Any]) -> None:
    """Check all that needs no database. The records that it points to may not be stored yet."""
    try:
        record.clean_fields(exclude=[field.name for field in _links(record)])
        for name, value in changed.items():
            field = record._meta.get_field(name)
            # Only forms hold a text to its length.
            if isinstance(field, models.TextField) and field.max_length and len(value) > field.max_length:
                message = _("It may have at most {limit} characters.").format(limit=field.max_length)
                raise ValidationError({name: message})
        record.clean()
    except ValidationError as error:
        faults = [
            f"{capfirst(_label(record, name))}: {' '.join(messages)}"
            for name, messages in error.message_dict.items()
        ]
        raise Refusal(" ".join(faults)) from None


def _save(save: Save, record: Audited, changed: dict[str, Any], actor: User) -> Any:
    # A service may have read the record afresh, and what it points to may have got its key only just now.
    for name, value in changed.items():
        setattr(record, name, value)
    for field in _links(record):
        if field.is_cached(record):
            setattr(record, field.name, getattr(record, field.name))
    return save(actor, record)
