"""Angles that were read on both sides of the end of their scale."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from uncertainty.budget.schema import BudgetDocument
from uncertainty.messages import Message, say
from uncertainty.tables.wraps import angle_wrap, full_turn, straddles

if TYPE_CHECKING:
    from uncertainty.budget.points import Points

_CLOSE = 0.05
"""Of a turn."""


def wrap_notices(document: BudgetDocument, points: "Points", table: Mapping[str, Any]) -> Iterator[Message]:
    in_turns = {}
    for name, given in document.inputs.items():
        for part in given.components:
            unit = part.unit or given.unit
            series = [part.readings] if part.readings else part.series or []
            if series and (turn := full_turn(unit)) and straddles(np.concatenate(series), turn):
                yield angle_wrap(name, turn, unit)
        if name in points.tabled and (turn := full_turn(given.unit)):
            in_turns[name] = points.estimates[name] / turn
            where = [at for at, rows in enumerate(points.rows) if straddles(table[name][rows], turn)]
            if where:
                yield points.placed(angle_wrap(name, turn, given.unit), where[0], len(where))
    for first, second in combinations(in_turns, 2):
        apart = np.abs(in_turns[first] - in_turns[second])
        is_wrapped = np.abs(apart - 1) < _CLOSE
        # Two that never agree, as the start and the end of a rotation, are meant to differ.
        if (
            is_wrapped.any()
            and (is_wrapped | (apart < _CLOSE)).all()
            and (len(apart) == 1 or not is_wrapped.all())
        ):
            message = say(
                "{first} and {second} are nearly a full turn apart. If they are one direction, "
                "unwrap the jump: add a turn (360°) to the lower.",
                first=first,
                second=second,
            )
            yield points.placed(message.coded("wrap"), int(is_wrapped.argmax()), int(is_wrapped.sum()))
