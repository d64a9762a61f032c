"""A form's field for a certificate's points or members, as text that is typed, pasted or read from a file."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.common.errors import explain, in_words
from labsite.common.forms import show_number
from labsite.equipment.rows import Rows, checked_members, checked_points
from uncertainty.errors import DocumentError
from uncertainty.tables.types import DecimalMark

UNKNOWN = "?"
"""Stands for a figure that must be taken from the new certificate. It is refused like any other word."""


class TableField(forms.Field):
    def __init__(self, name: str, unit: str, usual: Sequence[str], mark: DecimalMark | None) -> None:
        """`usual` has the keys that an empty table offers."""
        from uncertainty.calibration import transcribing  # NumPy would slow the start of the site.

        widget = forms.Textarea({"class": "table-text", "rows": 8, "wrap": "off", "spellcheck": "false"})
        super().__init__(widget=widget, required=False, template_name="equipment/_table_field.html")
        self.unit, self.usual, self.mark = unit, usual, mark
        self.stored: Rows = []
        self.k = 2.0
        """The coverage factor that the form gives the table's U."""
        if name == "points":
            self.columns, self._read = transcribing.point_columns(unit), transcribing.read_points
        else:
            self.columns, self._read = transcribing.member_columns(unit), transcribing.read_members
        self._check = checked_points if name == "points" else checked_members

    def read(self, data: bytes | str) -> tuple[Rows, list[str]]:
        """The rows, and what was left out or assumed."""
        transcript = self._read(data, self.unit, self.mark, self.k)
        return transcript.rows, [in_words(notice) for notice in transcript.notices]

    def to_python(self, value: Any) -> Rows:
        # Untouched text needs no reading, and so raises no doubt about its decimal mark.
        if (value or "").split() in ([], self.prepare_value([]).split()):
            return []
        if value.split() == self.prepare_value(self.stored).split():
            return self.stored
        try:
            rows, notices = self.read(_with_one_separator(value))
            if notices:
                mend = _("Correct the headers, or remove what does not belong to the table.")
                raise ValidationError(" ".join([*notices, mend]))
            return self._check(rows)
        except (DocumentError, ValidationError) as error:
            raise ValidationError(explain(error)) from None

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, str):
            return value
        rows = value or []
        keys = [key for key in self.columns if any(row.get(key) for row in rows)]
        keys = [
            key for key in self.columns if key in keys or (key in self.usual and not _has_other(key, keys))
        ]
        text = io.StringIO()
        writer = csv.writer(text, delimiter=";", lineterminator="\n")
        writer.writerow(self.columns[key].header for key in keys)
        writer.writerows([self._cell(row.get(key)) for key in keys] for row in rows)
        return text.getvalue()

    def _cell(self, value: float | str | None) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        text = show_number(value)
        return text.replace(",", ".").replace(".", self.mark) if self.mark else text


def _with_one_separator(text: str) -> str:
    """Rows from a spreadsheet have tabs, and may be pasted below the header that is offered."""
    header, _newline, rows = text.lstrip().partition("\n")
    return "\n".join([header.replace(";", "\t"), rows]) if "\t" in rows and ";" not in rows else text


def _has_other(key: str, keys: Sequence[str]) -> bool:
    """One column for U is enough."""
    return key.startswith("expanded") and any(other.startswith("expanded") for other in keys)
