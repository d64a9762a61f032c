"""How far the typesetting of a document is, read from WeasyPrint's log."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[float], None]

_ROWS_ON_A_PAGE = 50
# The share of the time that has roughly gone when each of WeasyPrint's steps begins. Step 5 lays out the pages.
_STEPS = {"2": 0.03, "3": 0.05, "4": 0.1, "5": 0.25, "6": 0.8, "7": 0.95}


class _Progress:
    def __init__(self, watcher: Watcher) -> None:
        self.watcher = watcher
        self.pages = 1.0
        self.share = 0.0

    def hear(self, words: list[str]) -> None:
        share = _STEPS.get(words[1], 0)
        if words[-2] == "Page":
            share += (_STEPS["6"] - _STEPS["5"]) * min(int(words[-1]) / self.pages, 1)
        self.share = max(self.share, share)
        self.watcher(self.share)


_progress: ContextVar[_Progress | None] = ContextVar("progress", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Within the block, the watcher hears how far a document is, from 0 to 1. What it raises stops the typesetting."""
    token = _progress.set(_Progress(watcher))
    try:
        yield
    finally:
        _progress.reset(token)


def expect_rows(count: int) -> None:
    """Say how many rows of tables the next document has."""
    if progress := _progress.get():
        progress.pages = count / _ROWS_ON_A_PAGE + 2


def _pass_to_watcher(record: logging.LogRecord) -> bool:
    if progress := _progress.get():
        progress.hear(record.getMessage().split())
    return False


logging.getLogger("weasyprint.progress").setLevel(logging.INFO)
logging.getLogger("weasyprint.progress").addFilter(_pass_to_watcher)
