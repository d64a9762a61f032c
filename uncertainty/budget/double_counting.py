"""Signs that a reference standard's drift is counted twice."""

import re
from collections.abc import Iterator

from uncertainty.budget.schema import BudgetDocument
from uncertainty.messages import Message, say

_DRIFT = re.compile("drift|kayma|sürüklenme", re.IGNORECASE)


def second_drifts(document: BudgetDocument) -> Iterator[Message]:
    parts = (part for given in document.inputs.values() for part in given.components)
    if not any(part.reference and part.half_width and not part.specification for part in parts):
        return
    for name, given in document.inputs.items():
        labels = [part.label for part in given.components if not part.reference]
        if labels and _DRIFT.search(" ".join([name, given.description, *labels])):
            yield say(
                "{name} allows for a drift, and so does the record of a reference. "
                "If they are the same drift, it counts twice: remove it from {name}.",
                name=name,
            )
