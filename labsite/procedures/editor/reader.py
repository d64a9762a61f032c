"""Reads groups of fields into a document, and remembers their keys, so that the engine's faults stand beside them."""

from collections.abc import Mapping
from typing import Any

from labsite.common.errors import explain, in_words
from labsite.procedures.editor.draft import Draft, names_by_id
from labsite.procedures.editor.fields import FIELDS, Fields
from labsite.procedures.editor.rows import Row, given
from uncertainty.errors import DocumentError
from uncertainty.messages import Message
from uncertainty.units import check_new_unit


class FieldReader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._fields: dict[str, tuple[Row, str]] = {"": (draft.settings, "equations")}

    def read(self, path: str, row: Row, fields: Fields) -> dict[str, Any]:
        """The table at `path`, from those of a row's fields that have a key. Empty ones are left out."""
        names, table = self._names(fields), dict[str, Any]()
        self.note_keys(path, row, fields)
        for name, field in fields.items():
            if not field.key:
                continue
            if field.kind == "unit":
                self._check_unit(row, name)
            inner, _dot, key = field.key.rpartition(".")
            if entry := given(**{key: row.value(name, names)}):
                (table.setdefault(inner, {}) if inner else table).update(entry)
        return table

    def note_keys(self, path: str, row: Row, fields: Fields) -> None:
        """Let each field answer for the faults of its key."""
        for name, field in fields.items():
            if field.key:
                self.note(f"{path}.{field.key}".removeprefix("."), row, name)

    def note(self, path: str, row: Row, name: str) -> None:
        """Let a field answer for the faults at `path`, and for those below it that no other does."""
        self._fields[path] = (row, name)

    def refuse(self, error: DocumentError) -> None:
        """Put the engine's fault beside the field that it came from."""
        path = error.field
        while path not in self._fields:
            path = path.rpartition(".")[0]
        row, name = self._fields[path]
        label = getattr(row, "amount_label", None) if name == "amount" else None
        row.refuse(name, in_words(_without_path(error.message, str(label or FIELDS[name].label))))

    def _names(self, fields: Fields) -> Mapping[str, str]:
        """The quantities that these fields may choose. A large budget has thousands of rows that choose none."""
        if any(field.kind == "name" for field in fields.values()):
            return names_by_id([*self._draft.outputs, *self._draft.inputs])
        return {}

    def _check_unit(self, row: Row, name: str) -> None:
        try:
            check_new_unit("" if self._draft.settings.text("labels_only") else row.text(name))
        except DocumentError as error:
            row.refuse(name, explain(error))


def _without_path(message: Message, label: str) -> Message:
    fault = message.values.get("fault")
    if message.template == "{field}: {fault}" and isinstance(fault, Message):
        return _without_path(fault, label)
    if "field" in message.values:
        return Message(template=message.template, values={**message.values, "field": f"“{label}”"})
    return message
