"""Signs that a reference standard's uncertainty is counted wrongly."""

import re
from collections.abc import Iterator
from itertools import combinations

from uncertainty.budget.schema import BudgetDocument
from uncertainty.messages import Message, say

_DRIFT = re.compile("drift|kayma|sürüklenme", re.IGNORECASE)


def reference_notices(document: BudgetDocument) -> Iterator[Message]:
    yield from _shared(document)
    yield from _second_drifts(document)


def _shared(document: BudgetDocument) -> Iterator[Message]:
    users: dict[str, list[str]] = {}
    for name, given in document.inputs.items():
        for reference in dict.fromkeys(part.reference for part in given.components if part.reference):
            users.setdefault(reference, []).append(name)
    stated = {frozenset(correlation.between) for correlation in document.correlations}
    for reference, names in users.items():
        if not stated.issuperset(map(frozenset, combinations(names, 2))):
            yield say(
                "{names} rest on the same reference, {reference}, but count as independent. "
                "That understates the uncertainty of a sum or a product. State their correlation.",
                names=", ".join(names),
                reference=reference,
            )


def _second_drifts(document: BudgetDocument) -> Iterator[Message]:
    parts = (part for given in document.inputs.values() for part in given.components)
    if not any(part.reference and part.half_width for part in parts):
        return
    for name, given in document.inputs.items():
        labels = [part.label for part in given.components if not part.reference]
        if labels and _DRIFT.search(" ".join([name, given.description, *labels])):
            yield say(
                "{name} allows for a drift, and so does the record of a reference. "
                "If they are the same drift, it counts twice: remove it from {name}.",
                name=name,
            )
