"""The one bound on the work of a calculation that a user of the site asks for.

Each costly step announces its work before it begins, so the same document is answered or refused on any machine.
The clock only catches what that misses. Outside `bounded`, as for what is stored, nothing is bounded.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic
from typing import Any

from uncertainty.errors import DocumentError
from uncertainty.messages import say, shorten

WORK = 2_000_000
WORK_OF_A_CELL = 4
"""What reading and averaging a cell may add. A long log takes time only in proportion to its length."""
MOST_POINTS = 10_000
MOST_STEPS = 2000
_LONGEST_TEXT = 1000
_LONGEST_NOTES = 100_000


@dataclass
class WorkLimit:
    """The work and the time that a calculation has left."""

    work: float
    """What is left, in microseconds of one fast core. `benchmarks/limits.py` compares it with the clock."""
    deadline: float


_current: ContextVar[WorkLimit | None] = ContextVar("work_limit", default=None)


@contextmanager
def bounded(*, cells: int = 0, seconds: float = 60) -> Iterator[None]:
    """Bound the work inside the block. `cells` are those of a run's tables of readings."""
    token = _current.set(WorkLimit(WORK + WORK_OF_A_CELL * cells, monotonic() + seconds))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def bounded_document(document: Mapping[str, Any], *, seconds: float = 60) -> Iterator[None]:
    """Bound the work on a document as a user sent it. Long texts are refused: each point repeats them."""
    with bounded(seconds=seconds):
        for key, part in document.items():
            _check_texts(part, key, _LONGEST_NOTES if key in ("notes", "equations") else _LONGEST_TEXT)
        yield


def spend(work: float = 0) -> None:
    """Announce this much work before doing it. It is refused if that exhausts the limit."""
    if (left := _current.get()) is None:
        return
    left.work -= work
    if left.work < 0 or monotonic() > left.deadline:
        message = say(
            "This is too much to work out at once. Use fewer points, inputs or outputs, "
            "or the command labsite evaluate."
        )
        raise DocumentError(message, code="limit")


def check_points(count: int, limit: int = MOST_POINTS) -> None:
    """Refuse more points or steps than any calibration has. Each has a budget of its own."""
    if count > limit and _current.get():
        message = say(
            "The table has {count} different points or steps; the limit is {limit}. "
            "Give repeated readings the same point, or use fewer.",
            count=count,
            limit=limit,
        )
        raise DocumentError(message, field="readings", code="limit")


def spend_on_lines(count: int, characters: int) -> None:
    """Announce the work of making this many lines of a budget, with this much of the user's text."""
    spend(12 * count + characters / 8)


def _check_texts(part: Any, field: str, limit: int) -> None:
    level = [part]
    while level:
        spend(len(level) / 2)
        below: list[Any] = []
        for node in level:
            if type(node) is dict:
                below += (*node, *node.values())
            elif type(node) is list:
                below += node
            elif type(node) is str and len(node) > limit:
                place = shorten(field)
                message = say(
                    "The text “{text}” in {field} has more than {limit} characters. Shorten it.",
                    text=shorten(node),
                    field=place,
                    limit=limit,
                )
                raise DocumentError(message, code="limit", field=place)
        level = below
