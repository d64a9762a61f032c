"""A bound on the work of one calculation, for a caller that must answer soon.

Each costly step announces its work before it begins, so the same document is answered or refused on any machine.
The clock only catches what that misses. Outside `allowed`, as for stored documents, nothing is bounded.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic

from uncertainty.errors import DocumentError
from uncertainty.messages import say


@dataclass
class Allowance:
    work: float
    """What is left, in microseconds of one fast core. `benchmarks/limits.py` compares it with the clock."""
    deadline: float


_current: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def allowed(*, work: float, seconds: float) -> Iterator[None]:
    token = _current.set(Allowance(work, monotonic() + seconds))
    try:
        yield
    finally:
        _current.reset(token)


def spend(work: float = 0) -> None:
    if (allowance := _current.get()) is None:
        return
    allowance.work -= work
    if allowance.work < 0 or monotonic() > allowance.deadline:
        message = say(
            "This is too much to work out in one request. Send fewer points, inputs or outputs at a time, "
            "or use the command labsite evaluate."
        )
        raise DocumentError(message, code="limit")


def spend_on_lines(count: int, characters: int) -> None:
    """Making that many lines of a budget and sending them, with that much of the user's text among them."""
    spend(12 * count + characters / 8)
