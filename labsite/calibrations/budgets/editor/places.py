"""Which field each key of the document came from, so that the engine's faults stand beside it."""

from labsite.calibrations.budgets.editor.fields import FIELDS
from labsite.calibrations.budgets.editor.rows import Row
from labsite.common.errors import in_words
from uncertainty.errors import DocumentError
from uncertainty.messages import Message


class Places:
    def __init__(self, settings: Row) -> None:
        self._fields = {"": (settings, "equations")}

    def add(self, path: str, row: Row, whole: str, /, **fields: str) -> None:
        """`whole` answers for the table at `path`, and `fields` for its keys."""
        self._fields[path] = (row, whole)
        self._fields.update({f"{path}.{key}": (row, name) for key, name in fields.items()})

    def refuse(self, error: DocumentError) -> None:
        path = error.field
        while path not in self._fields:
            path = path.rpartition(".")[0]
        row, name = self._fields[path]
        label = getattr(row, "amount_label", None) if name == "amount" else None
        row.refuse(name, in_words(_without_path(error.message, str(label or FIELDS[name].label))))


def _without_path(message: Message, label: str) -> Message:
    fault = message.values.get("fault")
    if message.template == "{field}: {fault}" and isinstance(fault, Message):
        return _without_path(fault, label)
    if "field" in message.values:
        return Message(template=message.template, values={**message.values, "field": f"“{label}”"})
    return message
