"""What the reader assumed or left out. It is kept with the readings, for whoever reviews them."""

import math
from collections.abc import Iterable
from typing import Any

from uncertainty.messages import Message
from uncertainty.tables.timing import step_differs
from uncertainty.tables.types import Column, Table

Note = dict[str, Any]
"""A `message`, or the `step` of a log's times in s."""

_STEP_TOLERANCE = 0.01


def notes_of(table: Table) -> list[Note]:
    """Return what the reader noticed in a file, as it is stored with the batch."""
    notes: list[Note] = [{"message": notice.model_dump()} for notice in table.remarks]
    return [*notes, {"step": table.step}] if table.step else notes


def messages_of(notes: Iterable[Note], columns: list[Column]) -> list[Message]:
    """The time between readings can be edited after the import, so it is compared anew."""
    interval = next((column.interval for column in columns), None)
    messages = []
    for note in notes:
        if "message" in note:
            messages.append(Message.model_validate(note["message"]))
        elif interval and not math.isclose(note["step"], interval, rel_tol=_STEP_TOLERANCE):
            messages.append(step_differs(note["step"], interval))
    return list({str(message): message for message in messages}.values())
