"""A list's row on its way from the file to the records, and what the user has chosen for the list."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from labsite.accounts.models import User

Choices = Mapping[str, str]
"""The fields of the page's form.

| Key | Says |
|---|---|
| `sheet`, `header_row` | Where the list is. Row 0 means that it has no headers |
| `column-P` | The name of the column at position P, `KEEP`, or nothing to leave it out |
| `keep_rest`, `fill_down`, `customer` | What becomes of other columns, and of rows without a customer |
| `decimal_mark`, `date_order`, `period` | How to read what the file leaves open |
| `cell-R-P`, `instead-P-DIGEST` | A correction of one cell, and of all in a column that have one text |
| `skip-R`, `accept-R`, `skip_faulty` | To leave row R out, to take it despite its warnings, and to skip all with faults |
"""

KEEP = "+notes"
"""In place of a column's name: its cells go into the notes, after their header."""


class Outcome(models.TextChoices):
    """In the order in which the preview lists them."""

    FAULTY = "faulty", _("Needs a look")
    SKIPPED = "skipped", _("Skipped")
    IGNORED = "ignored", _("No record")
    CHANGED = "changed", pgettext_lazy("row of a list", "Changed")
    NEW = "new", _("New")
    SAME = "same", _("Already there")


class Change(NamedTuple):
    label: str
    before: Any
    after: Any


@dataclass(eq=False)
class Row:
    number: int
    """As the spreadsheet numbers it."""
    cells: list[str]
    """With the user's corrections."""
    corrected: set[int] = field(default_factory=set)
    """The positions of those."""
    values: dict[str, Any] = field(default_factory=dict)
    """By the column's name. Empty cells are left out."""
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """They hold the row back like faults, until the user accepts it."""
    is_accepted: bool = False
    is_skipped: bool = False
    no_record: str = ""
    """Why it is none, as a total is."""
    title: str = ""
    is_new: bool = False
    changes: list[Change] = field(default_factory=list)
    saves: list[Callable[[User], Any]] = field(default_factory=list)

    @property
    def outcome(self) -> Outcome:
        if self.is_skipped:
            return Outcome.SKIPPED
        if self.no_record and not self.is_accepted:
            return Outcome.IGNORED
        if self.faults or (self.warnings and not self.is_accepted):
            return Outcome.FAULTY
        if self.is_new:
            return Outcome.NEW
        return Outcome.CHANGED if self.changes else Outcome.SAME

    @property
    def is_left_out(self) -> bool:
        return self.outcome in (Outcome.FAULTY, Outcome.SKIPPED, Outcome.IGNORED)

    @property
    def text(self) -> str:
        """Its cells in one line."""
        return " · ".join(filter(None, self.cells))[:300]
